"""What the labels in a hypnogram mean."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from pdeeg.base.errors import InputError, listing
from pdeeg.data.sleep.hypnogram import STAGES
from pdeeg.data.text import fold, tidy

UNSCORED = ""
TIME_UNITS = ("s", "ms", "min", "h", "epochs", "samples")
CONVENTIONS = {
    "yasa": {"0": "W", "1": "N1", "2": "N2", "3": "N3", "4": "REM", "-1": UNSCORED, "-2": UNSCORED},
    "rk": {"0": "W", "1": "N1", "2": "N2", "3": "N3", "4": "N3", "5": "REM", "6": UNSCORED, "9": UNSCORED},
}
_SPELLINGS = {
    "W": "w|wk|wake|awake|wakefulness|wach|eveil|veille|veglia|vigilia|despierto|acordado|wakker|vaken|s0",
    "N1": "(n|s|nrem|non ?rem) ?1",
    "N2": "(n|s|nrem|non ?rem) ?2",
    "N3": "(n|s|nrem|non ?rem) ?(3|4|3 ?[/+] ?4)|sws|slow wave",
    "REM": "r|rem|rapid eye movement|paradoxal",
    UNSCORED: r"\?|a|m|mt|mvt|u|uns|unscored|not ?scored|unknown|undefined|movement( time)?|mouvement"
    "|bewegung|art|art[ei]fa[ck]t|n/a|nan?",
}
_FILLER = re.compile(r"(?<![a-z])(sleep|stage|stadium|stade|stadio|estadio|fase)(?![a-z])")


@dataclass(frozen=True)
class Scoring:
    """What a hypnogram may leave unsaid.

    Parameters
    ----------
    codes
        The stage of each code, or a convention: ``yasa`` or ``rk``. Default: what the file itself states.
    column
        The name, or the number from 1, of the column to use where several hold stages.
    epoch
        The seconds that one label lasts, where the file does not say.
    time_unit
        The unit of times whose heading names none: one of `TIME_UNITS`, or the rate of samples, as in ``256Hz``.
    time_means
        What a table's only column of times gives: each row's ``start``, ``end`` or ``duration``.
    """

    codes: Mapping[Any, str] | str | None = None
    column: str | int | None = None
    epoch: float = 30.0
    time_unit: str | None = None
    time_means: str | None = None

    def __post_init__(self) -> None:
        if not 0 < self.epoch < math.inf:
            raise InputError(f"data.epoch is {self.epoch}. Give the seconds that one label lasts, usually 30.")
        unit = self.time_unit
        if unit and unit not in TIME_UNITS and not re.fullmatch(r"[1-9]\d{0,5}(\.\d+)?Hz", unit):
            raise InputError(f"data.time_unit is {unit!r}. Choose from {listing(TIME_UNITS)}, or a rate such as 256Hz.")
        if self.time_means not in (None, "start", "end", "duration"):
            raise InputError(f"data.time_means is {self.time_means!r}. Choose from start, end, duration.")
        self.mapping()

    def mapping(self) -> dict[str, str]:
        """Return ``codes`` with keys as `code_of` spells them."""
        if isinstance(self.codes, str):
            if (known := CONVENTIONS.get(self.codes.strip().lower())) is None:
                raise InputError(
                    f"data.stage_codes is {self.codes!r}. Choose from {listing(CONVENTIONS)}, "
                    "or give a mapping such as {0:W,1:N1,2:N2,3:N3,5:REM}."
                )
            return known
        mapping = {}
        for code, name in (self.codes or {}).items():
            if (stage := stage_of(str(name))) is None:
                raise InputError(f"data.stage_codes maps {code} to {name!r}. Choose from {listing(STAGES)}, unscored.")
            mapping[code_of(str(code))] = stage
        return mapping


def plain(text: str) -> str:
    """Drop letter case, accents and the choice of space, hyphen or underscore."""
    letters = "".join(char for char in unicodedata.normalize("NFKD", tidy(text)) if not unicodedata.combining(char))
    return " ".join(re.sub(r"[_-]", " ", letters.casefold()).split())


def number(text: str) -> float | None:
    """Read a finite number, with a decimal point or comma."""
    try:
        value = float(fold(text).replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


@lru_cache(maxsize=1024)
def code_of(label: str) -> str:
    """Spell a label one way: ``2``, ``02`` and ``2.0e+00`` are one code."""
    return plain(label) if (value := number(label)) is None else f"{value + 0:g}"


@lru_cache(maxsize=1024)
def stage_of(label: str) -> str | None:
    """Return the stage that a label names, `UNSCORED`, or ``None``. A bare number names no stage."""
    folded = plain(label)
    name = " ".join(_FILLER.sub(" ", folded).split())
    if name != folded and name in ("0", "1", "2", "3", "4"):  # "Stage 4" is Rechtschaffen and Kales's.
        name = f"s{name}"
    return next((stage for stage, spelling in _SPELLINGS.items() if re.fullmatch(spelling, name)), None)


def claims_a_stage(label: str) -> bool:
    """Tell a stage, even an unknown one, from the other events of a night."""
    return stage_of(label) is not None or bool(re.match(r"(sleep.?)?stage(?![a-z])|sleep-", label.lower()))


def stated_codes(lines: Iterable[str]) -> dict[str, str]:
    """Read a key such as ``0: Wake, 1: N1`` or ``Wake=0, N1=1``."""
    codes = {}
    for line in lines:
        for item in re.split(r"[,;|\t()]", line):
            *_, left, right = (part.strip(" #%.'\"{}") for part in ["", *re.split(r"[:=]", item)])
            for code, name in ((left, right), (right, left)):
                if number(code) is not None and (stage := stage_of(name)) is not None:
                    codes[code_of(code)] = stage
    # A header can also count epochs ("REM: 4"). A key covers the stages, and its codes are small.
    is_key = len(set(codes.values()) - {UNSCORED}) >= 3 and all(abs(float(c)) < 10 for c in codes if codes[c])
    return codes if is_key else {}
