import os
import time

import psutil
import pytest

from pdeeg.base.crew import meanwhile, on_call
from pdeeg.base.errors import InputError
from pdeeg.base.parallel import Compute
from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.runs import workers
from pdeeg.runs.train import train


def worker_pid():
    return on_call.get().start(lambda _: os.getpid(), None).result()


def test_jobs_are_shared_done_once_and_given_in_order(tmp_path):
    def job(number):
        (tmp_path / str(number)).touch(exist_ok=False)
        while number == 0 and not (tmp_path / "1").exists():  # Only a worker can end this wait.
            time.sleep(0.01)
        return number, os.getpid()

    with Compute(2).early(5, []):
        numbers, pids = zip(*Compute(2).map(job, range(40)), strict=True)
        assert numbers == tuple(range(40))
        assert pids[:2] == (os.getpid(), worker_pid())
        assert set(Compute(2).map(lambda _: os.getpid(), range(4), threaded=True)) == {os.getpid()}


def test_a_worker_that_has_grown_is_kept():
    def grow(_):
        os.ballast = b"x" * 400_000_000
        time.sleep(1.1)  # loky looks at the memory once a second.

    with Compute(2).early(5, []):
        pid = worker_pid()
        on_call.get().start(grow, None).result()
        assert worker_pid() == pid


def test_a_workers_error_is_raised_here_and_a_busy_worker_is_ended():
    def fail(_):
        raise InputError("no good")

    with Compute(2).early(5, []):
        pid = worker_pid()
        with pytest.raises(InputError, match="no good"):
            on_call.get().start(fail, None).result()
        on_call.get().start(time.sleep, 600)
        assert meanwhile(lambda _: os.getpid(), None)() == os.getpid()
        assert set(Compute(2).map(lambda _: os.getpid(), range(4))) == {os.getpid()}
    assert on_call.get() is None
    assert not psutil.pid_exists(pid)


@pytest.mark.parametrize(
    ("words", "started"),
    [([], True), (["compute.n_jobs=1"], False), (["model.epochs=1"], False), (["model=logistic"], False)],
)
def test_workers_start_early_only_where_they_pay(words, started, monkeypatch):
    sizes = []
    monkeypatch.setattr("pdeeg.base.crew.Crew.__init__", lambda self, size, modules: sizes.append(size))
    monkeypatch.setattr("pdeeg.base.crew.Crew.dismiss", lambda self: None)
    with workers.early_workers([experiment(compose(["compute.n_jobs=16", "data.duration=4", *words]))]):
        assert sizes == [4] * started


@pytest.mark.slow
def test_a_run_is_the_same_with_early_workers(tiny, home, monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_WORKERS", 0)
    words = [*tiny, "preprocess.channels=[O1,O2]", "model.epochs=2"]
    alone = train(experiment(compose([*words, "compute.n_jobs=1"])))
    shared = experiment(compose([*words, "compute.n_jobs=2"]))
    with workers.early_workers([shared]):
        worker_pid()  # Once it is ready, it takes the final fit.
        shared = train(shared)
    assert shared.result.windows.equals(alone.result.windows)
    weights = [(run.folder / "model" / "network.safetensors").read_bytes() for run in (alone, shared)]
    assert weights[0] == weights[1]
