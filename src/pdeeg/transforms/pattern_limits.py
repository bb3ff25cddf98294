"""How high a recording's wavelet patterns can be trusted, given its rate, its filters and its mains hum.

A Morlet wavelet is broad: the one at 40 Hz reaches past 60 Hz. Where the spectrum ends within that reach, ridges crowd
below the edge, and where hum is left in it, the hum takes them. On 1/f noise, against the same noise at 512 Hz:

| The signal | Bands are within about 5% up to | Worst band above that |
|---|---|---|
| Sampled at 128 Hz | 40 Hz | |
| Sampled at 100 Hz | 30 Hz | Durations 25% too long |
| Low-pass at 45 Hz | 30 Hz | Durations 25% too long |
| Low-pass at 35 Hz | 24 Hz | Durations 54% too short |
| Hum of 2 microvolts at 50 Hz | 24 Hz | Counts 51% too low |
| Ten times that hum, with the notch | 40 Hz | |
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pdeeg.base.errors import listing
from pdeeg.data.acquisition import acquisition
from pdeeg.data.acquisition_signal import MAINS
from pdeeg.data.cohort import Source
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording

# The spectrum must reach this many times a band's top, and hum must be this many times as high.
_REACH, _HUM_REACH = 1.6, 2.0
_HALF_GAIN = 1.125  # A low-pass filter halves the signal at this many times its edge.
_HUM = 10.0  # dB above the spectrum beside it
_FILTER_FALL = 15.0  # dB. Beta with little gamma above it can pass for an edge of 10.
_STATED_LOW_PASS = re.compile(r"\b(?:lp|high_cutoff)[:= ]*(\d+(?:\.\d+)?)\s*(k?)")
_LOWEST_STATED = 10.0  # Hz. Below it, the sidecar has the two cutoffs the other way round, as many do.


@dataclass(frozen=True)
class Limit:
    """The frequency in Hz above which some recordings' patterns are distorted, and why."""

    top: float
    cause: str


def pattern_limit(sources: Sequence[Source], cleaning: Cleaning) -> Limit:
    """Return the lowest limit of any recording. Its cause names the recordings, unless it is that of all."""
    own = [min(_limits(source, cleaning), key=lambda limit: limit.top) for source in sources]
    lowest = min(own, key=lambda limit: limit.top)
    names = [source.path.name for source, limit in zip(sources, own, strict=True) if limit == lowest]
    return lowest if len(names) == len(sources) else Limit(lowest.top, f"{lowest.cause} in {listing(names, 3)}")


def _limits(source: Source, cleaning: Cleaning) -> Iterator[Limit]:
    recording, found = Recording(source, cleaning), acquisition(source, cleaning.channels)
    yield Limit(recording.file.sfreq / 2 / _REACH, f"a sampling rate of {recording.file.sfreq:g} Hz")
    yield Limit(cleaning.sfreq / 2 / _REACH, f"resampling to {cleaning.sfreq:g} Hz")
    if cleaning.h_freq:
        yield Limit(_HALF_GAIN * cleaning.h_freq / _REACH, f"preprocess.h_freq={cleaning.h_freq:g}")
    for number, kilo in _STATED_LOW_PASS.findall(found.stated["filters"]):
        if not kilo and float(number) >= _LOWEST_STATED:
            yield Limit(_HALF_GAIN * float(number) / _REACH, f"a stated low-pass filter at {float(number):g} Hz")
    if (edge := found.measured.get("low_pass")) and found.measured["roll_off"] >= _FILTER_FALL:
        yield Limit(round(edge) / _REACH, f"a spectrum that ends near {edge:.0f} Hz")
    removed = recording.notch_freqs(source.line_freq or recording.file.line_freq)
    for line in MAINS:
        filtered_out = line >= 1.25 * cleaning.highest_freq
        if found.measured.get(f"mains_{line}", 0) > _HUM and line not in removed and not filtered_out:
            yield Limit(line / _HUM_REACH, f"hum at {line} Hz that preprocess.notch leaves")
