"""Which uploaded file is the recording, and the check that reading it opens nothing outside the upload.

pdeeg's own readers of BrainVision and EEGLAB look only beside the header, whatever path it gives. MNE and HDF5 follow
a path wherever it leads, so their files are checked first or refused.
"""

from pathlib import Path

from pdeeg.base.errors import InputError, listing
from pdeeg.data.readers import is_recording, suffix_of
from pdeeg.data.readers.brainvision import is_text
from pdeeg.data.sleep.read import looks_like_hypnogram
from pdeeg.serve.upload import Upload

TAKEN = "EDF, BDF, FIF, BrainVision (.vhdr, .eeg and .vmrk together) or EEGLAB (.set, with its .fdt)"
NOT_TAKEN = "folders (.mff, .ds, .mefd), archives, Persyst, and BrainVision as text or .ahdr"

_UNCHECKED = (".ahdr", ".lay")
_PACKED = (".zip", ".tar", ".tgz", ".7z", ".rar", ".mff", ".ds", ".mefd")
_ELSEWHERE = "Use pdeeg predict for it, or export it as EDF."


def check_self_contained(upload: Upload) -> None:
    """Raise `InputError` for a file that could make a reader open one that was not uploaded."""
    for path in sorted(upload.folder.iterdir()):
        suffix = suffix_of(path)
        if suffix in _PACKED:
            raise InputError(f"{path.name} is a folder or an archive, which the page cannot take. Give {TAKEN}.")
        try:
            unchecked = suffix in _UNCHECKED or (suffix == ".vhdr" and is_text(path))
            leaves = _fif_leaves(path) if suffix in (".fif", ".fif.gz") else _hdf5_leaves(path)
        except Exception as error:  # A damaged file can make a library fail in any way.
            raise InputError(f"{path.name} cannot be read: {error}. Copy or export it again.") from error
        if unchecked:
            raise InputError(f"The page cannot take {path.name}, as such a header can name any file. {_ELSEWHERE}")
        if leaves:
            raise InputError(f"{path.name} names a file that is not among those uploaded. Give all its parts together.")


def recording_of(upload: Upload, staged: bool) -> tuple[Path, Path | None]:
    """Return the file to open and its hypnogram, which for a ``staged`` model may have come among the files."""
    hypnogram, files = upload.hypnogram, upload.files
    if staged and not hypnogram and len(files) > 1:
        scored = [path for path in files if looks_like_hypnogram(path)]
        if len(scored) > 1:
            raise InputError(f"There are several hypnograms: {listing(path.name for path in scored)}. Give one.")
        hypnogram = scored[0] if scored else None
    files = [path for path in files if path != hypnogram]
    recordings = [path for path in files if is_recording(path)]
    if len(recordings) > 1:
        names = listing(path.name for path in recordings)
        raise InputError(f"There are {len(recordings)} recordings: {names}. Give one at a time, or use pdeeg predict.")
    if not recordings and len(files) > 1:
        raise InputError(f"None of {listing(path.name for path in files)} is a recording's main file. Give {TAKEN}.")
    return (recordings or files)[0], hypnogram


def table_of(upload: Upload) -> Path:
    """Return the table of features. What `pdeeg features` wrote beside it may come with it."""
    tables = [path for path in upload.files if path.name != "participants.tsv" and path.suffix.lower() != ".json"]
    if len(tables) != 1:
        raise InputError(f"The model takes one table of features. It got: {listing(p.name for p in upload.files)}.")
    return tables[0]


def _fif_leaves(path: Path) -> bool:
    """Each part of a split FIF names the next. All must be uploaded, and none may come twice."""
    from mne._fiff.open import _get_next_fname, fiff_open  # MNE's own reading, so that the two cannot differ

    unused = set(path.parent.iterdir())
    part: Path | None = path
    while part is not None:
        if part not in unused:
            return True
        unused.remove(part)
        file, tree, _ = fiff_open(part, verbose="error")
        with file:
            part = _get_next_fname(file, part, tree)
    return False


def _hdf5_leaves(path: Path) -> bool:
    """MATLAB's newer files are HDF5, in which a link or an array can lie in another file."""
    import h5py

    if not h5py.is_hdf5(path):
        return False
    with h5py.File(path, "r") as file:

        def leaves(name: str, link: object) -> bool | None:
            if not isinstance(link, h5py.HardLink):
                return True
            item = file[name]
            return True if isinstance(item, h5py.Dataset) and (item.external or item.is_virtual) else None

        return bool(file.visititems_links(leaves))
