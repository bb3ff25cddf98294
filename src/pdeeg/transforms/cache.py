"""The feature cache: one folder per recording and transform, named by all that its content depends on."""

import json
import math
import mmap
import os
import shutil
import zlib
from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from filelock import FileLock
from numpy.typing import NDArray

from pdeeg.base.errors import InputError
from pdeeg.base.files import PARTIAL, atomic, digest, file_digest, remove, write_json
from pdeeg.base.usage import note_use
from pdeeg.base.workspace import project, workspace
from pdeeg.data import recording as cleaned
from pdeeg.data.events import is_bad
from pdeeg.data.quality import Quality
from pdeeg.data.recording import Recording
from pdeeg.transforms.base import Block, Transform

FORMAT = 1
_ITEM_COLUMNS = ("onset", "duration", "channel", "condition", "stage")


@dataclass(frozen=True)
class Entry:
    """The items of one recording: ``entry.json``, and each array as raw bytes in ``<name>.bin``."""

    folder: Path
    arrays: dict[str, dict[str, Any]]
    n_items: int
    quality: Quality
    tally: dict[str, int] = field(default_factory=dict)

    @classmethod
    def open(cls, folder: Path) -> "Entry | None":
        """Return the entry, or ``None`` if it is absent or fails its checksums."""
        try:
            about = json.loads((folder / "entry.json").read_bytes())
            if about["format"] == FORMAT and all(_crc(folder / name) == crc for name, crc in about["crc32"].items()):
                entry = cls.described(folder, about)
                return entry if entry._describes_its_files() else None
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            pass
        return None

    @classmethod
    def described(cls, folder: Path, about: dict[str, Any]) -> "Entry":
        tally = {name: int(count) for name, count in about.get("tally", {}).items()}
        return cls(folder, about["arrays"], about["n_items"], Quality(**about["quality"]), tally)

    def items(self) -> pd.DataFrame:
        return pd.DataFrame(json.loads((self.folder / "items.json").read_bytes()), columns=_ITEM_COLUMNS)

    def array(self, name: str) -> NDArray[Any] | None:
        # Mapped anew for each batch: open files and resident pages then follow the batch, not the cohort.
        if (about := self.arrays.get(name)) is None:
            return None
        descriptor = os.open(os.path.join(self.folder, f"{name}.bin"), os.O_RDONLY)  # noqa: PTH118 (a hot path)
        try:
            mapped = mmap.mmap(descriptor, 0, access=mmap.ACCESS_READ)
        finally:
            os.close(descriptor)
        return np.frombuffer(mapped, about["dtype"]).reshape(self.n_items, *about["shape"])

    def export(self, folder: Path) -> None:
        """Copy the entry into ``folder``, which can then serve as a mirror."""
        shutil.copytree(self.folder, folder / self.folder.name, dirs_exist_ok=True)

    def _describes_its_files(self) -> bool:
        """No checksum covers ``entry.json`` itself."""
        sizes = {
            name: self.n_items * math.prod(about["shape"]) * np.dtype(about["dtype"]).itemsize
            for name, about in self.arrays.items()
        }
        return sizes == {path.stem: path.stat().st_size for path in self.folder.glob("[!.]*.bin")}


def _mirrors() -> tuple[Path, ...]:
    return tuple(sorted(project().glob("pipeline/features/*")))


@dataclass(frozen=True)
class FeatureCache:
    """Entries are written to ``root``. ``mirrors`` are only read: they hold what ``dvc pull`` brings."""

    root: Path = field(default_factory=lambda: workspace() / "cache" / "features")
    mirrors: tuple[Path, ...] = field(default_factory=_mirrors)

    def find(self, key: str) -> Entry | None:
        note_use(self.root / key)
        return next(filter(None, (Entry.open(folder / key) for folder in (self.root, *self.mirrors))), None)

    def fill(self, key: str, recording: Recording, transform: Transform) -> Entry:
        """Compute an entry, unless another process gets there first."""
        self.root.mkdir(parents=True, exist_ok=True)
        with FileLock(self.root / f".{key}.lock"):
            note_use(self.root / key)
            if found := Entry.open(self.root / key):
                return found
            for abandoned in self.root.glob(f".{key}.*{PARTIAL}"):  # Whoever wrote it no longer holds the lock.
                remove(abandoned)
            with atomic(self.root / key, folder=True, durable=False) as draft:
                about = _write(draft, _checked(recording, transform), transform.dtype)
                quality = Quality(dict(recording.tally), recording.repair.findings)
                about |= {"transform": type(transform).__name__, "quality": asdict(quality)}
                write_json(draft / "entry.json", about)
        return Entry.described(self.root / key, about)


