"""The traits of a recording that are tested against the label, and how far each must differ to count."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from pdeeg.data.acquisition import acquisition
from pdeeg.data.acquisition_signal import MAINS
from pdeeg.data.cohort import Source
from pdeeg.data.quality import dropped

SHARE_GAP = 0.2  # The least difference between the shares of two groups that have a stated value.
SAME_SETTINGS = "Record or filter everyone alike, or use only the people who were."
_BODY = "Look at the recordings with pdeeg inspect, and see whether the score holds with preprocess.ica=true."


@dataclass(frozen=True)
class Trait:
    """A measured trait, which counts only where the means of two groups lie ``gap`` apart: further than brains move it.

    For a unit of Hz, the gap is in octaves. ``witnesses`` are sets of further measures, with their gaps: all of one set
    must differ in the same direction. They tell other equipment from more power, slowing or another 1/f slope.
    """

    title: str
    unit: str
    gap: float
    witnesses: Sequence[Mapping[str, float]] = ()
    advice: str = SAME_SETTINGS


STATED = {
    "rate": "sampling rate",
    "reference": "stated reference",
    "channels": "channel set",
    "flat": "flat channel (a reference or a dead electrode)",
    "filters": "stated filter",
    "mains": "stated mains frequency",
    "amplifier": "stated amplifier",
}
MEASURED = {
    "common": Trait("reference (the signal that all channels share)", "dB", 6),
    "high_pass": Trait("high-pass filter edge", "Hz", 0.5, [{"slow_deficit": 3, "slow_loss": 3}]),
    "low_pass": Trait("low-pass filter edge", "Hz", 0.1),
    "roll_off": Trait("low-pass filter (the spectrum's steepest fall)", "dB", 5),
    **{f"notch_{f}": Trait(f"notch filter at {f} Hz", "dB", 5) for f in MAINS},
    **{f"mains_{f}": Trait(f"mains power at {f} Hz", "dB", 5, [{f"mains_{f}_level": 3}]) for f in MAINS},
    "floor": Trait(
        "noise floor above the EEG band", "dB", 5, [{"floor_excess": 1, "floor_share": 2}, {"floor_independence": 1}]
    ),
    "dropped": Trait("share of windows dropped", "%", 10, advice=_BODY),
    "muscle": Trait("muscle activity", "dB", 4, advice=_BODY),
    "movement": Trait("movement (large, brief swings)", "dB", 5, advice=_BODY),
}


def recording_traits(
    sources: Sequence[Source], channels: Sequence[str] | None = None, quality: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Return a row of traits for each source. ``quality`` is their `pdeeg.data.quality.quality_table`."""
    found = [acquisition(source, channels) for source in sources]
    table = pd.DataFrame([each.stated | each.measured for each in found])
    if quality is not None:
        lost = dropped(quality).sum(axis=1).astype(float)
        table["dropped"] = (100 * lost / (lost + quality["kept"])).to_numpy()
    return table
