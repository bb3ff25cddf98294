"""What a recording's header and BIDS sidecars say of how it was made."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path

from pdeeg.data.cohort import Source
from pdeeg.data.inheritance import fields, nearest, rows
from pdeeg.data.readers import EegFile
from pdeeg.data.spreadsheet import as_number

UNSTATED = "none"
_SAYS_NOTHING = {"", "n/a", "na", "nan", "none", "unknown", "ref", "common", "{}"}
_AVERAGE = {"av", "avg", "avr", "ave", "ar", "car", "average", "averef", "common average"}
_FIELDS = {"EEGReference": "reference", "HardwareFilters": "filters", "SoftwareFilters": "filters"}
_FIELDS |= {"Manufacturer": "amplifier", "ManufacturersModelName": "amplifier"}
_CUTOFFS = ("low_cutoff", "high_cutoff", "notch")


def stated(source: Source, file: EegFile) -> dict[str, str]:
    """Return the rate, channels, reference, filters, mains frequency and amplifier, as texts that can be compared."""
    said: dict[str, set[str]] = {"reference": set(), "filters": set(), "amplifier": set()}
    in_header = [("reference", text) for text in file.references.values()] + list(file.stated)
    for trait, text in (*in_header, *_in_json(source.path), *_in_channels(source.path, file)):
        if (text := " ".join(text.split())).casefold() not in _SAYS_NOTHING:
            said[trait].add(_reference(text) if trait == "reference" else text.casefold())
    return {
        "rate": f"{file.sfreq:.4g} Hz",
        "channels": " ".join(sorted(file.channels)),
        "mains": f"{mains:g} Hz" if (mains := source.line_freq or file.line_freq) else UNSTATED,
        **{trait: ", ".join(sorted(texts)) or UNSTATED for trait, texts in said.items()},
    }


def _reference(text: str) -> str:
    # An earlobe and the mastoid behind it are as good as the same.
    return "average" if text.casefold() in _AVERAGE else text.upper().replace("M1", "A1").replace("M2", "A2")


def _in_json(path: Path) -> Iterable[tuple[str, str]]:
    said = fields(path, "eeg.json")
    values = [(trait, said[name]) for name, trait in _FIELDS.items() if said.get(name)]
    return [(trait, value if isinstance(value, str) else json.dumps(value, sort_keys=True)) for trait, value in values]


def _in_channels(path: Path, file: EegFile) -> Iterator[tuple[str, str]]:
    table = nearest(path, "channels.tsv")
    for row in rows(table, "name") if table else ():
        if not row.keys() & {"reference", *_CUTOFFS} or file.name_of(row.get("name", "")) not in file.channels:
            continue
        yield "reference", row.get("reference", "")
        for column in _CUTOFFS:
            if (text := row.get(column, "")).casefold() not in _SAYS_NOTHING:
                yield "filters", f"{column} {as_number(text):g}" if as_number(text) >= 0 else f"{column} {text}"
