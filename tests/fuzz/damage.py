"""Damage that knows a format's fields, and damage that does not."""

import re
import struct
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate, pairwise
from pathlib import PurePath
from typing import NamedTuple

from hypothesis import strategies as st

from tests.fuzz.originals import originals


def _each(text):
    return [word.encode() for word in text.split("|")]


NUMBERS = _each("|0|-1|1|2|3|-0|0.5|1,5|.|-|+|007|255|2048|65536|99999999|-9999999|2147483648|1e9|1e18|1e308|-1e308")
NUMBERS += [*_each("1e999|1e-9|1e-308|5e-324|nan|inf|-inf|1_0|0x10|²|٣|①|\u22121"), b"9" * 30, b"9" * 400, b"9" * 5000]
TIMES = _each("24:00:00|23:59:60|99:99:99|0:0|12:00 AM|13:00:00 PM|-1:00:00|1:2:3:4|00.00.00|31.02.20|29.02.yy")
TIMES += _each("0000-00-00|0001-01-01T00:00:00+14:00|9999-12-31 23:59:59|31/02/2020 01:00:00|99991231235959999999")
WORDS = _each("n/a|W|REM|N2|?|Stage|Time|Epoch|Duration|onset|min|ms|h|subject|file|session|site|group|BAD|EDF+D|EEG")
WORDS += [
    *_each("EDF Annotations|ASCII|INT_16|..|/|~|~nobody0|a.vhdr|İ|ß|\ufeff|\u2028|\x85|&#0;|&x;|%s|{0}"),
    b"a" * 300,
]
MARKS = [*_each("\n|\r|\t| |,|;|\"|'|=|[|]|(|<|>|#|:|-|\\|\0|\x14|\x15|sep=\n"), b"|", b"\xff", b"\xff\xfe", b"\x81"]
JSON = _each('null|true|0|-1|0.5|1e308|1e999|1e-320|NaN|-Infinity|""|"n/a"|"50"|"\\ud800"|"\\u0000"|[]|{}|[[]]|[1,2]')
JSON += [*_each('["a",1]|[{}]|{"a":null}|1e9|1e18|2|600'), b"9" * 400, b"9" * 5000, b"[" * 5000 + b"]" * 5000]
INTEGERS = [0, 1, 2, 5, 8, 14, 15, 255, 2**15, 2**16 - 1, 2**16, 2**24, 2**28, 2**31 - 1, 2**31, 2**32 - 2, 2**32 - 1]
BINARY = [struct.pack("<I", n) for n in INTEGERS] + [struct.pack("<H", n) for n in INTEGERS if n < 2**16]
BINARY += [struct.pack("<d", float(x)) for x in ("nan", "inf", "-1", "1e308", "1e-308", "1e12")]
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp932", "cp037", "utf-7"]

_TOKENS = [rb"\d+(\.\d+)?", rb"\d[\d:./T-]{4,}", rb"[A-Za-z_]+", rb'[^\s,;=<>"]+', rb"[^\n]*\n", rb"<[^<>]*>"]
_JSON_VALUES = [rb'"[^"]*"', rb"(?<= )[\w.-]+", rb"\{[^{}]*\}", rb"\[[^][]*\]", rb"(?s).+"]
_BINARIES = (".set", ".xls", ".xlsx", ".eeg", ".fdt")


class Edit(NamedTuple):
    """Put ``new``, so many ``times``, in place of the bytes from ``start`` to ``stop``."""

    part: str
    start: int
    stop: int
    new: bytes
    times: int = 1


@dataclass(frozen=True)
class Case:
    family: str
    name: str
    edits: tuple[Edit, ...] = ()
    encoding: str | None = None

    @property
    def original(self):
        return originals(self.family)[self.name]

    def files(self):
        parts = dict(self.original.parts)
        for part, start, stop, new, times in sorted(self.edits, reverse=True):
            parts[part] = parts[part][:start] + new * times + parts[part][stop:]
        for part in parts:
            if self.encoding and PurePath(part).suffix not in (*_BINARIES, ".edf", ".bdf"):
                parts[part] = parts[part].decode(errors="replace").encode(self.encoding, "replace")
        return self.original.pack(parts) | dict(self.original.intact)

    def simpler(self):
        """Yield this case with one change undone."""
        if self.encoding:
            yield replace(self, encoding=None)
        for at in range(len(self.edits)):
            yield replace(self, edits=self.edits[:at] + self.edits[at + 1 :])


