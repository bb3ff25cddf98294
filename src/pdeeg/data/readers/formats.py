"""Which paths are recordings, and which files belong to each."""

import os
import re
from pathlib import Path

from pdeeg.data.readers.header import beside

# The formats that are left to MNE, each with its reader in `mne.io`.
MNE_READERS = {
    ".ahdr": "read_raw_brainvision",
    ".cdt": "read_raw_curry",
    ".cnt": "read_raw_cnt",
    ".dat": "read_raw_curry",
    ".data": "read_raw_nicolet",
    ".eeg": "read_raw_nihon",
    ".gdf": "read_raw_gdf",
    ".lay": "read_raw_persyst",
    ".mat": "read_raw_fieldtrip",
    ".mefd": "read_raw_mef",
    ".mff": "read_raw_egi",
    ".nedf": "read_raw_nedf",
    ".nxe": "read_raw_eximia",
    ".raw": "read_raw_egi",
    ".ds": "read_raw_ctf",
    **dict.fromkeys((".con", ".sqd"), "read_raw_kit"),
    **dict.fromkeys((".ns2", ".ns3", ".ns4", ".ns5", ".ns6"), "read_raw_nsx"),
}
_KNOWN = (".edf", ".bdf", ".vhdr", ".set", ".fif", ".fif.gz", *MNE_READERS)
_FOLDERS = (".mff", ".mefd", ".ds")
# Files of all sorts end like these, so the name alone makes no recording.
_SHARED = (".eeg", ".dat", ".data", ".raw", ".mat", ".con")
SUFFIXES = tuple(suffix for suffix in _KNOWN if suffix not in _SHARED)

# A file that is part of a recording, and the endings of the file that is opened for it.
_PARTS = {
    ".eeg": (".vhdr", ".ahdr"),
    ".dat": (".vhdr", ".lay", ".set"),
    ".vmrk": (".vhdr",),
    ".fdt": (".set",),
    **dict.fromkeys((".dap", ".rs3", ".cef"), (".dat",)),
    **dict.fromkeys((".cdt.dpa", ".cdt.dpo", ".cdt.cef"), (".cdt",)),
}
_CURRY = (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo", ".dap", ".rs3", ".cef", ".ceo")
_COMPANIONS = {
    ".eeg": (".21E", ".PNT", ".LOG"),
    ".data": (".head",),
    ".ahdr": (".amrk",),
    ".cdt": _CURRY,
    ".dat": _CURRY,
}


def suffix_of(path: Path) -> str:
    """Return the ending that tells a file's format, in lower case. It may have two parts, as ``.fif.gz`` has."""
    both = "".join(path.suffixes[-2:]).lower()
    return both if both in _KNOWN or both in _PARTS else path.suffix.lower()


def stem_of(path: Path) -> str:
    """Return a file's name without the ending that tells its format."""
    return path.name[: len(path.name) - len(suffix_of(path))]


def main_file(path: Path) -> Path:
    """Return the file to open for a path, which may name a part: ``a.vhdr`` for BrainVision's ``a.eeg``."""
    found = (beside(path, stem_of(path) + suffix) for suffix in _PARTS.get(suffix_of(path), ()))
    return next(filter(None, found), path)


def is_recording(path: Path) -> bool:
    """Whether a file or folder is a recording. Of a recording's several files, one is."""
    suffix = suffix_of(path)
    if suffix not in _KNOWN or any(parent.suffix.lower() in _FOLDERS for parent in path.parents[:2]):
        return False
    if path.is_dir():
        return suffix in _FOLDERS
    if suffix not in _SHARED:
        return not (suffix == ".fif" and _is_later_part(path))
    if not path.is_file() or main_file(path) != path:
        return False
    head = first_bytes(path)
    return {
        ".eeg": head.startswith((b"EEG-", b"QI-", b"DAE-")),  # Nihon Kohden names the machine.
        ".dat": is_bci2000(path) or bool(beside(path, path.stem + ".dap")),
        ".data": bool(beside(path, path.stem + ".head")),
        ".raw": head[:3] == b"\0\0\0" and b"\2" <= head[3:4] <= b"\7",  # EGI's version number
        ".con": head.startswith(b"\x10\0\0\0"),
    }.get(suffix, False)


def _is_later_part(path: Path) -> bool:
    """MNE splits a large FIF into ``a.fif``, ``a-1.fif`` and so on. Each part ends with the name of the next."""
    if not (found := re.fullmatch(r"(.*)-(\d+)((?:_[a-z]+)?\.fif)", path.name)):
        return False
    start, number, end = found.groups()
    for name in (f"{start}-{int(number) - 1:0{len(number)}}{end}", f"{start}-{int(number) - 1}{end}", start + end):
        if (before := path.with_name(name)).is_file():
            with before.open("rb") as file:
                file.seek(max(0, before.stat().st_size - 4096))
                return os.fsencode(path.name) in file.read()
    return False


def is_bci2000(path: Path) -> bool:
    return first_bytes(path).startswith((b"BCI2000V", b"HeaderLen"))


def first_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(16)
    except OSError:
        return b""


def companions(path: Path) -> list[Path]:
    """Return what MNE may read besides the samples: all that a folder holds, or the files of the same name."""
    if path.is_dir():
        inside = (file for file in path.rglob("*") if file.is_file() and not file.name.startswith("."))
        return sorted(inside, key=Path.as_posix)
    found = (beside(path, stem_of(path) + suffix) for suffix in _COMPANIONS.get(suffix_of(path), ()))
    return list(filter(None, found))
