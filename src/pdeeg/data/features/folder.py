"""A folder of features: ``features.tsv``, ``participants.tsv``, and a sidecar that says how they were made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from pdeeg import __version__
from pdeeg.base.errors import InputError
from pdeeg.base.files import atomic, read_stamped, write_json
from pdeeg.data.paths import locate
from pdeeg.data.text import read_text

FORMAT = 1
SIDECAR = "features.json"
FILES = ("features.tsv", "participants.tsv", SIDECAR)

Made = dict[str, dict[str, Any]]

# These follow from a hospital's equipment, so hospitals that typed the same command still differ in them.
_EQUIPMENT = ("cleaning.sfreq", "cleaning.notch", "cleaning.averaged_channels")


@dataclass(frozen=True)
class Sidecar:
    """What is known of a table's features. For a table from another tool, that is nothing.

    Attributes
    ----------
    made
        The settings, under ``transform`` and ``cleaning``.
    units
        Of every feature, by name; empty where it is not known.
    """

    made: Made | None = None
    units: dict[str, str] = field(default_factory=dict)
    simulated: bool = False


def find_table(folder: Path, stem: str) -> Path | None:
    """Return the one TSV, CSV or Excel file of this name in a folder."""
    paths = (locate(folder, f"{stem}.{suffix}") for suffix in ("tsv", "csv", "xlsx", "xls"))
    found = [path for path in paths if path.is_file()]
    if len(found) > 1:
        raise InputError(f"{folder} has both {found[0].name} and {found[1].name}. Keep one.")
    return found[0] if found else None


def holds_features(path: Path) -> bool:
    return path.is_dir() and find_table(path, "features") is not None


def write_folder(
    folder: Path,
    features: pd.DataFrame,
    participants: pd.DataFrame | None = None,
    about: Mapping[str, Any] | None = None,
) -> None:
    """Write a folder whole, in place of any that is there. ``about`` holds the fields of a `Sidecar`."""
    with atomic(folder, folder=True) as draft:
        for name, table in (("features.tsv", features), ("participants.tsv", participants)):
            if table is not None:
                table.to_csv(draft / name, sep="\t", index=False, na_rep="n/a", lineterminator="\n")
        if about is not None:
            write_json(draft / SIDECAR, {"format": FORMAT, "pdeeg": __version__, **about})


def read_sidecar(table: Path) -> Sidecar:
    """Read the sidecar beside a table. Another tool's JSON file of that name, as BIDS has them, is not one."""
    path = table.with_suffix(".json")
    if not path.is_file() or '"pdeeg"' not in read_text(path):
        return Sidecar()
    try:
        return TypeAdapter(Sidecar).validate_python(read_stamped(path, FORMAT))
    except ValidationError as error:
        raise InputError(f"{path} is damaged: a value is invalid. Run pdeeg features again.") from error


def differences(one: Made, other: Made) -> tuple[list[str], list[str]]:
    """Return how two tables' settings differ: first those that were chosen, then those that equipment decides."""
    first, second = _flat(one), _flat(other)
    keys = sorted(key for key in first.keys() | second.keys() if first.get(key) != second.get(key))
    if "transform.class" in keys:  # The settings of two transforms have nothing in common.
        keys = [key for key in keys if not key.startswith(("transform.settings", "transform.version"))]
    chosen, equipment = [], []
    for key in keys:
        name = key.replace("cleaning.", "preprocess.").replace(".settings.", ".")
        if key in _EQUIPMENT:
            equipment.append(f"{name} is {first.get(key)} and {second.get(key)}")
        else:
            chosen.append(f"{name} is {first.get(key)} and {second.get(key)}")
    return chosen, equipment


def _flat(settings: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in settings.items():
        if isinstance(value, Mapping):
            found |= _flat(value, f"{prefix}{name}.")
        elif prefix + name != "cleaning.channels":  # Columns are matched by name.
            found[prefix + name] = list(value) if isinstance(value, tuple) else value
    return found
