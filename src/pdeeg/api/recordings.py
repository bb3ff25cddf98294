"""A list of paths, Raw and Epochs objects as a cohort table."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from pdeeg.api.columns import as_ids, as_table, column_named, numbered
from pdeeg.api.store import objects_folder, store_epochs, store_raw, store_tables
from pdeeg.base.errors import InputError
from pdeeg.data.dataset import USUAL_LABELS
from pdeeg.data.paths import existing
from pdeeg.data.readers.epochs import epoch_seconds, event_names
from pdeeg.data.text import match

TABLE = "recordings.tsv"
_EVENTS = "condition"


@dataclass(frozen=True)
class Recordings:
    """``rows`` has a row for each path, Raw and single epoch, and its index is the position in ``items``."""

    items: list[Any]
    rows: pd.DataFrame
    label: str | None

    @classmethod
    def of(cls, data: Any, y: Any, subjects: Any, sites: Any) -> "Recordings":
        """Check the arguments of `pdeeg.cross_validate`."""
        items = [_checked(item, number) for number, item in enumerate(data)]
        if not items:
            raise InputError("data is empty. Give paths, or MNE Raw or Epochs objects.")
        own = [_own_columns(item) for item in items]
        owner = np.repeat(np.arange(len(items)), [len(part) for part in own])
        rows = pd.concat(own, ignore_index=True)

        label: str | None
        if isinstance(y, str):
            label = _EVENTS if y in ("events", _EVENTS) and y not in rows else column_named(y, rows, "y")
        elif y is None:
            label = next(filter(None, (match(name, rows) for name in (*USUAL_LABELS, _EVENTS))), None)
        else:
            given = _for_each_row(y, "y", owner)
            replaced = [name for name in rows if match(name, given.columns)]
            rows, label = given.join(rows.drop(columns=replaced)), given.columns[0]

        if subjects is None:
            subjects = match("subject", rows) or match("participant_id", rows) or numbered(len(items), "sub")
        ids = {}
        for name, argument, values in (("subject", "subjects", subjects), ("site", "sites", sites)):
            if isinstance(values, str):
                ids[name] = as_ids(rows[column_named(values, rows, argument)], argument)
            elif values is not None:
                ids[name] = as_ids(_for_each_row(values, argument, owner).iloc[:, 0], argument)
        rows = rows.drop(columns=[name for name in rows if match(name, [*ids, "file"])]).assign(**ids)
        return cls(items, rows.set_axis(owner), label)

    @property
    def epochs(self) -> list[mne.BaseEpochs]:
        """The items that are Epochs."""
        return [item for item in self.items if isinstance(item, mne.BaseEpochs)]

    def window(self, sfreq: float) -> float:
        """Return the length of the shortest epoch, in whole samples at the rate ``sfreq`` or the epochs' own."""
        sfreq = min(sfreq, *(epochs.info["sfreq"] for epochs in self.epochs))
        return int(min(map(epoch_seconds, self.epochs)) * sfreq + 1e-6) / sfreq

    def store(self, label: str | None) -> list[Path]:
        """Write the objects and the table into the cache. Return their entries, of which the last holds `TABLE`.

        Epochs become a file for each person, label, session and site among them.
        """
        folder, table, entries = objects_folder(), [], []
        keys = [match(name, self.rows) for name in ("subject", "session", "site", label or "subject")]
        for number, item in enumerate(self.items):
            rows = self.rows.loc[[number]].reset_index(drop=True)
            for _, part in rows.groupby(list(dict.fromkeys(filter(None, keys))), dropna=False, sort=False):
                file = item
                if not isinstance(item, Path):
                    is_raw = isinstance(item, mne.io.BaseRaw)
                    stored = store_raw(item, folder) if is_raw else store_epochs(item[part.index.to_numpy()], folder)
                    file = ".." / stored.relative_to(folder)
                    entries.append(folder / file.parts[1])
                shared = {name: part[name].iloc[0] for name in part if part[name].astype(str).nunique() == 1}
                table.append(shared | {"file": file.as_posix()})
        return [*entries, store_tables({TABLE: pd.DataFrame(table)}, folder)]


def _checked(item: Any, number: int) -> Any:
    if isinstance(item, str | os.PathLike):
        return existing(Path(item), f"data[{number}]")
    if isinstance(item, mne.io.BaseRaw):
        return item
    if not isinstance(item, mne.BaseEpochs):
        raise InputError(
            f"data[{number}] is a {type(item).__name__}. Give paths, or MNE Raw or Epochs objects. Put an array of "
            "signals in mne.io.RawArray or mne.EpochsArray, and an array of features in a pandas DataFrame."
        )
    epochs = item if item.preload else item.copy().drop_bad(verbose="error")
    if not len(epochs):
        raise InputError(f"data[{number}] has no epochs left. See its drop_log, or leave it out.")
    return epochs


def _own_columns(item: Any) -> pd.DataFrame:
    """Return what an item says of itself: for Epochs, the metadata and the name of each event."""
    if not isinstance(item, mne.BaseEpochs):
        return pd.DataFrame(index=[0])
    events = pd.DataFrame({_EVENTS: event_names(item)})
    if item.metadata is None:
        return events
    metadata = item.metadata.rename(columns=str).reset_index(drop=True)
    return metadata if match(_EVENTS, metadata.columns) else metadata.join(events)


def _for_each_row(values: Any, argument: str, owner: np.ndarray) -> pd.DataFrame:
    """Take a value for each item, one for each epoch, or for each item a list with one for each of its epochs."""
    n_items, sizes = int(owner[-1]) + 1, np.bincount(owner)
    nested = isinstance(values, list | tuple | np.ndarray) and any(np.ndim(part) for part in values)
    if nested and [np.size(part) for part in values] == sizes.tolist():
        values = [value for part in values for value in np.ravel(part)]
    table = as_table(values, argument)
    if len(table) == n_items:
        return table.iloc[owner].reset_index(drop=True)
    if len(table) != len(owner):
        epochs = f", or for each of their {len(owner)} epochs" * (len(owner) > n_items)
        raise InputError(
            f"{argument} has {len(table)} values. Give one for each of the {n_items} items of data{epochs}."
        )
    return table
