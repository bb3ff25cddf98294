import os
import runpy
import sys

import pytest

import pdeeg
from pdeeg.base.parallel import thread_share


@pytest.mark.parametrize(
    ("platform", "asked", "expected"), [("darwin", None, "1"), ("darwin", "4", "4"), ("linux", None, None)]
)
def test_openmp_starts_no_threads_on_macos_unless_asked(monkeypatch, platform, asked, expected):
    with monkeypatch.context() as patch:
        patch.setattr(os, "environ", {"OMP_NUM_THREADS": asked} if asked else {})
        patch.setattr(sys, "platform", platform)
        patch.setattr("pdeeg.base.numba_cache.ensure_numba_cache", lambda: None)
        patch.setattr("pdeeg.base.openmp.let_idle_threads_sleep", lambda: None)  # It would look for macOS libraries.
        runpy.run_path(pdeeg.__file__)
        assert os.environ.get("OMP_NUM_THREADS") == expected
        patch.setattr("joblib.cpu_count", lambda: 8)
        assert thread_share() == int(expected or 8)
