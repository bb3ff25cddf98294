import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from pdeeg.aliases import MODULES

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "examples" / "README.md",
    *sorted((ROOT / "docs").glob("*.md")),
]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere_and_every_page_is_linked():
    reached = set()
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), f"{page.name}: {name}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {name}#{anchor}"
            reached.add(target)
    assert reached >= set(PAGES[1:])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_page_names_only_files_and_modules_of_today(page):
    text = page.read_text()
    files = set(re.findall(r"`(?!plugins/)((?:\w+/)+\w+\.py)`", text))
    assert {name for name in files if not (ROOT / name).exists() and not (ROOT / "src/pdeeg" / name).exists()} == set()
    assert {old for old in MODULES if re.search(rf"\b{re.escape(old)}\b", text)} == set()


@pytest.mark.slow
def test_the_commands_of_the_readme_run(home):
    blocks = "".join(re.findall(r"(?s)```sh\n(.*?)```", PAGES[0].read_text()))
    commands = [line.partition(" #")[0].strip() for line in blocks.splitlines() if not line.startswith("source")]
    # Those that need a checkout are run in one, by .ci/run.
    in_ci = (ROOT / ".ci" / "run").read_text().replace("make repro", "dvc repro").splitlines()
    (home / "train.py").symlink_to(ROOT / "train.py")
    settings = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for command in commands:
        if command.startswith(("make", "dvc")):
            assert command in in_ci
        else:
            done = subprocess.run(["bash", "-c", command], cwd=home, env=settings, capture_output=True, text=True)
            assert done.returncode == 0, f"{command}\n{done.stderr}"
    (script,) = re.findall(r"(?s)```python\n(.*?)```", PAGES[0].read_text())
    done = subprocess.run([sys.executable, "-c", script], cwd=home, capture_output=True, text=True)
    assert re.fullmatch(r"\S+ \[\S+, \S+\]\n", done.stdout), done.stderr
    assert len(list(home.glob("runs/*/report.html"))) == 2
