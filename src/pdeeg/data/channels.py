"""What a channel's label says: its electrode, its reference, or that it is not EEG at all."""

import re
import unicodedata
from functools import cache, lru_cache

import mne

MASTOIDS = ("A1", "A2", "M1", "M2")  # With the earlobes, which labs name interchangeably.

_RENAMED = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}
_UNPLACED = ("T1", "T2", "Cb1", "Cb2", "O9", "O10")  # On the scalp, but not in the montage.
_COMMON_REFERENCE = re.compile(
    r"c?ref\d*|reference|rf|org|re|com|common|cms|g[12]|gnd"  # The amplifier's own
    r"|(ar|car|a?av[egr]?|average)(ref)?\d*"  # The average
    r"|(c?le|l[em]r|lm|rm|lnk|link|(linked)?(ears?|mast|mastoids?)|linked|aa|[am]12|([am][12]){2}2?)(ref)?"  # The ears
)
_EEG_PREFIX = re.compile(r"^eeg[\s_:-]*(?=[a-z])", re.IGNORECASE)

# The first match wins. A pattern is matched at the start of each word, so "leg" is in "Leg/L" but not in "Telegraph".
_KINDS = {
    "impedance": r"imp\b|imped|k?ohm",
    "EOG": r"[a-z]{0,2}eog|[lr]oc\b|[hv]eo[lru]?\b|eye|oeil|auge|pg[12]\b|[il]o[12]\b",
    "ECG": r"[a-z]?e[ck]g",
    "EMG": r"[a-z]{0,2}emg|[lrc]?chin|(sub)?ment|kinn|[lr]?leg|[lr]?arm\b|tib|[lr]at\d?\b|jambe|bein|masset|plm",
    "breathing": r"resp|[a-z]*flow|air|nasal|oral|th[eo]r|tho\b|chest|abd|rip\b|snor|effort|can+ula|cpap|[a-z]*co2",
    "oximetry": r"s[ap]o2|osat|satur|ox|pleth|ppg|puls|heart|hr\b|ptt\b|pwa\b",
    "trigger": r"status|d?trig|sti(m|\d|\b)|mark|event|photic|annot|sync",
    "movement": r"acc|gyr|activ|pos(?!ter)|body|[xyz]( axis)?$|elevation",
    "auxiliary": r"exg|aux|misc|bip ?\d|dc ?\d|gsr|eda\b|erg\d|temp\b|light|audio|volume|voltage|batt",
}


@cache
def montage() -> mne.channels.DigMontage:
    """The 10-05 system, which includes the 10-10 and 10-20 positions."""
    name = next(name for name in ("colin27_1005", "standard_1005") if name in mne.channels.get_builtin_montages())
    return mne.channels.make_standard_montage(name)


@cache
def _placed() -> dict[str, str]:
    return {name.casefold(): name for name in montage().ch_names} | _RENAMED


@cache
def _electrodes() -> dict[str, str]:
    return {name.casefold(): name for name in _UNPLACED} | _placed()


@lru_cache(maxsize=4096)
def derivation(label: str) -> tuple[str, str] | None:
    """Return the electrode and reference in a label: ``EEG T3-A2`` gives T7 and A2. None if it names no electrode."""
    known = _electrodes()
    text = re.sub(r"[\s_-]eeg$", "", _EEG_PREFIX.sub("", label.strip()).casefold())
    first, *rest = re.findall(r"[^\s.:_/+()-]+", text) or [""]
    if first in known and not rest:
        return known[first], ""
    # "C3M2" has no separator. Cut late first, so that "F10M1" is not read as F1.
    cuts = [(first[:at], first[at:]) for at in range(min(len(first), 7), 1, -1) if first[at - 1] in "0123456789zh"]
    for electrode, reference in [(first, "".join(rest))] if rest else cuts:
        if electrode in known and reference in known:
            return known[electrode], known[reference]
        if electrode in known and _COMMON_REFERENCE.fullmatch(reference):
            return known[electrode], reference.upper()
    return None


def is_bipolar(reference: str) -> bool:
    """Whether a reference lies on the scalp, so that the channel shows two places and not one."""
    return reference.casefold() in _electrodes() and reference not in MASTOIDS


def standard_name(label: str) -> str:
    """Return a channel's 10-05 name, or the label if it has none.

    ``FP1``, ``Fp1.`` and ``EEG Fp1-A2`` are ``Fp1``, and ``T3`` is ``T7``. A bipolar channel keeps both of its
    electrodes: ``EEG FPZ-CZ`` is ``Fpz-Cz``.
    """
    if (found := derivation(label)) is None:
        return label.strip()
    return "-".join(found) if is_bipolar(found[1]) else found[0]


@lru_cache(maxsize=4096)
def other_kind(label: str) -> str:
    """Return what a label shows a channel to be if that is not EEG, such as ``EOG``. Else return an empty text."""
    if found := derivation(label):
        return "reference" if found[0] in MASTOIDS and found[1] in MASTOIDS else ""
    unaccented = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
    words = " ".join(re.findall(r"[a-z0-9]+", unaccented.lower()))
    for kind, pattern in _KINDS.items():
        if re.search(rf"\b(?:{pattern})", words):
            return kind
    return "reference" if re.match(r"(eeg )?(v|re|vertex )?(ref|reference|gnd|ground|cms|drl)\d?\b", words) else ""


def has_position(name: str) -> bool:
    return name.casefold() in _placed()
