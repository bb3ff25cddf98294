"""Standard names and positions of EEG electrodes."""

from functools import cache

import mne

_RENAMED = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}


@cache
def montage() -> mne.channels.DigMontage:
    """The 10-05 system, which includes the 10-10 and 10-20 positions."""
    name = next(name for name in ("colin27_1005", "standard_1005") if name in mne.channels.get_builtin_montages())
    return mne.channels.make_standard_montage(name)


@cache
def _standard_names() -> dict[str, str]:
    return {name.casefold(): name for name in montage().ch_names} | _RENAMED


def standard_name(label: str) -> str:
    """Return an electrode's 10-05 name (``FP1`` is ``Fp1``, ``T3`` is ``T7``), or the label if it has none."""
    return _standard_names().get(label.strip().casefold(), label.strip())


def has_position(name: str) -> bool:
    return name.casefold() in _standard_names()
