import errno
import os
import shutil
from contextlib import nullcontext

import numpy as np
import pytest

from pdeeg.base.disk import DiskFull
from pdeeg.base.errors import InputError
from pdeeg.base.files import atomic, digest, move, read_stamped, write_json, write_text
from pdeeg.base.seeds import derive_seed
from pdeeg.base.workspace import workspace


def content(folder):
    return {path.relative_to(folder).as_posix(): path.read_text() for path in folder.rglob("*") if path.is_file()}


def test_a_file_is_replaced_only_by_a_whole_one(tmp_path):
    with atomic(tmp_path / "new" / "a") as draft:
        draft.write_text("first")
        assert not (tmp_path / "new" / "a").exists()
    with pytest.raises(KeyboardInterrupt), atomic(tmp_path / "new" / "a") as draft:
        draft.write_text("sec")
        raise KeyboardInterrupt
    assert content(tmp_path) == {"new/a": "first"}


def test_a_folder_is_replaced_only_by_a_whole_one(tmp_path):
    for name in ("old", "new"):
        with atomic(tmp_path / "model", folder=True) as draft:
            (draft / name).write_text(name)
    with pytest.raises(KeyboardInterrupt), atomic(tmp_path / "model", folder=True) as draft:
        (draft / "half").touch()
        raise KeyboardInterrupt
    assert content(tmp_path) == {"model/new": "new"}


def test_an_interruption_while_the_old_folder_is_deleted_leaves_the_new_one(tmp_path, monkeypatch):
    def interrupted(folder):
        next(folder.iterdir()).unlink()
        raise KeyboardInterrupt

    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "old").touch()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(shutil, "rmtree", interrupted)
        with atomic(tmp_path / "model", folder=True) as draft:
            (draft / "new").write_text("new")
    assert content(tmp_path / "model") == {"new": "new"}


def test_a_stamped_file_is_read_up_to_its_format(tmp_path):
    write_json(tmp_path / "a.json", {"format": 2, "name": "é"})
    assert read_stamped(tmp_path / "a.json", 2)["name"] == "é"
    with pytest.raises(InputError, match=r"has format 2, .* Upgrade"):
        read_stamped(tmp_path / "a.json", 1)


@pytest.mark.parametrize("text", ["", "[]", "{}", '{"format": null}'])
def test_a_damaged_stamped_file_is_named(tmp_path, text):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(InputError, match=r"a\.json is missing or damaged"):
        read_stamped(tmp_path / "a.json", 1)


def test_a_digest_follows_content():
    assert digest({"a": 1, "b": (2,)}) == digest({"b": [2], "a": 1})
    assert digest("ab", "c") != digest("a", "bc")
    assert digest(np.arange(2), np.float32(0.5)) == digest([0, 1], 0.5)


def test_seeds_differ_by_run_and_item_and_fit_32_bits():
    seeds = {derive_seed(seed, kind, number) for seed in range(5) for kind in "ab" for number in range(20)}
    assert len(seeds) == 200
    assert all(0 <= seed < 2**31 for seed in seeds)
    assert derive_seed(np.int64(1), "fold", np.int64(2)) == derive_seed(1, "fold", 2)


def test_the_workspace_is_the_home_or_else_the_enclosing_project(tmp_path, own_workspace, monkeypatch):
    (tmp_path / "dvc.yaml").touch()
    (tmp_path / "deep").mkdir()
    monkeypatch.chdir(tmp_path / "deep")
    assert workspace() == own_workspace.resolve()
    monkeypatch.delenv("PDEEG_HOME")
    assert workspace() == tmp_path.resolve()


@pytest.fixture
def steps(tmp_path, monkeypatch):
    """The renames, and the inodes flushed, in order."""
    seen, replace = [], os.replace
    monkeypatch.setattr(os, "fsync", lambda descriptor: seen.append(os.fstat(descriptor).st_ino))
    monkeypatch.setattr(os, "replace", lambda *paths: (seen.append("rename"), replace(*paths)))
    return seen


def around_the_last_rename(steps):
    last = max(number for number, step in enumerate(steps) if step == "rename")
    return sorted(step for step in steps[:last] if step != "rename"), sorted(steps[last + 1 :])


def inodes(*paths):
    return sorted(path.stat().st_ino for path in paths)


def test_content_is_flushed_once_before_a_rename_and_every_new_name_after_it(tmp_path, steps):
    model = tmp_path / "run" / "model"
    with atomic(model, folder=True) as draft:
        write_json(draft / "deep" / "a.json", {})
        (draft / "b").write_text("b")
    assert around_the_last_rename(steps) == (inodes(model, *model.rglob("*")), inodes(model.parent, tmp_path))


def test_a_move_flushes_the_file_and_then_both_folders(tmp_path, steps):
    (tmp_path / "to").mkdir()
    (tmp_path / "a").write_text("a")
    move(tmp_path / "a", tmp_path / "to" / "b")
    assert around_the_last_rename(steps) == (inodes(tmp_path / "to" / "b"), inodes(tmp_path, tmp_path / "to"))


def test_what_can_be_made_again_does_not_wait_for_the_disk(tmp_path, steps):
    with atomic(tmp_path / "entry", folder=True, durable=False) as draft:
        write_json(draft / "a.json", {})
    assert set(steps) == {"rename"}


@pytest.mark.parametrize(("code", "kept"), [(errno.EINVAL, "new"), (errno.ENOSPC, "old"), (errno.EIO, "old")])
def test_a_failed_flush_keeps_the_old_file_unless_the_disk_merely_cannot_flush(tmp_path, monkeypatch, code, kept):
    def failing(descriptor):
        raise OSError(code, os.strerror(code))

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr(os, "fsync", failing)
    with pytest.raises(DiskFull if code == errno.ENOSPC else OSError) if kept == "old" else nullcontext():
        write_text(tmp_path / "a", "new")
    assert content(tmp_path) == {"a": kept}
