import os
import time
from types import SimpleNamespace

import pytest

from pdeeg.base import parallel
from pdeeg.base.errors import InputError
from pdeeg.base.parallel import Compute


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(parallel, "_SECONDS_WORTH_SHARING", -1)


def test_quick_jobs_stay_in_this_process_and_in_order():
    assert list(Compute(2).map(lambda n: (n, os.getpid()), range(5))) == [(n, os.getpid()) for n in range(5)]
    assert list(Compute(2).map(abs, [])) == []


@pytest.mark.parametrize(("n_jobs", "threaded"), [(1, False), (2, True)])
def test_one_worker_or_threaded_jobs_start_no_process(eager, n_jobs, threaded):
    assert set(Compute(n_jobs).map(lambda _: os.getpid(), range(3), threaded=threaded)) == {os.getpid()}


@pytest.mark.parametrize(
    ("seconds", "shared"), [([12, 0.1, 0.1, 0.1], []), ([12, 8, 8, 8], [2, 3]), ([600] * 4, [1, 2, 3])]
)
def test_workers_start_for_slow_jobs_and_not_for_slow_imports(monkeypatch, seconds, shared):
    spent = []
    monkeypatch.setattr(parallel, "time", SimpleNamespace(monotonic=lambda: sum(spent)))
    monkeypatch.setattr(parallel, "_in_workers", lambda function, items, workers: items)
    outcomes = Compute(2).map(lambda number: spent.append(seconds[number]), range(4))
    assert [number for number in outcomes if number is not None] == shared


@pytest.mark.slow
def test_jobs_handed_to_workers_midway_keep_their_order(monkeypatch):
    def job(number):
        time.sleep(0.3 if number == 2 else 0.001)
        return number, os.getpid()

    monkeypatch.setattr(parallel, "_SECONDS_WORTH_SHARING", 0)
    numbers, processes = zip(*Compute(2).map(job, range(6)), strict=True)
    assert numbers == tuple(range(6))
    assert processes[:2] == (os.getpid(),) * 2
    assert os.getpid() not in processes[2:]


@pytest.mark.slow
def test_a_workers_message_reaches_the_user_and_new_workers_can_start(eager):
    def job(number):
        raise InputError("Mend the file.")

    with pytest.raises(InputError, match=r"^Mend the file\.$"):
        list(Compute(2).map(job, range(2)))
    assert list(Compute(2).map(abs, [-1, -2])) == [1, 2]
