"""Whether a file with other channels or another rate can be brought to a `Cleaning`, and what that takes."""

from collections.abc import Sequence

from pdeeg.base.errors import Notice, listing
from pdeeg.data.channels import MASTOIDS, has_position
from pdeeg.data.preprocess import CHANNELS_FOR_AVERAGE, Cleaning
from pdeeg.data.readers import EegFile

_LEAST_SHARE_OF_RATE = 0.9  # The top tenth of a file's band is the slope of its anti-aliasing filter.


def implicit_reference(file: EegFile, cleaning: Cleaning) -> str:
    """Return the electrode that a file states as its reference and does not store: its signal is zero."""
    stated = {file.references.get(name, "") for name in file.channels}
    name = stated.pop() if len(stated) == 1 else ""
    # Without re-referencing, it would stay a flat line.
    return name if cleaning.reference and name in cleaning.inputs and name not in file.channels else ""


def missing_channels(file: EegFile, cleaning: Cleaning) -> list[str]:
    """Return the channels that have to be interpolated."""
    reference = implicit_reference(file, cleaning)
    return [name for name in cleaning.inputs if name not in file.channels and name != reference]


def scalp_channels(file: EegFile) -> list[str]:
    """Return the channels that splines can be laid through: on the scalp, and against one reference."""
    names = [name for name in file.channels if _on_scalp(name)]
    return names if len({file.references.get(name, "") for name in names} - {""}) <= 1 else []


def channel_obstacle(file: EegFile, cleaning: Cleaning, max_missing: float = 1.0) -> str:
    """Say why a file's missing channels cannot be interpolated. The text is empty if they can."""
    if not (missing := missing_channels(file, cleaning)):
        return ""
    if len(missing) > max_missing * len(cleaning.inputs) + 1e-9:
        return f"that is {len(missing)} of {len(cleaning.inputs)}, and at most {max_missing:.0%} are interpolated"
    if unplaced := [name for name in missing if not _on_scalp(name)]:
        return f"interpolation needs a standard place on the scalp, and there is none for {listing(unplaced, 5)}"
    if len(scalp_channels(file)) < CHANNELS_FOR_AVERAGE:
        return f"interpolation needs {CHANNELS_FOR_AVERAGE} channels with standard names and one reference"
    return ""


def too_slow(file: EegFile, cleaning: Cleaning, lowest_sfreq: float) -> bool:
    """Whether a file lacks part of the band in use. Without a low-pass filter, that is all that the others hold."""
    if cleaning.h_freq:
        return file.sfreq <= 2 * cleaning.h_freq
    return file.sfreq < _LEAST_SHARE_OF_RATE * min(cleaning.sfreq, lowest_sfreq)


def obstacle(file: EegFile, cleaning: Cleaning, lowest_sfreq: float, max_missing: float) -> str:
    """Say why a file cannot be brought to a cleaning, in words that follow its name. Empty if it can."""
    if why := channel_obstacle(file, cleaning, max_missing):
        return f"lacks {listing(missing_channels(file, cleaning), 20)} ({why})"
    if too_slow(file, cleaning, lowest_sfreq):
        top = cleaning.h_freq or min(cleaning.sfreq, lowest_sfreq) / 2
        return f"is sampled at {file.sfreq:g} Hz, too low a rate for frequencies up to {top:g} Hz"
    return ""


def interpolation_notices(files: Sequence[EegFile], cleaning: Cleaning) -> list[Notice]:
    """Name the channels that are interpolated, and their files."""
    by_channels: dict[str, list[str]] = {}
    for file in files:
        if missing := missing_channels(file, cleaning):
            by_channels.setdefault(listing(missing), []).append(file.path.name)
    if not by_channels:
        return []
    found = listing((f"{channels} (in {listing(names, 5)})" for channels, names in by_channels.items()), 8)
    message = f"Missing channels are interpolated from their neighbours: {found}."
    return [Notice("interpolated_channels", f"{message} They hold no information of their own.")]


def _on_scalp(name: str) -> bool:
    return has_position(name) and name not in MASTOIDS
