"""One run in MLflow, from its start to its end."""

import json
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from mlflow import MlflowClient
from mlflow.entities import Dataset, DatasetInput, InputTag, Metric, Param, RunTag

from pdeeg.base.errors import InputError
from pdeeg.evaluate.result import RunInfo, RunResult
from pdeeg.tracking import records
from pdeeg.tracking.model import describe_model
from pdeeg.tracking.store import STORE_ERRORS, open_store, without_password

# Not folds/, which is large and stays in the run's folder.
_ARTIFACTS = ["config.yaml", "run.json", "metrics.json", "predictions.csv", "windows.csv.gz", "folds.csv"]
_ARTIFACTS += ["history.csv", "quality.csv", "report.html", "plots", "model"]


class TrackedRun:
    """A run that `tracked` has started. ``id`` is its MLflow run id."""

    def __init__(self, client: MlflowClient, run_id: str) -> None:
        self.id = run_id
        self._client = client

    def describe(self, info: RunInfo) -> None:
        """Set the run's name and tags. Call it again once the data's fingerprint is known."""
        self.tag(records.info_tags(info))
        if info.fingerprint:
            name = f"{info.data}: {info.label}" if info.label else info.data
            dataset = Dataset(name[:250], info.fingerprint[:36], "code", json.dumps({"tags": {"data": info.data}}))
            self._client.log_inputs(self.id, [DatasetInput(dataset, [InputTag("mlflow.data.context", "eval")])])

    def tag(self, tags: Mapping[str, object]) -> None:
        self._client.log_batch(self.id, tags=[RunTag(name, records.as_text(value)) for name, value in tags.items()])

    def log_files(self, folder: Path, names: Iterable[str]) -> None:
        """Copy those of the named files and folders that exist."""
        for name in names:
            if (folder / name).is_file():
                self._client.log_artifact(self.id, str(folder / name))
            elif (folder / name).is_dir():
                self._client.log_artifacts(self.id, str(folder / name), name)

    def log_result(self, result: RunResult, folder: Path) -> None:
        """Log the metrics of a result, and the files already written to its folder."""
        now = int(time.time() * 1000)
        metrics = [Metric(name, value, now, step) for name, value, step in records.points(result)]
        try:
            self.describe(result.info)
            self.tag({**records.result_tags(result), "folder": str(folder.resolve())})
            self._client.log_batch(self.id, metrics=metrics)
            if (folder / "model").is_dir():
                describe_model(folder / "model", result, self.id)
            self.log_files(folder, _ARTIFACTS)
        except STORE_ERRORS as error:
            cause = without_password(error).partition("\n")[0]
            raise InputError(
                f"MLflow did not take the results ({cause}). They are safe in {folder}. Check the store and its disk."
            ) from error


def adopt(run_id: str, parent: str) -> None:
    """Nest an earlier run under another parent, if the store still has it."""
    with suppress(*STORE_ERRORS):
        open_store().client.set_tag(run_id, "mlflow.parentRunId", parent)


@contextmanager
def tracked(info: RunInfo, config: Mapping[str, Any], parent: str | None = None) -> Iterator[TrackedRun]:
    """Start a run, and end it with the block: FINISHED, FAILED with an ``error`` tag, or KILLED by Ctrl-C.

    Parameters
    ----------
    config
        Nested settings, logged as parameters with dotted names.
    parent
        The id of the run to nest this one under.
    """
    store = open_store()
    client = store.client
    tags = records.info_tags(info) | ({"mlflow.parentRunId": parent} if parent else {})
    run = TrackedRun(client, client.create_run(store.experiment_id, tags=tags).info.run_id)
    try:
        client.log_batch(run.id, params=[Param(*setting) for setting in records.flatten(config).items()])
        if info.fingerprint:
            run.describe(info)
        yield run
    except BaseException as error:
        # If the store is down too, the first error is the one to show.
        with suppress(*STORE_ERRORS):
            client.set_terminated(run.id, "KILLED" if isinstance(error, KeyboardInterrupt) else "FAILED")
            run.tag({"error": without_password(f"{type(error).__name__}: {error}".removesuffix(": "))})
        raise
    client.set_terminated(run.id, "FINISHED")
