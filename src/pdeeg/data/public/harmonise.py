"""One set of names and values for what cohorts say about their people."""

import math
from collections.abc import Mapping

from pdeeg.data.text import match

MOCA_NORMAL = 26  # The test's usual cut-off: a lower score counts as impaired.

_COLUMNS = {
    "group": ("group", "diagnosis", "label"),
    "medication": ("medication",),
    "age": ("age",),
    "sex": ("sex", "gender"),
    "moca": ("moca",),
    "mmse": ("mmse",),
    "updrs": ("updrs", "updrs_part_iii"),
    "hoehn_yahr": ("hoehn_yahr",),
}
_WORDS = {
    "group": dict.fromkeys(("control", "controls", "ctl", "ctrl", "hc", "healthy"), "control")
    | dict.fromkeys(("pd", "parkinson", "parkinsons", "parkinson's"), "pd"),
    "medication": {"off": "off", "on": "on"},
    "sex": {"f": "F", "female": "F", "m": "M", "male": "M"},
}


def harmonise(row: Mapping[str, str]) -> dict[str, str]:
    """Put the common attributes before a cohort's own. An own value that one displaces stays as ``original_<name>``."""
    common = {}
    for name, spellings in _COLUMNS.items():
        if column := next(filter(None, (match(spelling, row) for spelling in spellings)), None):
            common[name] = spell(name, row[column]) if name in _WORDS else _number(row[column])
    if "moca" in common:
        known = common["moca"] and common.get("group") == "pd"
        common["cognition"] = ("normal" if float(common["moca"]) >= MOCA_NORMAL else "impaired") if known else ""
    own = {name: value for name, value in row.items() if name not in common}
    displaced = {
        f"original_{name}": value
        for name, value in row.items()
        if name in ("group", "cognition") and common.get(name, value) != value
    }
    return common | own | displaced


def spell(attribute: str, value: str) -> str:
    """Return the common word for a value, such as control for HC. An unknown word is left as it is."""
    return _WORDS.get(attribute, {}).get(value.strip().casefold(), value)


def _number(text: str) -> str:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return ""
    return f"{value:g}" if math.isfinite(value) else ""
