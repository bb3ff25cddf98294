"""The settings that read the cohort at a path."""

from pathlib import Path

from pdeeg.base.errors import InputError
from pdeeg.config.overrides import setting
from pdeeg.data.kinds import kind_of
from pdeeg.data.paths import existing


def data_settings(path: str | Path) -> list[str]:
    """Return the ``data=`` words for a BIDS folder, a folder of features, class folders, or a cohort table."""
    path = existing(path, "data")
    kind = kind_of(path)
    if kind in ("recording", "hypnogram"):
        raise InputError(f"{path} is one {kind}. Give a cohort: a folder, a table or a list of recordings.")
    return [f"data={kind}", setting("data.table" if kind == "table" else "data.root", str(path))]
