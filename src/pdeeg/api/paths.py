"""What kind of data a path holds."""

from pathlib import Path

from pdeeg.base.errors import InputError
from pdeeg.config.overrides import setting
from pdeeg.data.features.folder import holds_features
from pdeeg.data.paths import existing
from pdeeg.data.readers import SUFFIXES


def data_settings(path: str | Path) -> list[str]:
    """Return the ``data=`` words for a BIDS folder, a folder of features, class folders, or a cohort table."""
    path = existing(path, "data")
    if path.suffix.lower() in SUFFIXES and path.is_file():
        raise InputError(f"{path} is one recording. Give a cohort: a folder, a table or a list of recordings.")
    if path.is_file() and path.stem.lower() != "features":
        return ["data=table", setting("data.table", str(path))]
    if any(child.is_dir() for child in path.glob("sub-*")):
        kind = "bids"
    else:
        kind = "features" if path.is_file() or holds_features(path) else "folder"
    return [f"data={kind}", setting("data.root", str(path))]
