"""How much of a file is sound, when it is shorter or longer than its header says.

| Fault | What is read | Notice |
|---|---|---|
| Cut EDF, BDF, BrainVision, `.fdt`, FIF or Nihon Kohden | Whole records, samples, buffers or epochs | `truncated` |
| Padding after the stated end | The stated length | `padded` |
| An EDF record count of -1, of 0, or too low | Every whole record | `unfinished`, `partial_record` |
| No `.vmrk` | The signal, without events or pauses | `no_markers` |

These are errors: a cut within a header, a `.set`, a `.fif.gz`, an EDF of annotations alone, or samples stored channel
by channel; a cut EGI `.raw`, Neuroscan, Curry or GDF file; a header that is wrong about the length of a record.

Samples carry no checksum, so damage to them or to a scale factor is not found. In plain EDF, a wrong record length can
pass for a cut. Most BrainVision headers give no length: a cut is then found only within a sample or before a marker,
and padding is read as a flat signal.
"""

from pathlib import Path

from pdeeg.base.errors import Notice
from pdeeg.data.readers import header
from pdeeg.data.readers.header import Damaged, wrong_size


def cut_notice(path: Path, kept: float, stated: float | None = None) -> Notice:
    """Say that ``kept`` seconds are read, of the ``stated`` ones if the file gives its length."""
    lost = "Whatever followed is lost" if stated is None else f"The last {stated - kept:g} s of {stated:g} s are lost"
    message = f"{path.name} is cut short (truncated), and its first {kept:g} s are read. {lost}."
    return Notice("truncated", f"{message} If it was whole when it was recorded, copy it again.")


def padding_notice(path: Path, n_bytes: int) -> Notice:
    message = f"{path.name} has {n_bytes:,} bytes after the end that its header gives. They are ignored."
    return Notice("padded", message)


def is_blank(path: Path, start: int) -> bool:
    """Whether a file only repeats one byte from ``start`` on, as writers pad."""
    with path.open("rb") as file:
        file.seek(start)
        filler = file.read(1)
        while chunk := file.read(header.CHUNK_BYTES):
            if chunk.strip(filler):
                return False
    return True


def sound_samples(
    path: Path, frame: int, stated: int, sfreq: float, multiplexed: bool, step: int = 1
) -> tuple[int, list[Notice]]:
    """Return how many samples to read from a file of bare samples, which take ``frame`` bytes for all channels.

    ``stated`` is 0 if the header gives no length. A cut file is read to a multiple of ``step``, an epoch's length.
    """
    size = path.stat().st_size
    held, extra = size // (frame * step) * step, size - stated * frame
    if not held:
        raise Damaged(f"{path.name} holds no whole {'epoch' if step > 1 else 'sample'}: it is truncated")
    if not extra or (not stated and not size % frame):
        return held, []
    if stated and extra > 0:
        if extra >= frame and not is_blank(path, stated * frame):  # The samples may be wider than the header says.
            raise wrong_size(path, stated * frame)
        return stated, [padding_notice(path, extra)]
    if not multiplexed:
        raise Damaged(f"{path.name} is truncated, and stored channel by channel, so that no part has all channels")
    return held, [cut_notice(path, held / sfreq, stated / sfreq if stated else None)]
