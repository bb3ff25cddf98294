"""A search's trials as child runs in MLflow."""

from collections.abc import Mapping
from typing import Any

from pdeeg.tracking.children import Child, log_children
from pdeeg.tracking.store import Store, without_password

_STATUS = {"complete": "FINISHED", "pruned": "KILLED", "fail": "FAILED"}


def log_trials(store: Store, parent: str, searches: Mapping[str, Mapping[str, Any]], owner: Mapping[str, str]) -> None:
    """Nest a run under ``parent`` for each trial of the searches, which are named by their fold.

    A trial has the tag ``trial`` and no ``subject_auc``: its loss was used for choosing, and is no result.
    """
    children = [_child(fold, trial, search["best"]) for fold, search in searches.items() for trial in search["trials"]]
    log_children(store, parent, children, owner)


def _child(fold: str, trial: Mapping[str, Any], best: int) -> Child:
    number = trial["number"]
    tags = {"trial": str(number), "fold": fold, "state": trial["state"], "best": str(number == best).lower()}
    if trial["error"]:
        tags["error"] = without_password(trial["error"])
    points = [("inner_brier", loss, step) for step, loss in enumerate(trial["losses"])]
    points.append(("seconds/trial", trial["seconds"], 0))
    return Child(f"fold {fold}, trial {number}", tags, trial["settings"], points, _STATUS[trial["state"]])
