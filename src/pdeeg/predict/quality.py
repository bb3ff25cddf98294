"""How much of a new recording an answer rests on."""

from pathlib import Path
from typing import Any

import numpy as np

from pdeeg.base.errors import Notice, listing
from pdeeg.transforms.extract import Extraction

_LEAST_SHARE_KEPT, _LEAST_SECONDS = 0.5, 20


def quality_of(found: Extraction) -> dict[str, Any]:
    """Return the `Prediction.quality` of one recording."""
    quality, times = found.entries[0].quality, found.features.table[["onset", "duration"]].drop_duplicates()
    starts, ends = np.sort(times["onset"]), np.sort(times["onset"] + times["duration"])
    return {
        "windows_kept": quality.tally.get("kept", 0),
        "windows_dropped": {reason: n for reason, n in quality.tally.items() if n and reason != "kept"},
        "seconds_used": round(float((np.minimum(ends, np.r_[starts[1:], np.inf]) - starts).sum()), 2),
        "stages": sorted(set(found.features.table["stage"]) - {""}),
        "findings": dict(quality.findings),
    }


def scarcity_notices(path: Path, quality: dict[str, Any]) -> list[Notice]:
    kept, dropped, notices = quality["windows_kept"], quality["windows_dropped"], []
    if kept < _LEAST_SHARE_KEPT * (total := kept + sum(dropped.values())):
        causes = listing(f"{count} {reason}" for reason, count in dropped.items())
        notices.append(
            Notice("poor_signal", f"Only {kept} of the {total} windows of {path.name} are usable ({causes}).")
        )
    if (seconds := quality["seconds_used"]) < _LEAST_SECONDS:
        notices.append(Notice("little_signal", f"The answer for {path.name} rests on only {seconds:g} s of EEG."))
    return notices
