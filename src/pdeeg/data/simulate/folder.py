"""Simulated cohorts as BIDS folders."""

import json
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import edfio
import numpy as np
import pandas as pd
from filelock import FileLock
from numpy.typing import NDArray

from pdeeg.base.bounds import Count, NonNegative, Whole
from pdeeg.base.errors import InputError, Notice
from pdeeg.base.files import atomic, digest, write_json
from pdeeg.base.seeds import derive_seed
from pdeeg.base.usage import note_use
from pdeeg.base.workspace import workspace
from pdeeg.data.bids import BidsDataset
from pdeeg.data.cohort import Source
from pdeeg.data.dataset import Dataset

VERSION = 2  # Raise it when a change alters what is simulated.


@dataclass(frozen=True)
class Person:
    """One simulated person: their row of ``participants.tsv`` and their EEG (n_channels, n_times) in microvolts."""

    row: dict[str, Any]
    eeg: NDArray[np.float64]
    events: pd.DataFrame | None = None


@dataclass(kw_only=True)
class SimulatedDataset(Dataset):
    """A made-up cohort, written once as a BIDS folder and then read like any other.

    Parameters
    ----------
    root
        Where to write it. Default: in the workspace's cache.
    n_per_group
        People in each group.
    effect
        How much the disease changes the EEG: 1 is the usual strength, 0 is not at all.
    seed
        Which cohort is drawn. The run's own seed does not change it.
    """

    root: str | None = None
    n_per_group: Count = 20
    effect: NonNegative = 1.0
    seed: Whole = 0
    sfreq: Count = 128

    @property
    @abstractmethod
    def groups(self) -> Sequence[str]: ...

    @property
    @abstractmethod
    def channels(self) -> Sequence[str]: ...

    @property
    def task(self) -> str:
        return "rest"

    @abstractmethod
    def person(self, rng: np.random.Generator, group: str) -> Person: ...

    def discover(self) -> tuple[list[Source], list[Notice]]:
        return BidsDataset(root=str(self.write())).discover()

    def write(self) -> Path:
        """Write the folder, unless it is there already, and return it."""
        shared = {"root", *Dataset.__dataclass_fields__}
        # A setting that is off is left out, so that adding one keeps the folders that were written without it.
        settings = {name: value for name, value in asdict(self).items() if name not in shared and value is not None}
        key = digest(VERSION, self.name, settings)
        store = workspace() / "cache" / "simulated"
        root = Path(self.root).expanduser() if self.root else store / f"{self.name}-{key[:8]}"
        store.mkdir(parents=True, exist_ok=True)
        note_use(root)
        with FileLock(store / f"{key}.lock"):
            if _key_of(root) == key:
                return root
            if root.exists() and (root.is_file() or any(root.iterdir())):
                raise InputError(
                    f"{root} already holds other data, and data={self.name} would write a simulated cohort there. "
                    "To read that folder add data=bids; to simulate, give data.root a new folder."
                )
            with atomic(root, folder=True) as draft:
                self._write_people(draft)
                generator = {"Name": "pdeeg", "Description": key}
                description = {"Name": f"Simulated: {self.name}", "BIDSVersion": "1.9.0", "GeneratedBy": [generator]}
                write_json(draft / "dataset_description.json", description | {"Keywords": ["simulated"]})
        return root

    def _write_people(self, root: Path) -> None:
        rows = []
        for number in range(self.n_per_group * len(self.groups)):
            subject, group = f"sub-{number + 1:03d}", self.groups[number % len(self.groups)]
            person = self.person(np.random.default_rng(derive_seed(self.seed, subject)), group)
            rows.append({"participant_id": subject, "group": group, **person.row})
            self._write_recording(root / subject / "eeg", f"{subject}_task-{self.task}", person)
        _write_tsv(root / "participants.tsv", pd.DataFrame(rows))

    def _write_recording(self, folder: Path, stem: str, person: Person) -> None:
        folder.mkdir(parents=True)
        limit = 1000.0
        signals = [
            edfio.EdfSignal(row, self.sfreq, label=name, physical_dimension="uV", physical_range=(-limit, limit))
            for name, row in zip(self.channels, person.eeg.clip(-limit, limit), strict=True)
        ]
        edfio.Edf(signals).write(folder / f"{stem}_eeg.edf")
        sidecar = {"TaskName": self.task, "SamplingFrequency": self.sfreq, "PowerLineFrequency": 50}
        write_json(folder / f"{stem}_eeg.json", sidecar | {"EEGReference": "n/a", "SoftwareFilters": "n/a"})
        _write_tsv(folder / f"{stem}_channels.tsv", pd.DataFrame({"name": self.channels, "type": "EEG", "units": "uV"}))
        if person.events is not None:
            _write_tsv(folder / f"{stem}_events.tsv", person.events)


def _write_tsv(path: Path, table: pd.DataFrame) -> None:
    table.to_csv(path, sep="\t", index=False, na_rep="n/a", lineterminator="\n")


def _key_of(root: Path) -> str | None:
    try:
        return json.loads((root / "dataset_description.json").read_bytes())["GeneratedBy"][0]["Description"]
    except (OSError, ValueError, LookupError, TypeError):
        return None
