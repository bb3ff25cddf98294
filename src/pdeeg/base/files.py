"""Atomic writes, JSON files with a format version, and content hashes."""

import hashlib
import json
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pdeeg.base.disk import disk_full
from pdeeg.base.errors import InputError
from pdeeg.base.flush import flush, flush_all
from pdeeg.base.json_text import parse_json

PARTIAL = ".partial"
# SQLite puts a journal beside its file, and safetensors writes through a temporary file of its own.
_DRAFT = re.compile(rf"\..+\.[0-9a-f]{{8}}(\.old)?\{PARTIAL}(-journal)?|\.tmp[0-9A-Za-z]{{6}}")


@contextmanager
def atomic(target: Path, *, folder: bool = False, durable: bool = True) -> Iterator[Path]:
    """Yield a path to write, which takes the place of ``target`` only if the block ends well.

    What is ``durable`` is on the disk by then. Only what has a checksum and can be made again should go without.
    """
    durable = durable and all(parent.suffix != PARTIAL for parent in target.parents)  # A draft is flushed as a whole.
    created = [parent for parent in target.parents if not parent.exists()]
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}{PARTIAL}")
    old = draft.with_suffix(f".old{PARTIAL}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if folder:
            draft.mkdir()
        yield draft
        if durable:
            flush_all(draft)
        if folder and target.exists():
            target.rename(old)  # Deleting it in place could be cut short, and leave half a folder.
        draft.replace(target)
        if durable:
            for path in (target, *created):
                flush(path.parent)
    except Exception as error:
        if (full := disk_full(error, target)) and full is not error:
            raise full from error
        raise
    finally:
        if os.path.lexists(draft):
            remove(draft)
    remove(old)


def move(source: Path, target: Path) -> None:
    """Rename a file or a folder, such that a power cut finds it whole under one name or the other."""
    flush_all(source)
    source.replace(target)
    for parent in {target.parent, source.parent}:
        flush(parent)


def is_draft(path: Path) -> bool:
    return bool(_DRAFT.fullmatch(path.name))


def clear_drafts(folder: Path, pattern: str = ".*") -> None:
    """Delete the temporary files of interrupted writes. The caller must hold a lock that excludes other writers."""
    for path in list(filter(is_draft, folder.glob(pattern))):
        remove(path)


def remove(path: Path) -> None:
    """Delete a file or a folder, if it is there."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, content: object) -> None:
    write_text(path, json.dumps(content, indent=1, allow_nan=False, ensure_ascii=False) + "\n")


def read_stamped(path: Path, newest: int) -> dict[str, Any]:
    """Read a JSON file of pdeeg's own whose ``format`` is at most ``newest``."""
    try:
        content = parse_json(path.read_text(encoding="utf-8"))
        version = int(content["format"])
    except (OSError, ValueError, KeyError, TypeError, OverflowError) as error:
        raise InputError(f"{path} is missing or damaged ({error}). Run the command that made it again.") from error
    if version > newest:
        raise InputError(f"{path} has format {version}, and this pdeeg reads up to {newest}. Upgrade pdeeg.")
    return content


def plain(value: Any) -> Any:
    """Turn NumPy values and paths into what JSON can hold: the ``default`` of `json.dumps`."""
    return value.tolist() if hasattr(value, "tolist") else os.fspath(value)


def digest(*parts: object) -> str:
    """Return a hash of JSON-like values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=plain).encode()).hexdigest()[:24]


def file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
