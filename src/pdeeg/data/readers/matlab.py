"""Checking a MATLAB file older than version 7.3. SciPy trusts its types and sizes, and a wrong one can crash Python."""

import math
import mmap
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from pdeeg.data.readers.header import MAX_TEXT_BYTES, Damaged, wrong_size

_MATRIX, _COMPRESSED = 14, 15
_PLAIN = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # The element types that hold numbers or text.
_CELL, _STRUCT, _CHAR, _SPARSE, _LAST_NUMERIC = 1, 2, 4, 5, 15
_COMPLEX = 0x800
_BROKEN = "its MATLAB structure is damaged"


def check_matlab(path: Path) -> None:
    with path.open("rb") as file:
        head = file.read(128)
        if head.startswith(b"MATLAB 7.3"):
            raise Damaged("its HDF5 part is missing: it is truncated")
        order = {b"IM": "<", b"MI": ">"}.get(head[126:])
        if order is None:
            raise Damaged("it does not begin with a MATLAB header")
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            at = len(head)
            while at < len(data):
                kind, size = struct.unpack(order + "II", data[at : at + 8].ljust(8, b"\0"))
                at += 8
                if at + size > len(data):
                    raise wrong_size(path, at + size)
                if kind == _MATRIX:
                    _check_matrix(data, at, at + size, order)
                elif kind != _COMPRESSED:
                    raise Damaged(_BROKEN)
                elif size < MAX_TEXT_BYTES // 32:  # A larger one holds samples, and is left to its checksum.
                    stream = zlib.decompressobj()
                    inner = stream.decompress(data[at : at + size], MAX_TEXT_BYTES)
                    if stream.eof:
                        _check_matrix(inner, 8, len(inner), order)
                at += size


def _elements(data: bytes | mmap.mmap, at: int, end: int, order: str) -> Iterator[tuple[int, int, int]]:
    """Yield the type, position and size of each element."""
    while at + 8 <= end:
        kind, size = struct.unpack_from(order + "II", data, at)
        if kind >> 16:  # Up to four bytes share the tag.
            yield kind & 0xFFFF, at + 4, kind >> 16
            at += 8
        elif at + 8 + size > end:
            raise Damaged(_BROKEN)
        else:
            yield kind, at + 8, size
            at += 8 + size + -size % 8


def _check_matrix(data: bytes | mmap.mmap, start: int, end: int, order: str) -> None:
    parts = list(_elements(data, start, end, order))
    if not parts:
        return
    if len(parts) < 3 or parts[0][2] != 8 or any(kind not in _PLAIN and kind != _MATRIX for kind, _, _ in parts):
        raise Damaged(_BROKEN)
    (flags,) = struct.unpack_from(order + "I", data, parts[0][1])
    group, nested = flags & 0xFF, [(at, at + size) for kind, at, size in parts if kind == _MATRIX]
    if group <= _LAST_NUMERIC:  # Objects and function handles have layouts of their own.
        n = math.prod(struct.unpack_from(f"{order}{parts[1][2] // 4}I", data, parts[1][1]))
        if group == _CELL:
            sound = n == len(nested)
        elif group < _CHAR:
            sound = n <= max(len(nested), 1) or (group == _STRUCT and not nested and parts[-1][2] == 0)
        else:
            expected = (6 if group == _SPARSE else 4) + bool(flags & _COMPLEX)
            sound = not nested and len(parts) == expected and (group == _SPARSE or n <= max(parts[3][2], 1))
        if not sound or parts[1][2] < 8:  # Every array has at least two dimensions.
            raise Damaged(_BROKEN)
    for first, last in nested:
        _check_matrix(data, first, last, order)
