"""A new study folder: what ``pdeeg init`` writes."""

import os
import shutil
import subprocess
from pathlib import Path

import yaml

from pdeeg.base.console import say
from pdeeg.base.errors import InputError
from pdeeg.base.files import write_text
from pdeeg.config.groups import packaged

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
_IF_KEPT = {
    ".gitignore": "Check that .gitignore keeps /data/, /cache/, /runs/ and /mlflow.db out of git.",
    ".dvc/config": "To turn DVC's telemetry off, run: dvc config core.analytics false",
}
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
        elif name in _IF_KEPT and not ((folder / name).is_file() and (folder / name).read_bytes() == text.encode()):
            say(_IF_KEPT[name])
    if (home := os.environ.get("PDEEG_HOME")) and Path(home).expanduser().resolve() != folder.resolve():
        say(f"PDEEG_HOME is {home}. Unset it, or pdeeg will look there for this study's conf/ and plugins/.")
    return kept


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
    return "# Settings are in params.yaml.\n" + yaml.safe_dump({"stages": {"stamp": stamp, **stages}}, sort_keys=False)


def _init_git(folder: Path) -> None:
    if (folder / ".git").exists():
        return
    if not shutil.which("git"):
        raise InputError("A study is a git repository, and git is not installed. Install it, and run this again.")
    done = subprocess.run(["git", "init", "--quiet", "--", folder], capture_output=True, text=True, check=False)
    if done.returncode:
        raise InputError(f"git cannot make a repository in {folder} ({done.stderr.strip()}). Choose another folder.")
