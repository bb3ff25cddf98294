"""Which channels and rate a cohort is analysed at, so that one odd file does not decide for everyone.

Each site has a usual layout: what all but a few of its files have. The cohort gets what the sites' layouts share.
The few are brought to it, or left out. Only headers are read: no signal and no label.

- "A few" is one file in ten, or one in a site of 3 to 19 files. A smaller site is judged with the whole cohort. Where
  more would be left out, the site gets what all its files have.
- `odd_recording` names a file that is interpolated or resampled, `excluded_recording` one that is left out, and
  `cohort_cut` those for whose sake channels or a rate that half of the cohort has go unused.
- Under `cv=leave_site_out`, a fold whose cleaning differs from the whole cohort's gets its own features, with the
  warning `fold_montage`. The final model, `quality.csv` and `run.json` use the whole cohort's.
- A run whose `config.yaml` has no `preprocess.montage` is explained and repeated with `shared`.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_high

from pdeeg.base.errors import Notice, listing
from pdeeg.data.channels import MASTOIDS
from pdeeg.data.cohort import Source
from pdeeg.data.equipment import missing_channels, obstacle
from pdeeg.data.preprocess import Cleaning, Preprocess, shared_channels
from pdeeg.data.readers import EegFile
from pdeeg.data.text import fold

_ODD_ONE_IN = 10
_FEWEST_FILES = 3  # Of two files, neither is the odd one.


@dataclass(frozen=True)
class Plan:
    """How a cohort is cleaned. ``kept`` numbers the recordings in use, and ``lowest_sfreq`` is their usual rate."""

    cleaning: Cleaning
    lowest_sfreq: float
    kept: tuple[int, ...]
    notices: tuple[Notice, ...]


@dataclass(frozen=True)
class _Layout:
    channels: tuple[str, ...]
    sfreq: float


def plan_cleaning(preprocess: Preprocess, sources: Sequence[Source], files: Sequence[EegFile]) -> Plan:
    """Choose the channels, rate, low-pass and reference for these recordings."""
    sites: dict[str, list[EegFile]] = {}
    for source, file in zip(sources, files, strict=True):
        sites.setdefault(fold(source.site), []).append(file)
    layouts: list[_Layout] = []
    refused: dict[EegFile, str] = {}
    for own in sites.values():
        layout, obstacles = _usual(preprocess, own if len(own) >= _FEWEST_FILES else files)
        layouts.append(layout)
        refused |= {file: obstacles[file] for file in own if file in obstacles}
    kept = [file for file in files if file not in refused]
    channels = tuple(sorted(set.intersection(*(set(layout.channels) for layout in layouts))))
    lowest = min(layout.sfreq for layout in layouts)
    cleaning = preprocess.resolve(kept, channels, lowest)
    notices = [*_odd_notices(files, refused, cleaning, lowest), *_cut_notices(preprocess, kept, channels, cleaning)]
    numbers = tuple(number for number, file in enumerate(files) if file not in refused)
    return Plan(cleaning, lowest, numbers, tuple(notices))


def _usual(preprocess: Preprocess, files: Sequence[EegFile]) -> tuple[_Layout, dict[EegFile, str]]:
    """Return what all but a few files have, and why some of those cannot be brought to it."""
    few = max(1, len(files) // _ODD_ONE_IN) if len(files) >= _FEWEST_FILES and preprocess.montage == "usual" else 0
    counts, rates = Counter(name for file in files for name in file.channels), sorted(file.sfreq for file in files)
    channels = tuple(sorted(name for name, count in counts.items() if count >= len(files) - few))
    if few and channels:
        cleaning = preprocess.resolve(files, channels, rates[few])
        found = {file: obstacle(file, cleaning, rates[few], preprocess.max_missing) for file in files}
        refused = {file: why for file, why in found.items() if why}
        if len(refused) <= max(2, few) and len(refused) < len(files) / 2:  # One may be small, and another slow.
            return _Layout(channels, rates[few]), refused
    return _Layout(shared_channels(files), rates[0]), {}


def _odd_notices(
    files: Sequence[EegFile], refused: dict[EegFile, str], cleaning: Cleaning, lowest: float
) -> list[Notice]:
    """Name the files that do not fit the cleaning, and what fitting the cleaning to them would cost."""
    left_out, mended = [], []
    for file in files:
        costs = []
        if missing_channels(file, cleaning):
            left = sum(name in file.channels for name in cleaning.inputs)
            costs.append(f"from {len(cleaning.inputs)} channels to {left}")
        if file.sfreq < 0.99 * min(cleaning.sfreq, lowest):
            costs.append(f"from {min(cleaning.sfreq, lowest):g} Hz to {file.sfreq:g} Hz")
        cost = f"would cut everyone {' and '.join(costs)}" if costs else "would cut down everyone's analysis"
        if file in refused:
            left_out.append(f"{file.path.name} {refused[file]}, and {cost}")
        elif costs:
            mended.append(f"{file.path.name} {cost}")
    fix = "To use only what all recordings have, set preprocess.montage=shared."
    notices = []
    if left_out:
        notices.append(Notice("excluded_recording", f"Left out: {'; '.join(left_out)}. {fix}"))
    if mended:
        message = f"Interpolated or resampled to fit the cohort: {listing(mended, 10)}. {fix}"
        notices.append(Notice("odd_recording", message))
    return notices


def _cut_notices(
    preprocess: Preprocess, files: Sequence[EegFile], channels: Sequence[str], cleaning: Cleaning
) -> list[Notice]:
    """Name the files for whose sake channels or a rate that half of the cohort has are not used."""
    counts, messages = Counter(name for file in files for name in file.channels if name not in MASTOIDS), []
    lost = sorted(name for name, count in counts.items() if count >= len(files) / 2 and name not in channels)
    if lost and not preprocess.channels:
        lacking = listing((file.path.name for file in files if set(lost) - set(file.channels)), 5)
        messages.append(
            f"Everyone is cut to {len(cleaning.inputs)} channels, without {listing(lost, 20)}, for {lacking}."
        )
    usual = min(median_high(file.sfreq for file in files), preprocess.max_sfreq)
    if not preprocess.sfreq and cleaning.sfreq < 0.99 * usual:
        slow = listing((file.path.name for file in files if file.sfreq <= cleaning.sfreq), 5)
        messages.append(f"Everyone is cut from {usual:g} Hz to {cleaning.sfreq:g} Hz, for {slow}.")
    return [Notice("cohort_cut", f"{message} To avoid that, leave those recordings out.") for message in messages]