def signal_key(recording: Recording) -> str:
    """Name a recording by its files' content and by what its sidecars say. Paths and labels play no part."""
    source = recording.source
    spans = None if source.spans is None else [asdict(span) for span in source.spans]
    content = [file_digest(path) for path in recording.file.files]
    marks = map(asdict, recording.file.annotations)  # BrainVision keeps them in a file of their own.
    return digest(content, spans, source.not_eeg, source.bad_channels, source.line_freq, *marks, *_further(recording))


def _further(recording: Recording) -> list[object]:
    """Return what else changes the signal. It is empty for most recordings, whose stored keys thus stay valid."""
    file, listed = recording.file, set(map(recording.file.name_of, recording.source.bad_channels))
    names = {event.condition for event in file.annotations}
    artefacts = sorted(name for name in names if is_bad(name) and not name.lower().startswith("bad"))
    return [*file.amendments, *(name for name in file.bad_channels if name not in listed), *artefacts]


def entry_key(signal: str, recording: Recording, transform: Transform) -> str:
    kind = type(transform)
    # A digest ignores the order of keys, but the order of bands is that of the columns.
    settings = {
        name: [*value.items()] if isinstance(value, dict) else value for name, value in transform.settings().items()
    }
    recipe = (kind.__module__, kind.__qualname__, transform.stamp(), settings)
    # The mains frequency in a file's header counts where it changes the notch.
    notch = recording.notch_freqs(recording.source.line_freq or recording.file.line_freq)
    mains = [] if notch == recording.notch_freqs(recording.source.line_freq) else [notch]
    return digest(FORMAT, signal, cleaned.VERSION, asdict(recording.cleaning), recipe, *mains)


def _checked(recording: Recording, transform: Transform) -> Iterable[Block]:
    shape, name = tuple(map(len, transform.axes(recording.cleaning))), type(transform).__name__
    for block in transform.apply(recording):
        if block.values.shape != (len(block.onsets), *shape):
            raise InputError(
                f"{name} gave values of shape {block.values.shape} for {len(block.onsets)} items, but its axes() "
                f"describe items of shape {shape}. Make the two agree."
            )
        if not (np.abs(block.values) <= np.finfo(transform.dtype).max).all():
            raise InputError(
                f"{name} gave values that are not finite for {recording.source.path}, from {block.onsets[0]:g} s on. "
                "Look for flat or huge signals there, and set preprocess.flat or preprocess.reject to drop them."
            )
        if len(block.onsets):
            yield block


def _write(folder: Path, blocks: Iterable[Block], dtype: type[np.floating]) -> dict[str, Any]:
    items: list[tuple[Any, ...]] = []
    arrays: dict[str, dict[str, Any]] = {}
    tally: Counter[str] = Counter()
    with ExitStack() as stack:
        streams = {}
        for block in blocks:
            tally.update(block.tally)
            for name, values, kind in (("values", block.values, dtype), ("row_freqs", block.row_freqs, np.float32)):
                if values is None:
                    continue
                if name not in arrays:
                    arrays[name] = {"dtype": np.dtype(kind).str, "shape": values.shape[1:]}
                    streams[name] = stack.enter_context((folder / f"{name}.bin").open("wb"))
                streams[name].write(np.ascontiguousarray(values, kind).data)
            channels = [""] * len(block.onsets) if block.channels is None else block.channels
            items += [
                (float(onset), float(block.duration), str(channel), block.span.condition, block.span.stage)
                for onset, channel in zip(block.onsets, channels, strict=True)
            ]
    (folder / "items.json").write_text(json.dumps(items), encoding="utf-8")
    checksums = {path.name: _crc(path) for path in sorted(folder.iterdir())}
    return {"format": FORMAT, "n_items": len(items), "arrays": arrays, "crc32": checksums, "tally": dict(tally)}


def _crc(path: Path) -> int:
    value = 0
    with path.open("rb") as stream:
        while chunk := stream.read(1 << 22):
            value = zlib.crc32(chunk, value)
    return value
