"""One run in MLflow, from its start to its end. A store that goes away costs a warning, never the results."""

import json
import shlex
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from mlflow.entities import Dataset, DatasetInput, InputTag, LifecycleStage, Metric, Param, Run, RunTag
from mlflow.exceptions import MlflowException

from pdeeg.base.console import warn
from pdeeg.base.disk import DiskFull, disk_full
from pdeeg.base.errors import InputError, Notice
from pdeeg.base.files import remove
from pdeeg.base.presence import Presence, forget
from pdeeg.base.workspace import workspace
from pdeeg.evaluate.result import RunInfo, RunResult
from pdeeg.tracking import owners, records
from pdeeg.tracking.live import LiveMetrics
from pdeeg.tracking.model import describe_model
from pdeeg.tracking.store import ARTIFACTS, STORE_ERRORS, Store, open_store, tracking_uri, without_password
from pdeeg.tracking.trials import log_trials

# Not folds/, which is large and stays in the run's folder.
_ARTIFACTS = ["config.yaml", "run.json", "metrics.json", "predictions.csv", "windows.csv.gz", "folds.csv"]
_ARTIFACTS += ["history.csv", "quality.csv", "report.html", "plots", "model"]


class TrackedRun:
    """A run that `tracked` has started. ``id`` is its MLflow run id, or "" if the store was away.

    ``trouble`` says why something is missing from the store. Nothing more is sent after that.
    """

    _store: Store
    _owner: Presence | None = None

    def __init__(self) -> None:
        self.id, self.trouble = "", ""
        self._started = 0
        self._folder: Path | None = None
        self._sent: set[records.Point] = set()

    @property
    def whole(self) -> bool:
        return not self.trouble

    def describe(self, info: RunInfo) -> None:
        """Show the run's name and tags early, if the store answers. `log_result` sets them again."""
        if self.whole:
            with suppress(*STORE_ERRORS):
                self._describe(info)

    def tag(self, tags: Mapping[str, object]) -> None:
        if self.whole:
            with self._attempt():
                self._tag(tags)

    def live(self) -> LiveMetrics:
        """Return an observer that logs epochs and folds as they end, inside its ``with`` block."""
        return LiveMetrics(self._log_points)

    def log_files(self, folder: Path, names: Iterable[str]) -> None:
        """Copy those of the named files and folders that exist."""
        self._folder = folder
        if not self.whole:
            return
        try:
            with self._attempt():
                for name in names:
                    if (folder / name).is_file():
                        self._store.client.log_artifact(self.id, str(folder / name))
                    elif (folder / name).is_dir():
                        self._store.client.log_artifacts(self.id, str(folder / name), name)
        except DiskFull:
            remove(workspace() / ARTIFACTS / self.id)  # A copy may be cut short. The next attempt makes them all.
            raise

    def log_result(self, result: RunResult, folder: Path) -> None:
        """Log the metrics of a result, and the files already written to its folder."""
        if (folder / "model").is_dir():
            describe_model(folder / "model", result, self.id)
        if self.whole:
            with self._attempt():
                self._describe(result.info)
                self._tag({**records.result_tags(result), "folder": str(folder.resolve())})
                self._log_points(records.points(result))
        self.log_files(folder, _ARTIFACTS)

    def log_trials(self, searches: Mapping[str, Mapping[str, Any]]) -> None:
        if self.whole and self._owner:
            with self._attempt():
                log_trials(self._store, self.id, searches, {owners.TAG: self._owner.mark.stem})

    def _start(self, info: RunInfo, config: Mapping[str, Any], parent: str | None) -> None:
        with self._attempt():
            self._store = open_store()
            client, self._owner = self._store.client, owners.become_owner(self._store)
            tags = records.info_tags(info) | {owners.TAG: self._owner.mark.stem}
            tags |= {"mlflow.parentRunId": parent} if parent else {}
            earlier = _find(self._store, info.mlflow_run_id)
            run = earlier or client.create_run(self._store.experiment_id, tags=tags)
            self.id, self._started = run.info.run_id, run.info.start_time
            if earlier:
                self._tag(tags)
                client.update_run(self.id, "RUNNING")
                if "error" in earlier.data.tags:
                    client.delete_tag(self.id, "error")
            client.log_batch(self.id, params=[Param(*setting) for setting in records.flatten(config).items()])
        if self.trouble:
            # A file does not come back by itself, and is best mended before hours of work.
            if _is_file(tracking_uri()):
                raise InputError(self.trouble)
            warn(Notice("store_away", f"{self.trouble} The run goes on, and keeps its results in its folder."))
        elif info.fingerprint:
            self.describe(info)

    def _stop(self, status: str, error: str) -> None:
        """Say why the run ended. If the store is down, the owner's mark stays, and a later run ends this one."""
        if self.id:
            with suppress(*STORE_ERRORS):
                self._store.client.set_terminated(self.id, status)
                self._tag({"error": without_password(error)})

    def _finish(self) -> None:
        if self.whole:
            with self._attempt():
                self._store.client.set_terminated(self.id, "FINISHED")
        if self.trouble:
            self._stop("FAILED", self.trouble)
            if self._folder:
                command = f"pdeeg log {shlex.quote(str(self._folder))}"
                warn(Notice("not_logged", f"{self.trouble} The results are safe. To log them later: {command}"))
        elif self._owner:
            forget(self._owner.mark)

    @contextmanager
    def _attempt(self) -> Iterator[None]:
        try:
            yield
        except (*STORE_ERRORS, InputError) as error:
            # With a store elsewhere, it is that machine's disk, and the run can do without it.
            if _is_file(uri := tracking_uri()) and (full := disk_full(error, f"MLflow's records and copies ({uri})")):
                raise full from None
            cause = without_password(error).partition("\n")[0]
            self.trouble = cause if isinstance(error, InputError) else f"MLflow did not take the run ({cause})."

    def _describe(self, info: RunInfo) -> None:
        self._tag(records.info_tags(info))
        if info.fingerprint:
            name = f"{info.data}: {info.label}" if info.label else info.data
            dataset = Dataset(name[:250], info.fingerprint[:36], "code", json.dumps({"tags": {"data": info.data}}))
            self._store.client.log_inputs(self.id, [DatasetInput(dataset, [InputTag("mlflow.data.context", "eval")])])

    def _log_points(self, points: list[records.Point]) -> None:
        if self.whole and (new := [point for point in points if point not in self._sent]):
            # MLflow drops a point that an earlier attempt has logged, if the time is the same too.
            metrics = [Metric(name, value, self._started, step) for name, value, step in new]
            self._store.client.log_batch(self.id, metrics=metrics)
            self._sent.update(new)

    def _tag(self, tags: Mapping[str, object]) -> None:
        given = [RunTag(name, records.as_text(value)) for name, value in tags.items()]
        self._store.client.log_batch(self.id, tags=given)


