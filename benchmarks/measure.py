"""What the benchmarks share: a test signal, timing, peak memory and the table of results."""

import multiprocessing
import platform
import re
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")


@dataclass(frozen=True)
class Row:
    """One measured figure, and its target if it has one."""

    what: str
    measured: str
    target: str = ""
    met: bool = True


def simulated_eeg(n_times: int, sfreq: float, seed: int = 0) -> NDArray[np.float64]:
    """Return a 10 Hz rhythm on a background whose power falls as 1 / f**2 above 1 Hz, in microvolts."""
    freqs = np.fft.rfftfreq(n_times, 1 / sfreq)
    white = np.random.default_rng(seed).standard_normal(n_times)
    background = np.fft.irfft(np.fft.rfft(white) / np.maximum(freqs, 1), n_times)
    return 20 * background / background.std() + 10 * np.sin(2 * np.pi * 10 * np.arange(n_times) / sfreq)


def timed(job: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """Return the least CPU time of `job` in seconds, and its result."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = job()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def folder_megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def distance(found: NDArray, expected: NDArray) -> float:
    """Return the norm of the difference as a share of the norm of `expected`."""
    return float(np.linalg.norm(found - expected) / np.linalg.norm(expected))


def with_peak_memory(job: Callable[[], T]) -> tuple[float, T]:
    """Run a module-level function, or a partial of one, in a fresh interpreter. Return its peak MB, and the result."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        result = pool.submit(job).result()
        return pool.submit(_peak_bytes).result() / 1e6, result


def _peak_bytes() -> int:
    if sys.platform == "linux":
        # getrusage would report the parent's peak, which a child inherits.
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def describe_machine() -> str:
    """Name the processor and the libraries that set the speed."""
    from llvmlite.binding import get_host_cpu_name

    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
    return f"{platform.system()} on {get_host_cpu_name()}; Python {platform.python_version()}, {libraries}"


def print_table(title: str, rows: list[Row]) -> None:
    """Print rows as a Markdown table."""
    cells = [("What", "Measured", "Target")]
    cells += [
        (row.what, row.measured, row.target and f"{row.target}: {'met' if row.met else 'MISSED'}") for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    padded = [[cell.ljust(width) for cell, width in zip(line, widths, strict=True)] for line in cells]
    padded.insert(1, ["-" * width for width in widths])
    print(f"\n## {title}\n", *(f"| {' | '.join(line)} |" for line in padded), sep="\n", flush=True)
