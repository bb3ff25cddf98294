"""What a recording's header and BIDS sidecars say of how it was made."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path

from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Source
from pdeeg.data.readers import EegFile
from pdeeg.data.spreadsheet import as_number, heading, read_table
from pdeeg.data.text import read_text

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
        "mains": f"{source.line_freq:g} Hz" if source.line_freq else UNSTATED,
        **{trait: ", ".join(sorted(texts)) or UNSTATED for trait, texts in said.items()},
    }


def _reference(text: str) -> str:
    # An earlobe and the mastoid behind it are as good as the same.
    return "average" if text.casefold() in _AVERAGE else text.upper().replace("M1", "A1").replace("M2", "A2")


def _in_json(path: Path) -> Iterable[tuple[str, str]]:
    fields: dict[str, object] = {}
    for sidecar in _sidecars(path, "eeg.json"):
        try:
            fields |= json.loads(read_text(sidecar))
        except (ValueError, TypeError, RecursionError) as error:
            raise InputError(f"{sidecar} is not a JSON object ({error}). Mend or remove it.") from error
    values = [(trait, fields[name]) for name, trait in _FIELDS.items() if fields.get(name)]
    return [(trait, value if isinstance(value, str) else json.dumps(value, sort_keys=True)) for trait, value in values]


def _in_channels(path: Path, file: EegFile) -> Iterator[tuple[str, str]]:
    for sidecar in _sidecars(path, "channels.tsv")[-1:]:
        table = read_table(sidecar, ["name"]).rename(columns=heading)
        if "name" not in table or table.columns.intersection(["reference", *_CUTOFFS]).empty:
            return
        eeg = table[table["name"].isin([*file.labels.values(), *file.channels])]
        yield from (("reference", text) for text in set(eeg.get("reference", ())))
        for column in _CUTOFFS:
            for text in set(eeg.get(column, ())):
                if text.casefold() not in _SAYS_NOTHING:
                    yield "filters", f"{column} {as_number(text):g}" if as_number(text) >= 0 else f"{column} {text}"


def _sidecars(path: Path, ending: str) -> list[Path]:
    """List the sidecars that apply to a recording by BIDS's rule of inheritance, the nearest last."""
    *entities, suffix = path.stem.split("_")
    if suffix.lower() != "eeg" or not entities:
        return []
    folders = [path.parent]
    while folders[-1].name.lower() == "eeg" or folders[-1].name.startswith(("sub-", "ses-")):
        folders.append(folders[-1].parent)
    found = (file for folder in reversed(folders) for file in sorted(folder.glob(f"*{ending}"), key=_n_entities))
    return [file for file in found if set(file.name.split("_")) - set(entities) == {ending}]


def _n_entities(path: Path) -> int:
    return path.name.count("_")
