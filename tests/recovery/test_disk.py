"""A disk that is really full: a small tmpfs where mounting is permitted, and else a limit on a file's size."""

import errno
import resource
import shutil
import sqlite3
import subprocess
from contextlib import closing, contextmanager, suppress

import numpy as np
import pytest

from pdeeg.base.disk import DiskFull, disk_full
from pdeeg.base.files import atomic, write_text

NOISE = np.random.default_rng(0).normal(size=100_000)


@contextmanager
def tmpfs(folder, size):
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", f"size={size}", "tmpfs", folder]
    mounted = shutil.which("mount") and not subprocess.run(mount, capture_output=True).returncode
    try:
        yield mounted
    finally:
        if mounted:
            subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def size_limit(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size or before[0], before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def text(path):
    write_text(path, "x" * NOISE.nbytes)


def array(path):
    with atomic(path) as draft, draft.open("wb") as stream:
        np.save(stream, NOISE)


def estimator(path):
    from pdeeg.models.classical.skops_file import write_estimator

    write_estimator(path, NOISE)


def tensors(path):
    import torch

    from pdeeg.models.networks.checkpoint import write_tensors

    write_tensors(path, {"network": {"weight": torch.from_numpy(NOISE)}}, {})


@pytest.mark.parametrize(
    "write", [text, array, *(pytest.param(one, marks=pytest.mark.slow) for one in (estimator, tensors))]
)
def test_each_writer_names_the_place_and_keeps_the_old_file(write, tmp_path):
    write(tmp_path / "roomy")
    with tmpfs(tmp_path / "disk", "64k") as mounted:
        path = tmp_path / "disk" / "file"
        path.write_text("old")
        with pytest.raises(DiskFull, match=f"{path}.*pdeeg cache"), size_limit(None if mounted else 65536):
            write(path)
        assert [(file.name, file.read_text()) for file in path.parent.iterdir()] == [("file", "old")]


def test_a_full_database_is_told_from_other_errors(tmp_path):
    with closing(sqlite3.connect(tmp_path / "small.db")) as database, pytest.raises(sqlite3.Error) as raised:
        database.executescript("PRAGMA max_page_count = 2; CREATE TABLE t (x); INSERT INTO t VALUES (zeroblob(99999))")
    assert "pdeeg cache" in str(disk_full(raised.value))
    assert disk_full(OSError(errno.EACCES, "Permission denied")) is None


@pytest.mark.slow
def test_a_run_stops_with_one_error_and_carries_on_once_there_is_room(start, quick, runs, tmp_path, monkeypatch):
    home = tmp_path / "disk"
    monkeypatch.setenv("PDEEG_HOME", str(home))
    moments = [
        "pdeeg.tracking.store._create_database",
        "mlflow:MlflowClient.create_run",
        "pdeeg.transforms.cache._write",
    ]
    moments += ["pdeeg.evaluate.fold.fit", "pdeeg.runs.train.write_results", "mlflow:MlflowClient.log_artifact"]
    with tmpfs(home, "16m") as mounted:
        if not mounted:
            pytest.skip("mounting a tmpfs is not permitted here")
        for moment in moments:
            command = start(*quick, hold=(moment, 1)).held()
            with suppress(OSError):
                (home / "filler").write_bytes(bytes(16 << 20))
            output = command.go().ends(1).output
            assert (output.count("Error"), "pdeeg cache" in output) == (1, True), (moment, output)
            assert str(home) in output.partition("Error")[2], (moment, output)
            assert not list(home.rglob("*.partial*"))
            for copy in home.glob("mlartifacts/**/*"):
                assert copy.is_dir() or copy.stat().st_size, moment
            (home / "filler").unlink()
        start(*quick).ends()
        assert len(list(home.glob("runs/*"))) == 1
        statuses = [run.info.status for run in runs()]
        assert (statuses.count("FINISHED"), statuses.count("RUNNING")) == (1, 0)
