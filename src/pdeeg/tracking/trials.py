"""A search's trials as child runs in MLflow."""

import time
from collections.abc import Mapping
from typing import Any

from mlflow.entities import Metric, Param

from pdeeg.base.errors import InputError
from pdeeg.tracking.records import flatten
from pdeeg.tracking.store import STORE_ERRORS, open_store, without_password

_STATUS = {"complete": "FINISHED", "pruned": "KILLED", "fail": "FAILED"}


def log_trials(parent: str, searches: Mapping[str, Mapping[str, Any]]) -> None:
    """Nest a run under ``parent`` for each trial of the searches, which are named by their fold.

    A trial has the tag ``trial`` and no ``subject_auc``: its loss was used for choosing, and is no result.
    """
    store = open_store()
    try:
        for fold, search in searches.items():
            for trial in search["trials"]:
                tags = {
                    "mlflow.parentRunId": parent,
                    "trial": str(trial["number"]),
                    "fold": fold,
                    "state": trial["state"],
                    "best": str(trial["number"] == search["best"]).lower(),
                } | ({"error": without_password(trial["error"])} if trial["error"] else {})
                name = f"fold {fold}, trial {trial['number']}"
                run = store.client.create_run(store.experiment_id, tags=tags, run_name=name).info.run_id
                now = int(time.time() * 1000)
                metrics = [Metric("inner_brier", loss, now, step) for step, loss in enumerate(trial["losses"])]
                metrics.append(Metric("seconds/trial", trial["seconds"], now, 0))
                store.client.log_batch(run, metrics, [Param(*item) for item in flatten(trial["settings"]).items()])
                store.client.set_terminated(run, _STATUS[trial["state"]])
    except STORE_ERRORS as error:
        cause = without_password(error).partition("\n")[0]
        raise InputError(
            f"MLflow did not take the trials ({cause}). They are in the run's folder. Check the store and its disk."
        ) from error
