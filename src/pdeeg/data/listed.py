"""The cohort table that the Python API writes for a list of recordings."""

from dataclasses import dataclass, replace
from pathlib import Path

from pdeeg.data.cohort import Source
from pdeeg.data.single import single_source
from pdeeg.data.table import TableDataset


@dataclass(kw_only=True)
class ListedDataset(TableDataset):
    """A cohort table whose recordings keep what their BIDS sidecars say: bad channels, channel types and the mains."""

    def _source(self, subject: str, file: str, row: dict[str, str], folder: Path, place: str) -> Source:
        source = super()._source(subject, file, row, folder, place)
        beside = single_source(source.path)
        return replace(source, not_eeg=beside.not_eeg, bad_channels=beside.bad_channels, line_freq=beside.line_freq)
