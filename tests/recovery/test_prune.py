import json
import os
import subprocess
import sys
import time

import psutil
import pytest
from filelock import FileLock

from pdeeg.base.presence import Presence
from pdeeg.base.usage import note_use
from pdeeg.transforms.cache import FORMAT


@pytest.fixture
def cache(own_workspace):
    """Three sound entries of 1 MB, last used 1, 10 and 100 days ago."""
    for days in (1, 10, 100):
        entry = own_workspace / "cache" / "features" / f"aged{days}"
        entry.mkdir(parents=True)
        about = {"format": FORMAT, "crc32": {}, "n_items": 1, "arrays": {"values": {"dtype": "u1", "shape": [10**6]}}}
        (entry / "entry.json").write_text(json.dumps(about | {"quality": {"tally": {}, "findings": {}}}))
        (entry / "values.bin").write_bytes(bytes(10**6))
        for path in (*entry.iterdir(), entry):
            os.utime(path, (time.time() - days * 86400,) * 2)
    return own_workspace / "cache"


def left(cache):
    return sorted(path.name for path in (cache / "features").iterdir() if path.suffix != ".lock")


def test_the_cache_is_shown_by_kind(pdeeg, cache):
    rows = [line.split() for line in pdeeg("cache").out.splitlines()[2:]]
    assert rows == [["features", "3", "3.0", "MB"], ["total", "3", "3.0", "MB"]]


@pytest.mark.parametrize(
    ("words", "kept"),
    [
        ([], ["aged1", "aged10", "aged100"]),
        (["--older-than", "30d"], ["aged1", "aged10"]),
        (["--max-size", "1.5MB"], ["aged1"]),
        (["--all"], []),
    ],
)
def test_pruning_takes_waste_and_then_the_oldest(pdeeg, cache, words, kept):
    (cache / "features" / "damaged").mkdir()
    (cache / "features" / ".dead.0123abcd.partial").mkdir()
    assert pdeeg("cache", "prune", *words).code == 0
    assert left(cache) == kept


def test_what_a_living_job_reads_or_writes_is_kept(pdeeg, cache):
    note_use(cache / "features" / "aged100")
    (cache / "features" / ".busy.0123abcd.partial").mkdir()
    with FileLock(cache / "features" / ".busy.lock"):
        assert "Kept 2 " in pdeeg("cache", "prune", "--all").out
    assert left(cache) == [".busy.0123abcd.partial", "aged100"]


def test_nothing_but_the_cache_is_touched(pdeeg, cache, tmp_path):
    for folder in (tmp_path, cache / "mine"):
        folder.mkdir(exist_ok=True)
        (folder / "precious").write_text("data")
    (cache / "stages").symlink_to(tmp_path)
    (cache / "features" / "link").symlink_to(tmp_path)
    (cache / "features" / "aged1" / "link").symlink_to(tmp_path)
    Presence(cache / ".users").release()
    pdeeg("cache", "prune", "--all")
    assert left(cache) == []
    assert (tmp_path / "precious").exists() and (cache / "mine" / "precious").exists()


@pytest.mark.parametrize("words", [["prune", "--older-than", "30"], ["prune", "--max-size=-1GB"], ["--all"]])
def test_an_unclear_request_removes_nothing(pdeeg, cache, words):
    assert pdeeg("cache", *words).code == 1
    assert len(left(cache)) == 3


WORKERS = """
import os, sys, time
from pathlib import Path
from filelock import FileLock
from pdeeg.base.parallel import _in_workers

def hold(path):
    with FileLock(path):
        Path(f"{path}.{os.getpid()}.held").touch()
        time.sleep(600)

list(_in_workers(hold, sys.argv[1:], 2))
"""


@pytest.mark.slow
def test_the_workers_of_a_killed_command_free_their_locks(tmp_path, until):
    locks = [tmp_path / "a", tmp_path / "b"]
    with subprocess.Popen([sys.executable, "-c", WORKERS, *locks], stderr=subprocess.DEVNULL) as parent:
        try:
            until(lambda: len(list(tmp_path.glob("*.held"))) == 2 or parent.poll() is not None)
            workers = [psutil.Process(int(file.name.split(".")[1])) for file in tmp_path.glob("*.held")]
        finally:
            parent.kill()
    assert len(workers) == 2
    for lock in locks:
        with FileLock(lock, timeout=60) as taken:
            assert taken.is_locked
