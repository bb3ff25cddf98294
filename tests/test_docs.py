"""The manual is held to the product.

In the README, the tutorial and the how-to pages, ``sh`` and ``python`` blocks are run. A command that needs a download,
a server or the reader's own files stands in a ``bash`` block. In every block of every page, each ``pdeeg`` command is
parsed and its settings are checked.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from pdeeg import cli
from pdeeg.aliases import MODULES
from pdeeg.base.errors import InputError

ROOT = Path(__file__).parents[1]
README, DOCS = ROOT / "README.md", ROOT / "docs"
PAGES = [README, ROOT / "CONTRIBUTING.md", ROOT / "examples" / "README.md", *sorted(DOCS.glob("*.md"))]
HOW_TO = [README, DOCS / "data.md", DOCS / "experiments.md", DOCS / "apply.md"]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def blocks(page):
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text())


def commands(block, arrays):
    """Yield each line's words. ``arrays`` gathers the shell's arrays, which later lines spread."""
    for line in block.replace("\\\n", " ").splitlines():
        if array := re.fullmatch(r"(\w+)=\((.*)\)", line):
            arrays[f"${{{array[1]}[@]}}"] = shlex.split(array[2])
        elif words := shlex.split(line, comments=True):
            spread = [part for word in words for part in arrays.get(word, [word])]
            yield ["pdeeg", "train", *spread[2:]] if spread[:2] == ["python", "train.py"] else spread


def test_every_link_leads_somewhere_and_every_page_is_linked():
    reached = set()
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), f"{page.name}: {name}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {name}#{anchor}"
            reached.add(target)
    assert reached >= set(PAGES[1:])


def test_the_code_names_only_pages_of_today():
    files = [path for name in ("src", "conf", "docker", "benchmarks") for path in (ROOT / name).rglob("*")]
    for path in [*files, *ROOT.glob("*.yaml")]:
        if path.suffix in (".py", ".yaml", ".md", ".html"):
            for name in re.findall(r"docs/([\w-]+\.md)", path.read_text(encoding="utf-8")):
                assert (DOCS / name).exists(), f"{path}: {name}"


@each_page
def test_a_page_names_only_files_and_modules_of_today(page):
    text = page.read_text()
    files = set(re.findall(r"`(?!plugins/)((?:\w+/)+\w+\.py)`", text))
    assert {name for name in files if not (ROOT / name).exists() and not (ROOT / "src/pdeeg" / name).exists()} == set()
    assert {old for old in MODULES if re.search(rf"\b{re.escape(old)}\b", text)} == set()


def check(name, *words):
    """Parse a command, and build what its settings describe, without touching any data."""
    from pdeeg.analyze.settings import settings as analyze_settings
    from pdeeg.audit.settings import audit
    from pdeeg.config import build
    from pdeeg.config.compose import compose
    from pdeeg.config.overrides import sweep
    from pdeeg.recipes.settings import study
    from pdeeg.stats.settings import stats

    assert name in cli.COMMANDS
    args = cli._parser(name).read(words)
    settings = getattr(args, "settings", [])
    if "=" in (getattr(args, "path", None) or ""):
        settings = [args.path, *settings]
    if name == "analyze":  # A simulated cohort stands in for the path.
        analyze_settings(None, ["data=demo", *settings])
    elif getattr(args, "base", None):  # Its run exists only where the page is followed.
        sweep(settings)
    elif name == "train":
        for job in sweep(settings) if args.multirun else [settings]:
            build.experiment(compose(job))
    elif name == "study":
        study(args.name, settings)
    elif name in ("audit", "stats"):
        {"audit": audit, "stats": stats}[name](settings)
    else:
        compose(settings)


@pytest.mark.slow
@pytest.mark.parametrize("words", ["train --fast", "train model=forest", "train model=svm model.c=1", "fit"])
def test_a_wrong_command_is_caught(words):
    with pytest.raises((SystemExit, InputError, AssertionError)):
        check(*words.split())


@pytest.mark.slow
@each_page
def test_every_command_is_parsed_and_its_settings_are_built(page):
    if page.name == "extending.md":
        pytest.skip("its commands need its plugins: tests/install runs them")
    arrays = {}
    for language, block in blocks(page):
        for words in commands(block, arrays) if language in ("sh", "bash") else ():
            if "pdeeg" in words[:2] and (words[0] == "pdeeg" or "=" in words[0]):
                check(*words[words.index("pdeeg") + 1 :])


def follow(pages, pdeeg):
    """Do what the pages say, in this process."""
    in_ci = (ROOT / ".ci" / "run").read_text().splitlines()
    arrays = {}
    for page in pages:
        names = {}
        for language, block in blocks(page):
            if language == "python":
                exec(compile(block, page.name, "exec"), names)
            for words in commands(block, arrays) if language == "sh" else ():
                if words[0] == "make":  # It needs a checkout.
                    assert " ".join(words) in in_ci
                elif words != ["source", ".venv/bin/activate"]:
                    assert words[0] == "pdeeg", f"{page.name}: {words}"
                    done = pdeeg(*words[1:])
                    assert done.code == 0, f"{page.name}: {shlex.join(words)}\n{done.err}"


@pytest.mark.slow
def test_the_readme_and_the_how_to_pages_can_be_followed(home, pdeeg, monkeypatch):
    monkeypatch.chdir(home)
    follow(HOW_TO, pdeeg)
    made = [
        "oslo/features.tsv",
        "runs/first/explanation.html",
        "runs/leaderboard/leaderboard.csv",
        "checked/report.html",
    ]
    assert [name for name in made if not (home / name).exists()] == []
    assert len((home / "answers.csv").read_text().splitlines()) == 1 + 6


@pytest.mark.slow
def test_the_tutorial_can_be_followed(real_data, home, pdeeg, monkeypatch):
    """Eight patients and four controls of the Iowa cohort stand in for the download."""
    source, cohort = real_data / "pd-iowa", home / "datasets" / "ds004584-1.0.0"
    if not source.is_dir():
        pytest.skip("pd-iowa is not here")
    header, *rows = (source / "participants.tsv").read_text().splitlines()
    kept = [row for row in rows if "\tPD\t" in row][:8] + [row for row in rows if "\tControl\t" in row][:4]
    for person in (row.partition("\t")[0] for row in kept):
        shutil.copytree(source / person, cohort / person)
    shutil.copy(source / "dataset_description.json", cohort)
    (cohort / "participants.tsv").write_text("\n".join([header, *kept]) + "\n")
    monkeypatch.chdir(home)
    follow([DOCS / "tutorial.md"], pdeeg)
    made = ["report.html", "report-files/methods.txt", "report-files/tables/people.csv", "runs/model/model"]
    assert [name for name in made if not (home / "runs" / "iowa" / name).exists()] == []
