"""Finding the recordings among all else that a folder holds."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pdeeg.base.errors import InputError
from pdeeg.data.readers import is_recording, stem_of

_HIDDEN = (".", "~$", "__MACOSX", "$RECYCLE.BIN", "@eaDir", "System Volume Information", "lost+found")
_NOT_RAW = ("derivatives", "sourcedata")  # BIDS keeps other versions of the same recordings there.


def visible(folder: Path) -> list[Path]:
    """List a folder, without what operating systems and editors leave in it."""
    try:
        return sorted(child for child in folder.iterdir() if not child.name.startswith(_HIDDEN))
    except OSError as error:
        raise InputError(f"{folder} cannot be listed ({error.strerror}). Name a folder that you may open.") from error


def recordings_in(folder: Path) -> list[Path]:
    """Return every recording in a folder and below it, once: no hypnogram, companion file or hidden file."""
    return list(_walk(folder, ()))


def _walk(folder: Path, above: tuple[Path, ...]) -> Iterator[Path]:
    above = (*above, folder.resolve())
    for child in visible(folder):
        if is_recording(child):
            if not (holds_only_stages(child) or _continues_a_fif(child)):
                yield child
        elif child.is_dir() and child.name not in _NOT_RAW and child.resolve() not in above:  # A link may lead back.
            yield from _walk(child, above)


def holds_only_stages(path: Path) -> bool:
    """Tell a hypnogram by its name, or an EDF file by having annotations for its only signal."""
    if re.search(r"hypno(gram)?(?![a-z])", stem_of(path), re.IGNORECASE) and not is_recording(path):
        return path.suffix.lower() != ".json"
    with suppress(OSError), path.open("rb") as file:
        return file.read(272)[252:].split()[:3] in ([b"1", b"EDF", b"Annotations"], [b"1", b"BDF", b"Annotations"])
    return False


def _continues_a_fif(path: Path) -> bool:
    """Tell a later part of a split FIF file, which is read with the first. The part before it ends with its name."""
    if not (part := re.fullmatch(r"(.*-)(\d+)((?:_[a-z]+)?\.fif)", path.name)):
        return False
    head, number, tail = part.groups()
    for name in (f"{head}{int(number) - 1:0{len(number)}d}{tail}", head[:-1] + tail):
        with suppress(OSError), path.with_name(name).open("rb") as file:
            file.seek(max(0, file.seek(0, 2) - 1024))
            return path.name.encode() in file.read()
    return False
