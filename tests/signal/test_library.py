"""What every kernel promises: clear errors, polite threads and light imports."""

import subprocess
import sys
from functools import partial

import numba
import numpy as np
import pytest

from pdeeg.base.errors import InputError
from pdeeg.signal import cwt, cwt_magnitude, vmd
from pdeeg.signal.reference import vmd_with_vmdpy
from pdeeg.signal.threads import for_each_chunk, thread_count

KERNELS = [
    partial(vmd, n_modes=2),
    partial(vmd_with_vmdpy, n_modes=2),
    partial(cwt, sfreq=100, freqs=[10]),
    partial(cwt_magnitude, sfreq=100, freqs=[10]),
]


@pytest.mark.parametrize("kernel", KERNELS, ids=lambda kernel: kernel.func.__name__)
@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([[0, 1, 2], [3, 4, np.nan]], r"NaN \(1 of 6 samples, the first at x\[1, 2\]\)"),
        ([0, -np.inf, 1], r"infinite values .* x\[1\]"),
        ([], "at least 2 samples"),
        (1.0, "at least 2 samples"),
        (np.ones((50, 1)), "Put time last"),
        ([1j, 2j], "real numbers"),
        (["a", "b"], "real numbers"),
        ([[1, 2], [3]], "rectangular"),
        (np.ma.masked_equal([1, 2, 3], 2), "masked"),
    ],
)
def test_bad_signal_is_named(kernel, x, message):
    with pytest.raises(InputError, match=message):
        kernel(x)


def test_default_thread_count_follows_numba(monkeypatch):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 6)
    assert [thread_count(n_jobs) for n_jobs in (None, -1, -2, -99, 3)] == [6, 6, 5, 1, 3]


def test_error_in_a_thread_reaches_the_caller():
    def work(chunk):
        if chunk.start == 4:
            raise InputError("third chunk")

    with pytest.raises(InputError, match="third chunk"):
        for_each_chunk(work, 10, 2, n_jobs=2)


def test_missing_vmdpy_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "vmdpy", None)
    with pytest.raises(InputError, match=r"\[reference\]"):
        vmd_with_vmdpy(np.arange(10), 2)


def test_imports_no_heavy_library():
    code = "import sys, pdeeg.signal.reference; print({'torch', 'mlflow', 'sklearn', 'mne', 'vmdpy'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
