import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import pdeeg
from pdeeg.base import numba_cache
from pdeeg.base.numba_cache import ensure_numba_cache

USE = """
import numpy, pdeeg.signal
print(pdeeg.signal.__file__)
pdeeg.signal.direct_quadrature(numpy.sin(numpy.arange(200.0)), 100.0)
"""


@pytest.mark.slow
def test_kernels_run_and_are_cached_where_install_and_home_are_read_only(tmp_path):
    # A file in each folder's place stops even root, whom permissions do not.
    package = shutil.copytree(
        Path(pdeeg.__file__).parent, tmp_path / "pdeeg", ignore=shutil.ignore_patterns("__pycache__")
    )
    for blocked in (tmp_path / "home", *(init.with_name("__pycache__") for init in package.rglob("__init__.py"))):
        blocked.touch()
    settings = {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path), "PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", USE], env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(str(package))
    assert list(tmp_path.glob("pdeeg-numba-*/signal_*/quadrature*.nbc"))


@pytest.fixture
def chosen(tmp_path, monkeypatch):
    """Return the cache folder that is set when only some places can be written."""

    def choose(writable, **variables):
        with monkeypatch.context() as patch:
            patch.setattr(os, "environ", variables)
            patch.setattr(tempfile, "tempdir", str(tmp_path))
            patch.setattr(numba_cache, "_writable", lambda folder: folder.name in writable)
            patch.delitem(sys.modules, "numba", raising=False)
            ensure_numba_cache()
        return variables.get("NUMBA_CACHE_DIR")

    return choose


def test_numba_keeps_to_its_own_places_while_one_can_be_written(chosen):
    assert chosen(["numba"]) is None
    assert chosen(["__pycache__", "site-packages"]) is None
    assert chosen(["mine"], NUMBA_CACHE_DIR="mine") == "mine"
    assert chosen(["__pycache__"]) is not None  # A checkout beside a read-only MNE


def test_the_temporary_cache_is_used_again_unless_others_can_write_to_it(chosen):
    first = Path(chosen([]))
    assert chosen([]) == str(first)
    first.chmod(0o777)
    second = Path(chosen([]))
    assert second != first and second.stat().st_mode & 0o777 == 0o700
