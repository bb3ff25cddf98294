import os
import pickle
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import joblib
import pandas as pd
import psutil
import pytest

from pdeeg.base import cluster, parallel
from pdeeg.base.cluster import Dask
from pdeeg.base.errors import InputError
from pdeeg.base.parallel import Compute
from pdeeg.base.remote import SharedJob
from pdeeg.base.slurm import Slurm
from pdeeg.base.workspace import workspace
from pdeeg.config import build
from pdeeg.config.compose import compose
from pdeeg.evaluate.crossval import cross_validate
from pdeeg.evaluate.fold import fit

QUIET = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def dask(spawn, port):
    """A real scheduler, and a way to add workers."""
    address = f"tcp://127.0.0.1:{port}"
    scheduler = spawn("distributed.cli.dask_scheduler", "--port", port, *QUIET)

    def worker(threads=1):
        options = ("--no-nanny", "--nthreads", threads, *QUIET)
        return spawn("distributed.cli.dask_worker", address, *options, OMP_NUM_THREADS="64", NUMBA_NUM_THREADS="64")

    return SimpleNamespace(compute=Dask(address=address, wait=120), scheduler=scheduler, worker=worker)


@pytest.fixture
def thread_counts():
    def ask(_):
        import threadpoolctl
        import torch

        from pdeeg.signal.threads import thread_count

        pools = threadpoolctl.threadpool_info()
        assert "blas" in {pool["user_api"] for pool in pools}
        return {torch.get_num_threads(), thread_count(None), *(pool["num_threads"] for pool in pools)}

    return ask


