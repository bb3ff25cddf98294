import os
from pathlib import Path

import pytest
from filelock import FileLock

from pdeeg.base import presence
from pdeeg.base.presence import Presence, discard, forget, if_free, marks
from pdeeg.runs.folder import claim


def is_held(path):
    with if_free(path) as free:
        return not free


@pytest.fixture
def windows(monkeypatch):
    """Windows' rule: the file of a lock that is held cannot be deleted."""
    unlink = os.unlink

    def refusing(path, **options):
        if str(path).endswith("lock") and Path(path).exists() and is_held(path):
            raise PermissionError(13, "The file is being used by another process", str(path))
        unlink(path, **options)

    monkeypatch.setattr(os, "unlink", refusing)
    monkeypatch.setattr(presence, "_WINDOWS", True)


def test_a_lock_is_deleted_before_another_can_take_it(tmp_path, monkeypatch):
    lock, unlink, held = FileLock(tmp_path / "lock"), os.unlink, []
    lock.acquire()
    with monkeypatch.context() as patch:
        patch.setattr(os, "unlink", lambda path: (held.append(lock.is_locked), unlink(path)))
        discard(lock)
    assert held[0] and not lock.is_locked and not (tmp_path / "lock").exists()


def test_on_windows_a_run_leaves_neither_its_lock_nor_an_empty_folder(tmp_path, windows):
    with claim(str(tmp_path / "done"), "name", "key", overwrite=False) as folder:
        (folder.path / "metrics.json").touch()
    with pytest.raises(KeyboardInterrupt), claim(str(tmp_path / "failed"), "name", "key", overwrite=False):
        raise KeyboardInterrupt
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["done", "metrics.json"]


def test_on_windows_a_mark_is_forgotten_while_its_lock_is_open(tmp_path, windows):
    present = Presence(tmp_path)
    forget(present.mark)
    present.release()
    assert marks(tmp_path) == {}
