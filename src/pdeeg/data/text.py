"""Text as people save and type it: in any encoding, letter case and spacing."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from pdeeg.base.errors import InputError

MOST_BYTES = 32_000_000

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp932", "cp949", "gb18030", "big5", "mac_roman"]
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060\u00ad"))


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    """Read a file that is meant to be small."""
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check that it is a file you may open.") from error
    if len(data) > most:
        raise InputError(f"{path} is larger than the limit of {most / 1e6:g} MB. Check that it is the right file.")
    return data


def read_text(path: Path, most: int = MOST_BYTES) -> str:
    """Read a text file of at most ``most`` bytes in any usual encoding. Every line ends in a plain newline."""
    return decode(read_bytes(path, most), path)


def decode(data: bytes, path: Path) -> str:
    """Do what `read_text` does to bytes already read from ``path``."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    try:
        text = data.decode(encoding) if (encoding := marked or _wide(data)) else _narrow(data)
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is cut short or not text ({error}). Save it again as text in UTF-8.") from error
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # Old exporters pad a file, or end it with Ctrl-Z.
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as text in UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _wide(data: bytes) -> str | None:
    """Recognise unmarked UTF-16 by the zero byte beside each digit, separator and Latin letter."""
    head = data[:4096].rstrip(b"\0")  # Padding says nothing.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= max(4 * min(even, odd), len(head) / 16, 1):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _narrow(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    # Lines joined from two files: reading all as one code page would garble the accents of the UTF-8 part.
    mixed = data.decode("utf-8", "surrogateescape")
    stray = len(data) - len(mixed.encode("utf-8", "ignore"))
    if len(data) - len(mixed) >= stray:
        return mixed.translate({0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)})
    # A detector errs on a few accents, which are nearly always Western. Other scripts show as runs of high bytes.
    if not re.search(rb"[\x80-\x9f\xa1-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data):
        return data.decode("cp1252")
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=_CODE_PAGES).best()
    return data.decode(best.encoding if best else "cp1252")


def tidy(text: str) -> str:
    """Drop what the eye cannot see: outer and doubled spaces, zero-width marks, and two ways to write one accent."""
    return " ".join((text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))).split())


def fold(text: str) -> str:
    """Return what two spellings of one name have in common."""
    return unicodedata.normalize("NFKC", tidy(text)).casefold()


def person(subject: str) -> str:
    """Return what two spellings of one id have in common. Zeros count: ``007`` is not ``7``."""
    return fold(subject).replace(" ", "")


def match(name: str, available: Iterable[str]) -> str | None:
    """Find ``name`` among ``available``, forgiving letter case and stray spaces."""
    names = list(available)
    if name in names:
        return name
    wanted = fold(name)
    return next((other for other in names if fold(other) == wanted), None)