@pytest.fixture
def sbatch(tmp_path, monkeypatch):
    """Put stand-ins for sbatch and scancel on the PATH."""

    def install(submit):
        for name, text in (("sbatch", submit), ("scancel", f'echo "$1" >> {tmp_path}/cancelled')):
            (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
            (tmp_path / name).chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    return install


def until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def experiment(*words):
    return build.experiment(compose(list(words)))


@pytest.mark.parametrize(("name", "kind"), [("dask", Dask), ("slurm", Slurm)])
def test_the_config_gives_the_defaults_and_starts_nothing(name, kind):
    compute = build.build(compose([f"compute={name}"])["compute"], "compute")
    assert compute == kind() == pickle.loads(pickle.dumps(compute))
    assert list(compute.map(abs, [])) == []
    assert not cluster._clients


def test_a_share_of_the_cores_is_lowered_and_never_raised(monkeypatch):
    monkeypatch.setattr(joblib, "cpu_count", lambda: 8)
    for asked, share in (("", 4), ("64", 4), ("3", 3), ("0", 4)):
        monkeypatch.setenv("OMP_NUM_THREADS", asked)
        assert parallel.thread_share(2) == share
    assert Dask(2)._plan(5, threaded=False) == (4, 5)
    assert Dask(2)._plan(5, threaded=True) == (8, 1)


def test_a_worker_says_what_it_lacks(tmp_path):
    shared_job = SharedJob(b"", cluster.__version__, tmp_path, tmp_path / "unseen", tmp_path, ())
    with pytest.raises(InputError, match=f"does not share {tmp_path}.*shared file system"):
        shared_job._unpack("w")
    with pytest.raises(InputError, match=r"Install 0\.0\.0 there"):
        replace(shared_job, version="0.0.0")._unpack("w")


def test_slurm_needs_sbatch(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="needs sbatch"):
        list(Slurm(host="127.0.0.1").map(abs, [1]))


def test_a_refusal_by_sbatch_is_passed_on(sbatch):
    sbatch("echo 'invalid partition' >&2; exit 1")
    with pytest.raises(InputError, match=r"^sbatch refused the job \(invalid partition\)"):
        list(Slurm(host="127.0.0.1", jobs=2).map(abs, [1]))


def test_an_absent_scheduler_is_named():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            list(Dask(address=address, wait=0.3).map(abs, [1]))


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_result(dask, tiny, tmp_path, monkeypatch, thread_counts):
    import torch

    workers, compute = [dask.worker(), dask.worker()], dask.compute
    until(lambda: len(compute._client().nthreads()) == 2)
    share = max(1, joblib.cpu_count() // 2)
    assert list(compute.map(thread_counts, range(2))) == [{share}] * 2

    def run(where, store):
        words = [*tiny, "model=cwt_cnn", "transform=spectrogram", "model.epochs=3", "cv.n_splits=4"]
        setup = experiment(*words).changed(compute=where)
        return cross_validate(setup.model, setup.extraction.features, setup.cv, 0, where, store).windows

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run, replace(compute, threads=1), tmp_path / "folds")
        until(lambda: running.done() or any(tmp_path.glob("folds/*.checkpoint")))
        assert not running.done(), running.result()
        busy = next(address for address, tasks in compute._client().processing().items() if tasks)
        victim = compute._client().run(os.getpid, workers=[busy])[busy]
        os.kill(victim, signal.SIGKILL)
        assert len(list(tmp_path.glob("folds/*/fold.json"))) < 4
        shared = running.result()
    assert sorted(worker.poll() or 0 for worker in workers) == [-signal.SIGKILL, 0]

    search = experiment(*tiny, "model=logistic", "search=tpe", "search.trials=3", "search.folds=2", "cv.n_splits=2")
    found = {}
    for where in (compute, Compute(1)):
        monkeypatch.setenv("PDEEG_HOME", str(tmp_path / type(where).__name__))  # Each computes its own features.
        setup = search.changed(compute=where, transform=search.transform, model=replace(search.model, compute=where))
        X = setup.extraction.features
        folds = cross_validate(setup.model, X, setup.cv, 0, where)  # Its trials must stay in the one worker left.
        trials = fit(setup.model, X, 0).details_["search"]["trials"]
        found[where] = X.load().tolist(), folds.windows.to_dict(), [trial["losses"] for trial in trials]
    assert found[compute] == found[Compute(1)]

    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        pd.testing.assert_frame_equal(shared, run(Compute(1), None), check_exact=True)
    finally:
        torch.set_num_threads(before)


@pytest.mark.slow
def test_a_cluster_that_cannot_work_says_why(dask):
    dask.compute._client()  # The scheduler is up.
    with pytest.raises(InputError, match=r"No worker came in 1 s.*dask worker tcp://127"):
        list(replace(dask.compute, wait=1).map(abs, [1]))
    crowded = dask.worker(threads=2)
    with pytest.raises(InputError, match="--nthreads 1"):
        list(dask.compute.map(abs, [1]))
    crowded.kill()
    dask.worker()
    outcomes = dask.compute.map(time.sleep, [0, 600])
    next(outcomes)
    dask.scheduler.kill()
    with pytest.raises(InputError, match="scheduler went away"):
        next(outcomes)


@pytest.mark.slow
def test_a_cluster_on_this_machine_starts_once_and_ends(monkeypatch, capfd):
    def refuse(_):
        raise InputError("Mend the file.")

    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    (pid,) = set(Dask(1).map(lambda _: os.getpid(), range(3)))
    assert pid != os.getpid()
    assert list(Dask(1).map(lambda _: list(Dask(1).map(lambda _: os.getpid(), [0])), [0])) == [[pid]]
    assert list(Dask(1).map(lambda _: (workspace(), Path.cwd()), [0])) == [(workspace(), Path.cwd())]
    for process in (psutil.Process(), psutil.Process(pid)):
        assert {link.laddr.ip for link in process.net_connections() if link.status == "LISTEN"} == {"127.0.0.1"}
    with pytest.raises(InputError, match=r"^Mend the file\.$"):
        list(Dask(1).map(refuse, range(3)))
    assert "Mend" not in capfd.readouterr().err
    assert "OMP_NUM_THREADS" not in os.environ
    cluster.close()
    until(lambda: not psutil.pid_exists(pid))


@pytest.mark.slow
def test_slurm_jobs_ask_for_what_was_set_and_are_cancelled(sbatch, tmp_path):
    sbatch(f'cp "$1" {tmp_path}/job; bash {tmp_path}/job > {tmp_path}/log 2>&1 & echo "Submitted batch job 7"')
    settings = {"queue": "short", "cores": 2, "threads": 2, "memory": "2GiB", "walltime": "00:10:00", "jobs": 1}
    compute = Slurm(host="127.0.0.1", wait=20, directives=("--qos=low",), setup=("export SITE=ready",), **settings)
    ((pid, *seen),) = compute.map(lambda _: (os.getpid(), os.environ["SITE"], os.environ["OMP_NUM_THREADS"]), [0])
    assert seen == ["ready", "2"]
    script = (tmp_path / "job").read_text()
    for line in ("-p short", "--cpus-per-task=2", "--mem=2G", "-t 00:10:00", "--qos=low"):
        assert f"#SBATCH {line}\n" in script
    assert "tls://127.0.0.1:" in script
    assert [keys.stat().st_mode & 0o777 for keys in workspace().glob("slurm/.keys-*")] == [0o700]
    cluster.close()
    assert (tmp_path / "cancelled").read_text() == "7\n"
    assert not list(workspace().glob("slurm/.keys-*"))
    until(lambda: not psutil.pid_exists(pid) or psutil.Process(pid).status() == "zombie")


@pytest.mark.slow
def test_local_workers_divide_the_cores_whatever_they_inherit(monkeypatch, thread_counts):
    monkeypatch.setattr(parallel, "_SECONDS_WORTH_SHARING", -1)
    monkeypatch.setenv("OMP_NUM_THREADS", "64")
    found = Compute(2).map(lambda _: (thread_counts(_), parallel.in_worker.get()), range(2))
    assert list(found) == [({max(1, joblib.cpu_count() // 2)}, True)] * 2


@pytest.mark.slow
def test_local_workers_end_with_a_killed_command():
    code = """if True:
        import os, time
        from pdeeg.base import parallel
        parallel._SECONDS_WORTH_SHARING = -1
        list(parallel.Compute(2).map(lambda _: (os.write(1, b"%d\\n" % os.getpid()), time.sleep(600)), range(2)))
    """
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as command:
        workers = [psutil.Process(int(command.stdout.readline())) for _ in range(2)]
        command.kill()
    until(lambda: all(not worker.is_running() or worker.status() == "zombie" for worker in workers))
