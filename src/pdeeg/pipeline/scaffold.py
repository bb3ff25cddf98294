"""A new study folder: what ``pdeeg init`` writes."""

import os
import shutil
import subprocess
from pathlib import Path

import yaml

from pdeeg.base.console import say
from pdeeg.base.errors import InputError, listing
from pdeeg.base.files import write_text
from pdeeg.base.yaml_files import yaml_text
from pdeeg.config.groups import packaged
from pdeeg.pipeline.ignores import mend

# What `pdeeg pipeline stamp` writes, for stages to depend on in place of pdeeg's files.
CODE_STAMP = "pipeline/installed/code.txt"
CONF_STAMP = "pipeline/installed/conf.txt"

_TEMPLATES = Path(__file__).with_name("templates")
# Under their real names, git and DVC would obey some of these where they lie.
_FILES = {
    "params.yaml": "params.yaml",
    "conf/README.md": "conf.md",
    "plugins/README.md": "plugins.md",
    ".gitignore": "gitignore",
    ".dvcignore": "dvcignore",
    ".dvc/config": "dvc-config",
    ".dvc/.gitignore": "dvc-gitignore",
}
# What a study's first commit needs. Not --all: a kept .gitignore may let recordings through.
TO_COMMIT = (".dvc", ".dvcignore", ".gitignore", "conf", "dvc.*", "params.yaml", "plugins")
_PRIVATE = ("data/cohort/a.edf", "datasets/a", "cache/a", "runs/a", "pipeline/a", "mlartifacts/a", "mlflow.db")
_POINTER = "data/cohort.dvc"
_RUN_PLUGINS = ("transform", "train")


def create(folder: Path) -> list[str]:
    """Write what a study lacks, and return the names of the files that were there already."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder.")
    files = {name: (_TEMPLATES / source).read_text(encoding="utf-8") for name, source in _FILES.items()}
    files["dvc.yaml"] = _stages()
    _init_git(folder)
    kept = [name for name in files if os.path.lexists(folder / name)]
    for name, text in files.items():
        if name not in kept:
            write_text(folder / name, text)
    mend(folder)
    _check_ignored(folder)
    if not ((config := folder / ".dvc" / "config").is_file() and b"analytics = false" in config.read_bytes().lower()):
        say("To turn DVC's telemetry off, run: dvc config core.analytics false")
    if (home := os.environ.get("PDEEG_HOME")) and Path(home).expanduser().resolve() != folder.resolve():
        say(f"PDEEG_HOME is {home}. Unset it, or pdeeg will look there for this study's conf/ and plugins/.")
    return kept


def _check_ignored(folder: Path) -> None:
    """Say what is wrong with the rules that git has there: a kept ``.gitignore``, or the user's global ones."""
    if not shutil.which("git"):
        return
    asked = ["git", "check-ignore", "--no-index", *_PRIVATE, _POINTER]
    ignored = subprocess.run(asked, cwd=folder, capture_output=True, text=True, check=False).stdout.split()
    lines = "the lines /data/?* and !/data/*.dvc"
    if exposed := [path.partition("/")[0] for path in _PRIVATE if path not in ignored]:
        say(f"Before you commit, make .gitignore keep these out of git: {listing(exposed)}. For data, use {lines}.")
    if _POINTER in ignored:
        say(f"git ignores data/*.dvc, so DVC cannot version a cohort. In .gitignore, ignore data only by {lines}.")


def _stages() -> str:
    """Rewrite pdeeg's own ``dvc.yaml`` for a folder that has plugins and no ``src``."""
    shipped = _TEMPLATES / "stages.yaml"  # Only in a wheel
    stages = yaml.safe_load((shipped if shipped.is_file() else packaged().parent / "dvc.yaml").read_bytes())["stages"]
    for name, entry in stages.items():
        stage = entry.get("do", entry)
        deps = [path for path in stage["deps"] if not path.startswith("src/")]
        stage["deps"] = [*deps, CODE_STAMP]
        if "conf" in deps:
            stage["deps"].append(CONF_STAMP)
        if name in _RUN_PLUGINS:
            stage["deps"].append("plugins")
    stamp = {
        "desc": "Note which pdeeg is installed, so that an upgrade reruns the other stages.",
        "cmd": "pdeeg pipeline stamp",
        "always_changed": True,
        "outs": [CODE_STAMP, CONF_STAMP],
    }
    return "# Settings are in params.yaml.\n" + yaml_text({"stages": {"stamp": stamp, **stages}})


def _init_git(folder: Path) -> None:
    if (folder / ".git").exists():
        return
    if not shutil.which("git"):
        raise InputError("A study is a git repository, and git is not installed. Install it, and run this again.")
    done = subprocess.run(["git", "init", "--quiet", "--", folder], capture_output=True, text=True, check=False)
    if done.returncode:
        raise InputError(f"git cannot make a repository in {folder} ({done.stderr.strip()}). Choose another folder.")
