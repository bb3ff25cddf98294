"""Fits without a folder of their own, as child runs in MLflow: a search's trials and a study's minor fits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mlflow.entities import Metric, Param, Run, RunTag

from pdeeg.tracking.records import Point, as_text, flatten
from pdeeg.tracking.store import Store


@dataclass(frozen=True)
class Child:
    """A finished fit. ``name`` tells it from its parent's other children."""

    name: str
    tags: Mapping[str, str]
    settings: Mapping[str, Any] = field(default_factory=dict)
    points: Sequence[Point] = ()
    status: str = "FINISHED"


def log_children(store: Store, parent: str, children: Sequence[Child], owner: Mapping[str, str]) -> None:
    """Nest a run under ``parent`` for each child. One that an earlier attempt began is filled in, not added again."""
    client = store.client
    begun = _begun(store, parent) if children else {}
    for child in children:
        tags = {name: as_text(value) for name, value in child.tags.items()} | {"mlflow.parentRunId": parent, **owner}
        run = begun.get(child.name) or client.create_run(store.experiment_id, tags=tags, run_name=child.name)
        run_id, then = run.info.run_id, run.info.start_time
        if "error" in run.data.tags and "error" not in tags:
            client.delete_tag(run_id, "error")
        metrics = [Metric(name, value, then, step) for name, value, step in child.points]
        params = [Param(*item) for item in flatten(child.settings).items()]
        client.log_batch(run_id, metrics, params, [RunTag(*tag) for tag in tags.items() if child.name in begun])
        client.set_terminated(run_id, child.status)


def _begun(store: Store, parent: str) -> dict[str, Run]:
    found: dict[str, Run] = {}
    token = None
    while True:
        where = f"tags.`mlflow.parentRunId` = '{parent}'"
        page = store.client.search_runs([store.experiment_id], where, page_token=token)
        found |= {run.info.run_name: run for run in page if "folder" not in run.data.tags}
        if not (token := page.token):
            return found
