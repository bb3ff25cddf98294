"""The traits of a recording that are tested against the label, and how far each must differ to count.

Stated traits are the rate, channel set, reference, filters, mains frequency, amplifier and flat channels, from headers
and BIDS sidecars. Stating nothing is a value too. Two groups' shares must differ by 20 points.

Measured traits come from up to twelve 8 s pieces of 20 raw channels, average-referenced from 8 channels up:

- Reference: Power of the channels' mean over that of the rest, as recorded. Least gap: 6 dB.
- High-pass edge: Where the spectrum comes within 3 dB of its top below 3 Hz. Least gap: Half an octave. Power below 0.4
  Hz must differ too, both absolutely and against the 1/f line.
- Low-pass filter: The steepest lasting fall from a frequency to 1.3 times it. Least gap: 5 dB.
- Low-pass edge: The -6 dB point of a fall of 10 dB or more. Least gap: A tenth of an octave.
- Notch, mains power: The dip or peak at 50 and at 60 Hz, against the spectrum beside it. Least gap: 5 dB. A peak must
  also differ absolutely.
- Noise floor: The level from 46 to 100 Hz. Least gap: 5 dB. It must also differ against the EEG and its 1/f line, or in
  how independent the channels are.
- Windows dropped: Their share, under the run's cleaning. Least gap: 10 points.
- Muscle: Power at 30-45 Hz: the 90th over the 25th percentile of channels and pieces. Least gap: 4 dB.
- Movement: Power at 1-3 Hz: the 95th percentile of seconds over the median. Blinks count. Least gap: 5 dB.

Each trait's ranks are correlated with the class, score or martingale residual: between people, and within those who
have several labels. It counts if it has its gap and p < 0.05, from 4,999 permutations and corrected for all traits by
max-T. For a score or survival, the groups are those above and below the mean. A stated trait that splits the groups
without overlap counts from two people a group. One cause can move several traits: a low-pass filter also lowers the
noise floor.

A recording has one set of traits, so its conditions or stages are not compared. A table of features is not tested.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from pdeeg.base.parallel import Compute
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
    sources: Sequence[Source],
    channels: Sequence[str] | None = None,
    quality: pd.DataFrame | None = None,
    compute: Compute | None = None,
) -> pd.DataFrame:
    """Return a row of traits for each source. ``quality`` is their `pdeeg.data.quality.quality_table`."""
    found = list((compute or Compute(1)).map(partial(acquisition, channels=channels), sources))
    table = pd.DataFrame([each.stated | each.measured for each in found])
    if quality is not None:
        lost = dropped(quality).sum(axis=1).astype(float)
        table["dropped"] = (100 * lost / (lost + quality["kept"])).to_numpy()
    return table