def adopt(run_id: str, parent: str | None) -> bool:
    """Return whether the store holds an earlier run in full. If so, nest it under ``parent``."""
    with suppress(*STORE_ERRORS, InputError):
        if run_id and (run := _find(store := open_store(), run_id)) and run.info.status == "FINISHED":
            if parent:
                store.client.set_tag(run_id, "mlflow.parentRunId", parent)
            return True
    return False


@contextmanager
def tracked(info: RunInfo, config: Mapping[str, Any], parent: str | None = None) -> Iterator[TrackedRun]:
    """Start a run, and end it with the block: FINISHED, FAILED with an ``error`` tag, or KILLED by Ctrl-C.

    Parameters
    ----------
    info
        If the store has its ``mlflow_run_id``, that run is taken up again.
    config
        Nested settings, logged as parameters with dotted names.
    parent
        The id of the run to nest this one under.
    """
    run = TrackedRun()
    try:
        run._start(info, config, parent)
        yield run
        run._finish()
    except BaseException as error:
        status = "KILLED" if isinstance(error, KeyboardInterrupt) else "FAILED"
        run._stop(status, f"{type(error).__name__}: {error}".removesuffix(": "))
        raise
    finally:
        if run._owner:
            run._owner.release()


def _is_file(uri: str) -> bool:
    return uri.startswith("sqlite")


def _find(store: Store, run_id: str) -> Run | None:
    try:
        run = store.client.get_run(run_id) if run_id else None
    except MlflowException as error:
        if error.error_code != "RESOURCE_DOES_NOT_EXIST":
            raise
        return None
    return run if run and run.info.lifecycle_stage == LifecycleStage.ACTIVE else None
