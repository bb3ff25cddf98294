import pytest

from pdeeg.base.errors import InputError
from pdeeg.runs.log import log_later
from pdeeg.runs.versioned import is_versioned, page_for


def test_any_command_mends_a_released_study_once(study, pdeeg, monkeypatch):
    mended = (study.path / ".gitignore").read_bytes()
    study.as_released()
    monkeypatch.chdir(study.path / "conf")
    assert "Commit .gitignore" in pdeeg("cache").err
    assert (study.path / ".gitignore").read_bytes() == mended
    assert ".gitignore" not in pdeeg("cache").err


@pytest.mark.parametrize("line", [b"/data/*", b"data/*", b"/data/*  "])
def test_init_mends_only_that_line_of_a_kept_gitignore(study, pdeeg, monkeypatch, line):
    monkeypatch.chdir(study.path.parent)
    text = b"# caf\xe9 /data/*\r\n/metadata/*\r\n%s\r\n!/data/*.dvc\r\n/data/*.tmp\r\n"
    (study.path / ".gitignore").write_bytes(text % line)
    pdeeg("init", study.path)
    assert (study.path / ".gitignore").read_bytes() == text % line.replace(b"*", b"?*")


def test_init_names_a_kept_rule_that_leaves_no_room_for_dvc(study, pdeeg):
    assert "cannot version" not in pdeeg("init", ".").err
    (study.path / ".gitignore").write_text("data/\n")
    assert "cannot version" in pdeeg("init", ".").err


def test_another_projects_gitignore_is_left_alone(study, pdeeg):
    study.as_released()
    (study.path / "dvc.yaml").write_text("stages: {}")
    pdeeg("cache")
    assert "/data/*\n" in (study.path / ".gitignore").read_text()


def test_the_git_commands_that_init_prints_commit_the_whole_study(study, pdeeg):
    for line in pdeeg("init", ".").out.splitlines():
        if line.startswith("  git"):
            study.run(line)
    assert study.run("git rev-list --count HEAD") == "1\n"
    assert study.run("git status --porcelain") == ""


def test_which_folders_dvc_versions(study):
    (study.path / "kept.dvc").touch()
    (study.path / "dvc.lock").write_text("stages: {mine: {outs: [{path: results/mine}]}}")
    folders = ["pipeline/runs/svm", "kept/a", "results/mine", "results/mine/runs/a", "results/other", "runs/a"]
    assert [is_versioned(study.path / folder) for folder in folders] == [True] * 4 + [False] * 2
    assert page_for(study.path / "pipeline/runs/svm", "a.html") == study.path / "runs/svm-a.html"
    assert page_for(study.path / "runs/svm", "a.html") == study.path / "runs/svm/a.html"


def test_logging_follows_no_link_out_of_a_run_but_those_of_dvc(study):
    folder, stored = study.path / "pipeline/runs/svm", study.path / ".dvc/cache/files/md5/ab" / ("c" * 30)
    for made in (folder, stored.parent):
        made.mkdir(parents=True)
    stored.write_text("scores")
    (folder / "predictions.csv").symlink_to(stored)
    assert log_later(folder, lambda copy: (copy / "predictions.csv").read_text()) == "scores"
    (folder / "report.html").symlink_to(study.path / "params.yaml")
    with pytest.raises(InputError, match=r"report\.html is a link"):
        log_later(folder, str)
