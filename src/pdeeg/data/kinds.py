"""What kind of data a path holds."""

from pathlib import Path
from typing import Literal

from pdeeg.base.errors import InputError
from pdeeg.data.features.folder import holds_features
from pdeeg.data.readers import is_recording
from pdeeg.data.readers.formats import main_file
from pdeeg.data.sleep.read import looks_like_hypnogram

Kind = Literal["recording", "hypnogram", "bids", "features", "folder", "table"]

_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}


def kind_of(path: Path) -> Kind:
    """Return ``recording``, ``hypnogram``, or the ``data=`` option that reads the cohort at a path."""
    if is_recording(path):
        return "hypnogram" if looks_like_hypnogram(path) else "recording"  # MNE saves annotations alone as FIF.
    if path.is_dir():
        if any(child.is_dir() and not is_recording(child) for child in path.glob("sub-*")):
            return "bids"
        return "features" if holds_features(path) else "folder"
    main = main_file(path)
    if header := main.suffix if main != path else _HEADERS.get(path.suffix.lower()):
        raise InputError(f"{path} is only a part of a recording. Name the {header} file beside it.")
    if path.stem.lower() == "features":
        return "features"
    return "hypnogram" if looks_like_hypnogram(path) else "table"
