"""Where the config files are. This module is light, so that ``--help`` can list them."""

from collections.abc import Sequence
from pathlib import Path

from pdeeg.base.workspace import project

# The settings that --config-name and --config-dir stand for
NAME, SEARCH_PATH = "hydra.job.config_name", "hydra.searchpath"


def packaged() -> Path:
    """Return pdeeg's own ``conf``: inside the package once installed, beside ``src`` in a checkout."""
    package = Path(__file__).parents[1]
    return package / "conf" if (package / "conf").is_dir() else package.parents[1] / "conf"


def folders(extra: Sequence[Path] = ()) -> list[Path]:
    """Return the folders to search. Of files with one name, the first wins: ``extra``, the study's, pdeeg's."""
    every = [*extra, project() / "conf", packaged().resolve()]
    return [folder for folder in dict.fromkeys(every) if folder.is_dir()]


def primaries(extra: Sequence[Path] = ()) -> list[str]:
    """Return what ``--config-name`` can choose."""
    return sorted({path.stem for folder in folders(extra) for path in folder.glob("*.yaml")})


def groups(extra: Sequence[Path] = ()) -> dict[str, list[str]]:
    """Return the options of each group. Experiments may lie in subfolders."""
    found: dict[str, set[str]] = {}
    for folder in folders(extra):
        for path in (*folder.glob("*/*.yaml"), *folder.glob("experiment/*/**/*.yaml")):
            group, _, option = path.relative_to(folder).with_suffix("").as_posix().partition("/")
            found.setdefault(group, set()).add(option)
    return {group: sorted(options) for group, options in sorted(found.items())}


def space_file(group: str, option: str | None, extra: Sequence[Path] = ()) -> Path | None:
    """Return the file that says what a search tries with an option, such as ``model=svm``."""
    paths = (folder / "search" / "spaces" / group / f"{option}.yaml" for folder in folders(extra))
    return next((path for path in paths if path.is_file()), None)
