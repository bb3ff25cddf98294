"""Each parser through its public door, and what must hold of any result."""

import math
from contextlib import suppress
from datetime import datetime

# pdeeg imports these on first use. Here they load before any limit is set.
import charset_normalizer  # noqa: F401
import h5py  # noqa: F401
import openpyxl  # noqa: F401
import pymatreader  # noqa: F401

from pdeeg.base.errors import InputError
from pdeeg.data.acquisition_stated import stated
from pdeeg.data.bids import BidsDataset
from pdeeg.data.features.dataset import FeatureDataset
from pdeeg.data.readers import EegFile
from pdeeg.data.sleep.hypnogram import STAGES
from pdeeg.data.sleep.read import Recorded, looks_like_hypnogram, read_hypnogram
from pdeeg.data.spreadsheet import read_table
from pdeeg.data.table import TableDataset

START = datetime(2020, 1, 1, 23, 59)


def _finite(spans):
    assert all(math.isfinite(span.onset) and 0 <= span.duration < math.inf for span in spans), spans


def recording(path):
    file = EegFile(path)
    assert math.isfinite(file.sfreq)
    _finite(file.stretches)
    for stretch in (*file.stretches[:2], *file.stretches[-1:]):
        start, stop = round(stretch.onset * file.sfreq), round(stretch.end * file.sfreq)
        assert file.read(file.channels, start, stop).shape == (len(file.channels), stop - start)
    _finite(file.annotations)


def hypnogram(path):
    with suppress(InputError):
        looks_like_hypnogram(path)
    with suppress(InputError):
        _sound(read_hypnogram(path))
    _sound(read_hypnogram(path, recorded=Recorded(1500, 256, START)))


def _sound(night):
    _finite(night.bouts)
    assert math.isfinite(sum(night.stage_seconds.values()) + night.unscored_seconds)
    for start in (None, START):
        night.mismatches(start, 200)
        assert all(0 <= s.onset < s.end <= 200 + 1e-9 and s.stage in STAGES for s in night.spans(start, 200))


def cohort(path):
    with suppress(InputError):
        looks_like_hypnogram(path)
    assert all(isinstance(cell, str) for cell in read_table(path).to_numpy().flat)
    sources, _ = TableDataset(table=str(path)).discover()
    assert all(source.subject and source.path.exists() for source in sources)


def features(path):
    rows = FeatureDataset(root=str(path)).load().sources
    assert all(len(row.values) == len(row.names) and not any(map(math.isinf, row.values)) for row in rows)


def bids(path):
    dataset = BidsDataset(root=str(path.parent), label="group", allow_duplicates=True)
    for source in dataset.load().sources:
        assert source.line_freq is None or 0 < source.line_freq < math.inf
        stated(source, EegFile(source.path))
        recording(source.path)
        _finite(dataset.events(source))
