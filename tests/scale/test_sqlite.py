import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from pdeeg.base.errors import InputError
from pdeeg.search import store
from pdeeg.search.store import Store, connect
from pdeeg.search.trial import Trial

SPACE = {"model.C": list(range(32))}
TRIALS = [Trial(number, {"model.C": number}, "complete", [0.1 * number]) for number in range(32)]


@pytest.mark.slow
def test_32_workers_take_turns_at_a_new_file(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_SECONDS_FOR_OTHER_PROGRAMS", 0)  # Any two that met in the file would fail.
    url, start = f"sqlite:///{tmp_path / 'studies.db'}", threading.Barrier(len(TRIALS))

    def add(trial):
        start.wait()
        Store(url, "study", SPACE).add(trial)

    with ThreadPoolExecutor(len(TRIALS)) as pool:
        list(pool.map(add, TRIALS))
    kept = Store(url, "study", SPACE)
    assert [kept.find(trial.number, trial.settings) for trial in TRIALS] == TRIALS


@pytest.mark.slow
def test_a_trial_waits_for_another_program(tmp_path):
    url = f"sqlite:///{tmp_path / 'studies.db'}"
    study = Store(url, "study", SPACE)
    with closing(sqlite3.connect(tmp_path / "studies.db", check_same_thread=False)) as other:
        other.execute("BEGIN EXCLUSIVE")
        threading.Timer(5.5, other.rollback).start()  # Python's own patience is 5 s.
        study.add(TRIALS[0])
    assert Store(url, "study", SPACE).find(0, TRIALS[0].settings) == TRIALS[0]


def test_a_mistyped_folder_is_not_made(tmp_path):
    with pytest.raises(InputError, match="cannot be used"):
        connect(f"sqlite:///{tmp_path / 'typo' / 'studies.db'}")
    assert not (tmp_path / "typo").exists()
