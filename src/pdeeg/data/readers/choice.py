"""Deciding which of a file's signals are EEG, and what each is called.

| Label | Read as |
|---|---|
| `FP1`, `Fp1.`, `EEG Fp1-Ref` | `Fp1` |
| `T3`, `T4`, `T5`, `T6` | `T7`, `T8`, `P7`, `P8` |
| `EEG C3-A2`, `C3:M2`, `C3M2`, `C3-LE`, `C3-AVG` | `C3`, with its reference in `EegFile.references` |
| `Fpz-Cz`, `F7-T3` | Bipolar, unless 8 or more channels share one reference and there is no other |
| `C3-A2` beside `C3-A1` | `C3` and `C3-A1`: the far mastoid gets the plain name |
| `C3-M2` beside `C3`, or one label twice | The referenced one, or the first, with a notice |
| `A1`, `A2`, `M1`, `M2` | Themselves, unless other labels show that they are already subtracted |
| `E1`, `E2` | EOG, unless part of an EGI net (16 or more) |
| BioSemi `A1` to `H32` | `BioSemi A1` and so on, since their `C3` is not the 10-20 position |
| `EEG 001`, `EEG(sec)` | Themselves, unless named electrodes outnumber them |
| `LOC`, `Chin`, `EEG EKG1`, `C3 Impedance`, `EXG1`, `Status` | Not EEG: listed by kind in `EegFile.others` |
| Anything else | Not EEG, with a notice. Rename it in the file to use it |

V, mV, µV and nV become µV, and a blank unit is taken as µV, with a notice. Any other unit is not EEG. If EEG channels
differ in rate, the most common is kept, and a notice names those left out.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from pdeeg.base.errors import Notice, listing
from pdeeg.data.channels import MASTOIDS, derivation, is_bipolar, other_kind, standard_name
from pdeeg.data.readers.header import Signal

PLAINLY_OTHER = ("EOG", "ECG", "EMG", "trigger", "annotations")  # No sidecar makes EEG of these.
_MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0, "nv": 1e-3}
_NO_UNIT = ("", "?", "-", "n/a", "na", "none", "unknown")
_CAP = 16  # This many numbered electrodes are a cap, not a few extra inputs.
_COMMON = 8  # A scalp electrode that this many channels share, and no other, is a common reference.
_WHY = {
    "unknown": ("unknown_channels", "their labels do not say what they are"),
    "not a voltage": ("unknown_unit", "their unit is not a voltage"),
    "uncalibrated": ("uncalibrated_channels", "the header gives them no scale"),
    "EEG at another rate": ("mixed_rates", "their rate differs from that of the other EEG channels"),
    "duplicate": ("duplicate_labels", "another channel has the same electrode, and is used in their place"),
}


@dataclass(frozen=True)
class Channel:
    """The signal at ``index`` in its file. Times ``gain``, its values are microvolts."""

    index: int
    label: str
    reference: str
    gain: float


@dataclass(frozen=True)
class Choice:
    channels: dict[str, Channel]
    others: dict[str, str]
    notices: list[Notice]


def choose(signals: Sequence[Signal], not_eeg: Sequence[str], file: str, declared: Sequence[str] = ()) -> Choice:
    """Sort signals into EEG, by standard name, and all else, by kind. Doubt keeps a signal out, with a notice.

    The labels that are ``declared`` EEG need not name an electrode.
    """
    choice = _choose(tuple(signals), tuple(not_eeg), file, tuple(declared))
    return Choice(dict(choice.channels), dict(choice.others), list(choice.notices))


@lru_cache(maxsize=512)  # A run opens each file many times.
def _choose(signals: Sequence[Signal], not_eeg: Sequence[str], file: str, declared: Sequence[str]) -> Choice:
    labels = [signal.label for signal in signals]
    biosemi = len(_numbered(labels, r"(1-)?A")) >= _CAP
    kinds = _kinds(signals, not_eeg, declared, biosemi)
    rates = Counter(signal.sfreq for signal, kind in zip(signals, kinds, strict=True) if kind == "EEG")
    sfreq = max(rates, key=lambda rate: (rates[rate], rate), default=0.0)
    for index, signal in enumerate(signals):
        if kinds[index] == "EEG" and signal.sfreq != sfreq:
            kinds[index] = "EEG at another rate"
    eeg = {index: signal for index, signal in enumerate(signals) if kinds[index] == "EEG"}
    names, passed_over = _names(eeg, biosemi)
    kinds = [passed_over.get(index, kind) for index, kind in enumerate(kinds)]

    channels = {
        name: Channel(index, labels[index], reference, microvolts(signals[index].unit) or 1.0)
        for index, (name, reference) in sorted(names.items())
    }
    others = {label: kind for label, kind in zip(_distinct(labels), kinds, strict=True) if kind != "EEG"}
    others = {label: kind for label, kind in others.items() if kind != "annotations"}
    notices = [
        Notice(code, f"{file}: not taken as EEG, because {why}: {listing(left, 12)}.")
        for kind, (code, why) in _WHY.items()
        if (left := [label for label in others if others[label] == kind])
    ]
    if blank := [channel.label for channel in channels.values() if microvolts(signals[channel.index].unit) is None]:
        notices.append(Notice("unknown_unit", f"{file} gives no unit for {listing(blank, 12)}. µV is assumed."))
    return Choice(channels, others, notices)


def microvolts(unit: str) -> float | None:
    """Return microvolts per unit: None if no unit is given, and 0 if it is not a voltage."""
    unit = unit.strip().casefold()
    if unit in _NO_UNIT:
        return None
    # The micro sign, also as Latin-1 shows it when it was written in Shift JIS, a DOS code page or UTF-8.
    unit = re.sub("^(â?\u03bc|\x83ê|æ|micro)", "u", unit).replace("milli", "m")
    return _MICROVOLTS.get(re.sub("volts?$", "v", unit), 0.0)


def _numbered(labels: Sequence[str], prefix: str) -> set[str]:
    return {label for label in labels if re.fullmatch(rf"(EEG[ _]?)?{prefix}\d+", label, re.IGNORECASE)}


def _kinds(signals: Sequence[Signal], not_eeg: Sequence[str], declared: Sequence[str], biosemi: bool) -> list[str]:
    labels = [signal.label for signal in signals]
    cap = _numbered(labels, r"(1-)?[A-H]" if biosemi else "E")
    cap = cap if len(cap) >= _CAP else set()
    named = {label for label in labels if derivation(label)}
    claimed = {s.label for s in signals if s.kind == "EEG" or re.search(r"(?<![a-z])eeg", s.label, re.IGNORECASE)}
    claimed |= set() if named else _numbered(labels, r"(ch|chan|channel)[ _-]?")
    claimed |= bare if len(bare := _numbered(labels, "")) >= _CAP and not named else set()
    claimed = {label for label in claimed - named if not other_kind(label)}
    if len(claimed) < len(named):  # Beside a named montage, "EEG X1" is a spare input that may hold anything.
        claimed = set()
    eeg, refused = cap | named | claimed, {label.strip().casefold() for label in not_eeg}
    vouched = {label.strip().casefold() for label in declared}
    eeg |= {label for label in labels if label.casefold() in vouched}

    def kind_of(signal: Signal) -> str:
        label = signal.label
        gives_way = label.casefold() in vouched
        if signal.kind not in ("", "EEG", "uncalibrated") and (signal.kind in PLAINLY_OTHER or not gives_way):
            return signal.kind
        if "ohm" in signal.unit.lower():
            return "impedance"
        if (kind := other_kind(label)) and (kind in PLAINLY_OTHER or not gives_way):
            return kind
        if label not in cap and not gives_way and re.match(r"(EEG[ _]?)?E[12](\b|_|[AM][12])", label, re.IGNORECASE):
            return "EOG"
        if label.casefold() in refused:
            return "declared not EEG"
        if microvolts(signal.unit) == 0:
            return "not a voltage" if label in eeg else "auxiliary"
        return "unknown" if label not in eeg else "uncalibrated" if signal.kind == "uncalibrated" else "EEG"

    return list(map(kind_of, signals))


def _names(eeg: dict[int, Signal], biosemi: bool) -> tuple[dict[int, tuple[str, str]], dict[int, str]]:
    """Return the name and reference of each signal that is used, and the kind of each that is not."""
    parts = {}
    for index, signal in eeg.items():
        if biosemi and _numbered([signal.label], r"(1-)?[A-H]"):  # Its C3 is nowhere near the C3 of the 10-20 system.
            parts[index] = f"BioSemi {signal.label}", ""
        else:
            electrode, reference = derivation(signal.label) or (signal.label, "")
            parts[index] = electrode, reference or standard_name(signal.reference)
    references = Counter(reference for _, reference in parts.values() if reference)
    common = len(references) == 1 and references.total() >= _COMMON

    names: dict[int, tuple[str, str]] = {}
    passed_over, taken = {}, set()
    for index in sorted(parts, key=lambda index: _rank(*parts[index])):
        electrode, reference = parts[index]
        bipolar = is_bipolar(reference) and not common and not eeg[index].reference
        if electrode in MASTOIDS and not reference and electrode in references:
            passed_over[index] = "reference"  # Already subtracted from the others.
        elif parts[index] in names.values() or (electrode in taken and not reference):
            passed_over[index] = "duplicate"
        else:
            name = f"{electrode}-{reference}" if bipolar or electrode in taken else electrode
            if name in taken:
                passed_over[index] = "duplicate"
                continue
            names[index] = name, reference
            taken.add(name)
    return names, passed_over


def _rank(electrode: str, reference: str) -> int:
    """Of several derivations, the one that sleep is scored on gets the plain name: against the far mastoid."""
    if reference not in MASTOIDS:
        return 2 if reference else 3
    return 0 if (electrode[-1] in "13579") == (reference[-1] == "2") else 1


def _distinct(labels: Sequence[str]) -> list[str]:
    seen: Counter[str] = Counter()
    distinct = []
    for label in labels:
        seen[label] += 1
        distinct.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return distinct
