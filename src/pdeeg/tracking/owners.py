"""Ending the runs of processes that died without a word.

A run's tag ``owner`` names a mark in the workspace, which its process keeps alive. Runs from other workspaces have no
mark here, and are never touched.
"""

from pathlib import Path

from filelock import FileLock

from pdeeg.base.files import digest
from pdeeg.base.presence import Presence, forget, marks
from pdeeg.base.workspace import workspace
from pdeeg.tracking.store import Store, tracking_uri, without_password

TAG = "owner"


def become_owner(store: Store) -> Presence:
    """Mark the runs of dead owners KILLED, and return the presence of a new one."""
    folder = _folder(store)
    with FileLock(folder / "turn"):
        for mark, alive in marks(folder).items():
            if not alive:
                _end_runs(store, mark.stem)
                forget(mark)
    return Presence(folder)


def _folder(store: Store) -> Path:
    return workspace() / "cache" / ".owners" / digest(without_password(tracking_uri()), store.experiment_id)


def _end_runs(store: Store, owner: str) -> None:
    running = f"tags.{TAG} = '{owner}' and attributes.status = 'RUNNING'"
    for run in store.client.search_runs([store.experiment_id], running):
        store.client.set_tag(run.info.run_id, "error", "Its process was killed, or lost touch with the store.")
        store.client.set_terminated(run.info.run_id, "KILLED")
