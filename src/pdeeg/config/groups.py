"""Where the config files are. This module is light, so that ``--help`` can list them."""

from pathlib import Path

from pdeeg.base.workspace import workspace


def packaged() -> Path:
    """Return pdeeg's own ``conf``: inside the package once installed, beside ``src`` in a checkout."""
    package = Path(__file__).parents[1]
    return package / "conf" if (package / "conf").is_dir() else package.parents[1] / "conf"


def folders() -> list[Path]:
    """Return the folders to search. A file in the workspace's ``conf`` wins over pdeeg's file of that name."""
    return [folder for folder in dict.fromkeys([workspace() / "conf", packaged().resolve()]) if folder.is_dir()]


def groups() -> dict[str, list[str]]:
    """Return the options of each group."""
    found: dict[str, set[str]] = {}
    for folder in folders():
        for path in folder.glob("*/*.yaml"):
            found.setdefault(path.parent.name, set()).add(path.stem)
    return {group: sorted(options) for group, options in sorted(found.items())}


def space_file(group: str, option: str | None) -> Path | None:
    """Return the file that says what a search tries with an option, such as ``model=svm``."""
    paths = (folder / "search" / "spaces" / group / f"{option}.yaml" for folder in folders())
    return next((path for path in paths if path.is_file()), None)
