"""A search's trials as child runs in MLflow."""

from collections.abc import Mapping
from typing import Any

from mlflow.entities import Metric, Param, Run, RunTag

from pdeeg.tracking.records import flatten
from pdeeg.tracking.store import Store, without_password

_STATUS = {"complete": "FINISHED", "pruned": "KILLED", "fail": "FAILED"}


def log_trials(store: Store, parent: str, searches: Mapping[str, Mapping[str, Any]], owner: Mapping[str, str]) -> None:
    """Nest a run under ``parent`` for each trial of the searches, which are named by their fold.

    A trial has the tag ``trial`` and no ``subject_auc``: its loss was used for choosing, and is no result.
    One that an interrupted attempt began is filled in, not added again.
    """
    client, begun = store.client, _children(store, parent) if searches else {}
    for fold, search in searches.items():
        for trial in search["trials"]:
            tags = {
                "mlflow.parentRunId": parent,
                "trial": str(trial["number"]),
                "fold": fold,
                "state": trial["state"],
                "best": str(trial["number"] == search["best"]).lower(),
                **owner,
            } | ({"error": without_password(trial["error"])} if trial["error"] else {})
            name = f"fold {fold}, trial {trial['number']}"
            run = begun.get(name) or client.create_run(store.experiment_id, tags=tags, run_name=name)
            run_id, then = run.info.run_id, run.info.start_time
            if "error" in run.data.tags and not trial["error"]:
                client.delete_tag(run_id, "error")
            metrics = [Metric("inner_brier", loss, then, step) for step, loss in enumerate(trial["losses"])]
            metrics.append(Metric("seconds/trial", trial["seconds"], then, 0))
            params = [Param(*item) for item in flatten(trial["settings"]).items()]
            client.log_batch(run_id, metrics, params, [RunTag(*tag) for tag in tags.items() if name in begun])
            client.set_terminated(run_id, _STATUS[trial["state"]])


def _children(store: Store, parent: str) -> dict[str, Run]:
    found: dict[str, Run] = {}
    token = None
    while True:
        where = f"tags.`mlflow.parentRunId` = '{parent}'"
        page = store.client.search_runs([store.experiment_id], where, page_token=token)
        found |= {run.info.run_name: run for run in page}
        if not (token := page.token):
            return found
