"""A cohort's features as tables that another hospital, or another tool, can read."""

import itertools
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdeeg.base.console import say, warn
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cells import MOST_CELLS
from pdeeg.data.cohort import Cohort
from pdeeg.data.features.folder import FILES, Made, Sidecar, read_sidecar, write_folder
from pdeeg.data.features.names import ID, KEYS
from pdeeg.data.features.table import MOST_COLUMNS
from pdeeg.data.preprocess import CHANNELS_FOR_AVERAGE, Cleaning
from pdeeg.models.classical.tabular import as_rows, row_axes
from pdeeg.models.stored import describe_transform
from pdeeg.runs.experiment import Inputs
from pdeeg.transforms.base import Axis, Transform
from pdeeg.transforms.features import Features


class _Unlabelled(Inputs):
    """Everyone who has a recording, unless the settings choose among classes or conditions."""

    def _load(self) -> Cohort:
        if self.data.classes or self.data.label == "condition":
            return self.data.load()
        return self.data.load_unlabelled()


def feature_table(inputs: Inputs) -> pd.DataFrame:
    """Return a row for each recording, or each of its conditions or stages: the mean of its items.

    The columns are ``participant_id``, the keys that it takes to tell rows apart, and the features.
    """
    return _tables(_unlabelled(inputs))[0]


def export_features(inputs: Inputs, folder: Path, overwrite: bool = False) -> None:
    """Write ``features.tsv``, ``participants.tsv`` and the sidecar."""
    _check_free(folder, overwrite)
    inputs = _unlabelled(inputs)
    made = made_with(inputs.cleaning, inputs.transform)
    features, participants, units = _tables(inputs)
    notices = [*inputs.cohort.notices, *inputs.extraction.notices]
    if features.size > MOST_CELLS:
        message = f"data=features reads up to {MOST_CELLS:,} cells a folder, and this has {features.size:,}."
        notices.append(Notice("large_table", f"{message} Write parts of the cohort with data.where."))
    for notice in notices:
        warn(notice)
    simulated = any(notice.code == "simulated_data" for notice in notices)
    write_folder(folder, features, participants, asdict(Sidecar(made, units, simulated)))
    say(f"{len(features)} rows of {len(units)} features, from {features[ID].nunique()} people.")
    say(f"Before you share it, read participants.tsv. It holds: {listing(participants)}.")


def _unlabelled(inputs: Inputs) -> Inputs:
    return _Unlabelled(
        data=inputs.data, transform=inputs.transform, preprocess=inputs.preprocess, compute=inputs.compute
    )


def _check_free(folder: Path, overwrite: bool) -> None:
    if folder.is_file():
        raise InputError(f"out={folder} is a file. Name a new folder.")
    held = sorted(path.name for path in folder.iterdir()) if folder.exists() else []
    if held and (set(held) - set(FILES) or not read_sidecar(folder / FILES[0]).made):
        raise InputError(f"{folder} holds {listing(held, 5)}, and pdeeg features did not write all. Name a new folder.")
    if held and not overwrite:
        raise InputError(f"{folder} already holds features. Name a new folder, or add overwrite=true.")


def made_with(settings: Cleaning, transform: Transform) -> Made:
    """Return how features are made, as a sidecar says it."""
    cleaning = asdict(settings)
    if len(cleaning["reference"]) >= CHANNELS_FOR_AVERAGE:
        cleaning |= {"reference": "average", "averaged_channels": " ".join(sorted(cleaning["reference"]))}
    return {"transform": describe_transform(transform), "cleaning": cleaning}


def _tables(inputs: Inputs) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, str]]:
    """Return the features, the participants, and each feature's unit."""
    _check_width(int(np.prod([len(axis) for axis in row_axes(inputs.axes)])))
    keys, values, units = mean_rows(inputs.extraction.features)
    needed = [ID, *(name for name in KEYS if name != "recording" and (keys[name] != "").any())]
    if keys.duplicated(needed).any():  # A file's name may hold a person's, so it is left out where it can be.
        needed.append("recording")
    return pd.concat([keys[needed], values], axis=1), _participants(inputs, keys, needed), units


def mean_rows(X: Features) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, str]]:
    """Average the items of each recording, condition and stage. Return their keys, their features and the units."""
    measures = measure_names(row_axes(X.axes))
    units: dict[str, str] = {}
    rows = []
    groups = X.table.groupby(["subject", *KEYS], sort=False).indices
    for positions in groups.values():
        row: dict[str, float] = {}
        part = X[positions]
        for channel, items in part.table.groupby("channel").indices.items():  # An image shows only one channel.
            names = [f"{channel}_{name}" if channel else name for name in measures]
            row.update(zip(names, _mean(part[items]), strict=True))
            units.update(zip(names, measures.values(), strict=True))
        _check_width(len(units))
        rows.append(row)
    return pd.DataFrame(list(groups), columns=[ID, *KEYS]), pd.DataFrame(rows), units


def _check_width(n_columns: int) -> None:
    if n_columns > MOST_COLUMNS - 1 - len(KEYS):
        raise InputError(
            f"This transform gives {n_columns:,} or more features, too many for a table of {MOST_COLUMNS:,} columns. "
            "Choose fewer preprocess.channels, or another transform."
        )


def _mean(X: Features) -> np.ndarray:
    """Average items over their known values, a batch at a time."""
    total, count = np.zeros(1), np.zeros(1)
    size = max(1, 8_000_000 // int(np.prod(X.shape[1:])))
    for start in range(0, len(X), size):
        values = as_rows(X[start : start + size])
        total = total + np.nansum(values, axis=0, dtype=np.float64)
        count = count + (~np.isnan(values)).sum(axis=0)
    return total / np.where(count > 0, count, np.nan)


def measure_names(axes: tuple[Axis, ...]) -> dict[str, str]:
    """Name each value of a flattened item, its channel first, and give its unit."""
    order = sorted(range(len(axes)), key=lambda number: axes[number].name != "channel")
    found = {}
    for place in itertools.product(*(range(len(axis)) for axis in axes)):
        name = "_".join(_word(axes[number], place[number]) for number in order)
        if name in found:
            raise InputError(f"Two features of this transform would both be called {name}. Rename one.")
        found[name] = next((axis.units[at] for axis, at in zip(axes, place, strict=True) if axis.units), "")
    return found


def _word(axis: Axis, position: int) -> str:
    value = axis.values[position]
    if isinstance(value, str):
        return re.sub(r"\s+", "", value)
    return f"{value:g}{axis.unit}" if axis.unit else f"{axis.name}{value:g}"


def _participants(inputs: Inputs, keys: pd.DataFrame, needed: list[str]) -> pd.DataFrame:
    """Return a row a person, or a row a session or recording where a column changes between those."""
    sources = dict(zip(inputs.extraction.quality["recording"], inputs.cohort.sources, strict=True))
    rows: list[dict[str, Any]] = []
    for name in keys["recording"]:
        source = sources[name]
        rows.append({**source.attributes, **({"site": source.site} if source.site else {})})
    about = pd.DataFrame(rows, index=keys.index).drop(columns=[ID, *needed, "hypnogram"], errors="ignore").fillna("")
    told_by = [ID, *(name for name in ("session", "recording") if name in needed)]
    for count in range(1, len(told_by) + 1):
        table = pd.concat([keys[told_by[:count]], about], axis=1).drop_duplicates()
        if not table.duplicated(told_by[:count]).any():
            break
    return table.where(table != "")