def _spans(patterns, data):
    return [spans for pattern in patterns if (spans := [found.span() for found in re.finditer(pattern, data)])]


def _edf_fields(data):
    n = int(data[252:256])
    main = list(pairwise(accumulate([8, 80, 80, 8, 8, 8, 44, 8, 8, 4], initial=0)))
    widths = [width for width in (16, 80, 8, 8, 8, 8, 8, 80, 8, 32) for _ in range(n)]
    signals = list(pairwise(accumulate(widths, initial=256)))
    return [main, main[-3:], signals, signals[-2 * n : -n]]


def _xls_fields(data):
    """The container's header and directory, and each record's type, length and first words."""
    records, at = [], 512
    while (head := struct.unpack_from("<HH", data, at))[0]:
        records.append([(word, word + 2) for word in range(at, at + 4 + min(head[1], 14), 2)])
        at += 4 + head[1]
    container = [(word, word + 4) for word in (*range(24, 84, 4), *range(len(data) - 1024, len(data) - 256, 4))]
    return [container, *([span for record in some for span in record] for some in (records, records[-50:]))]


def _field_edits(part, data):
    def put(groups, values, fit=lambda new, start, stop: (stop, new)):
        spans = st.sampled_from(groups).flatmap(st.sampled_from)
        return st.builds(lambda span, new: Edit(part, span[0], *fit(new, *span)), spans, values)

    def overwrite(new, start, stop):
        return start + len(new), new

    suffix = PurePath(part).suffix
    numbers = st.sampled_from(NUMBERS) | st.integers(-9, 9999).map(lambda n: b"%d" % n)
    text = numbers | st.sampled_from(TIMES) | st.sampled_from(WORDS) | st.sampled_from(MARKS)
    if suffix in (".edf", ".bdf"):
        fields = put(_edf_fields(data), text, lambda new, start, stop: (stop, new.ljust(stop - start)[: stop - start]))
        notes = _spans([rb"(?<=[+\x15])\d+(?=[\x14\x15])"], data)
        return fields | put(notes, text.map(lambda new: new + b"\x14\x14"), overwrite) if notes else fields
    if suffix == ".xls":
        return put(_xls_fields(data), st.sampled_from(BINARY), overwrite)
    if suffix in _BINARIES:  # Tags, sizes and offsets are words with a zero in them, which samples seldom have.
        words = [(at, at + 4) for at in range(0, len(data), 4) if 0 < data[at : at + 4].count(0) < 4]
        return put([words or [(0, 4)]], st.sampled_from(BINARY), overwrite)
    if suffix == ".json":
        return put(_spans(_JSON_VALUES, data), st.sampled_from(JSON))
    spans = st.sampled_from(_spans(_TOKENS, data)).flatmap(st.sampled_from)
    repeats = st.builds(lambda s, n: Edit(part, *s, data[slice(*s)], n), spans, st.sampled_from([0, 2, 3, 3000]))
    return put(_spans(_TOKENS[:1], data) or [[(0, 0)]], numbers) | put(_spans(_TOKENS, data), text) | repeats


def _byte_edits(part, data):
    at, junk = st.sampled_from(range(len(data) + 1)), st.binary(min_size=1, max_size=8) | st.sampled_from(MARKS)
    return st.one_of(
        st.builds(lambda at, new: Edit(part, at, at + len(new), new), at, junk),
        st.builds(lambda at, n, new: Edit(part, at, at + n, new), at, st.integers(0, 60), junk),
        st.builds(lambda at, new, n: Edit(part, at, at, new, n), at, junk, st.sampled_from([1, 512, 50_000])),
        st.builds(lambda at, zeros: Edit(part, at, len(data), b"\0", zeros), at, st.sampled_from([0, 0, 4096])),
    )


@cache
def _edits(family, name, part):
    data = originals(family)[name].parts[part]
    return _field_edits(part, data), _byte_edits(part, data)


@st.composite
def cases(draw, family):
    """One to three edits, two in three of them to a field, and now and then another encoding."""
    name = draw(st.sampled_from(list(originals(family))))
    edits = []
    for _ in range(draw(st.sampled_from([1, 1, 2, 3]))):
        fields, anywhere = _edits(family, name, draw(st.sampled_from(list(originals(family)[name].parts))))
        edits.append(draw(draw(st.sampled_from([fields, fields, anywhere]))))
    return Case(family, name, tuple(edits), draw(st.sampled_from([None] * 50 + ENCODINGS)))
