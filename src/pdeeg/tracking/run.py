"""One run in MLflow, from its start to its end. A store that goes away costs a warning, never the results."""

import json
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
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
from pdeeg.evaluate.result import RunInfo, RunResult
from pdeeg.tracking import owners, records
from pdeeg.tracking.artifacts import RUN_FILES, place_run, require_client, storage_errors
from pdeeg.tracking.children import Child, log_children
from pdeeg.tracking.live import LiveMetrics
from pdeeg.tracking.model import describe_model, log_model
from pdeeg.tracking.store import STORE_ERRORS, Store, cause, open_store, tracking_uri, without_password
from pdeeg.tracking.trials import log_trials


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
        if self.whole:
            with self._copying():
                for name in names:
                    if (folder / name).is_file():
                        self._store.client.log_artifact(self.id, str(folder / name))
                    elif (folder / name).is_dir():
                        self._store.client.log_artifacts(self.id, str(folder / name), name)

    def log_result(self, result: RunResult, folder: Path) -> None:
        """Log the metrics of a result, and the files and the model already written to its folder."""
        model = folder / "model"
        if model.is_dir() and not (model / "MLmodel").exists():
            describe_model(model, result, self.id)
        if self.whole:
            with self._attempt():
                self._describe(result.info)
                self._tag({**records.result_tags(result), "folder": str(folder.resolve())})
                self._log_points(records.points(result))
        self.log_files(folder, RUN_FILES)
        if self.whole and model.is_dir():
            with self._copying():
                if model_id := log_model(self._store, self.id, model, result):
                    self._link_scores(model_id, result)

    def log_children(self, children: Sequence[Child]) -> None:
        if self.whole and self._owner:
            with self._attempt():
                log_children(self._store, self.id, children, {owners.TAG: self._owner.mark.stem})

    def log_trials(self, searches: Mapping[str, Mapping[str, Any]]) -> None:
        if self.whole and self._owner:
            with self._attempt():
                log_trials(self._store, self.id, searches, {owners.TAG: self._owner.mark.stem})

    def _start(self, info: RunInfo, config: Mapping[str, Any], parent: str | None) -> None:
        with self._attempt():
            self._store = open_store()
        if self.whole:
            require_client(self._store.location)
            self._create(info, config, parent)
        if self.trouble:
            # A file does not come back by itself, and is best mended before hours of work.
            if _is_file(tracking_uri()):
                raise InputError(self.trouble)
            warn(Notice("store_away", f"{self.trouble} The run goes on, and keeps its results in its folder."))
        elif info.fingerprint:
            self.describe(info)

    def _create(self, info: RunInfo, config: Mapping[str, Any], parent: str | None) -> None:
        with self._attempt():
            client, self._owner = self._store.client, owners.become_owner(self._store)
            tags = records.info_tags(info) | {owners.TAG: self._owner.mark.stem}
            tags |= {"mlflow.parentRunId": parent} if parent else {}
            earlier = _find(self._store, info.mlflow_run_id)
            run = earlier or client.create_run(self._store.experiment_id, tags=tags)
            self.id, self._started = run.info.run_id, run.info.start_time
            place_run(self._store, self.id, run.info.artifact_uri)
            if earlier:
                self._tag(tags)
                client.update_run(self.id, "RUNNING")
                if "error" in earlier.data.tags:
                    client.delete_tag(self.id, "error")
            client.log_batch(self.id, params=[Param(*setting) for setting in records.flatten(config).items()])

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
            why = cause(error)
            self.trouble = why if isinstance(error, InputError) else f"MLflow did not take the run ({why})."

    @contextmanager
    def _copying(self) -> Iterator[None]:
        try:
            with self._attempt(), storage_errors():
                yield
        except DiskFull:
            if self._store.artifacts:  # A copy may be cut short. The next attempt makes them all.
                remove(self._store.artifacts / self.id)
            raise

    def _describe(self, info: RunInfo) -> None:
        self._tag(records.info_tags(info))
        if info.fingerprint:
            dataset = _dataset(info)
            self._store.client.log_inputs(self.id, [DatasetInput(dataset, [InputTag("mlflow.data.context", "eval")])])

    def _log_points(self, points: list[records.Point]) -> None:
        if self.whole and (new := [point for point in points if point not in self._sent]):
            # MLflow drops a point that an earlier attempt has logged, if the time is the same too.
            metrics = [Metric(name, value, self._started, step) for name, value, step in new]
            self._store.client.log_batch(self.id, metrics=metrics)
            self._sent.update(new)

    def _link_scores(self, model_id: str, result: RunResult) -> None:
        """Show the scores with the logged model too. The run has these very points, and so keeps one of each."""
        dataset = _dataset(result.info)
        on = {"dataset_name": dataset.name, "dataset_digest": dataset.digest} if dataset.digest else {}
        points = records.score_points(result.metrics)
        metrics = [Metric(name, value, self._started, step, model_id=model_id, **on) for name, value, step in points]
        self._store.client.log_batch(self.id, metrics=metrics)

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


def _dataset(info: RunInfo) -> Dataset:
    return Dataset(records.dataset_name(info), info.fingerprint[:36], "code", json.dumps({"tags": {"data": info.data}}))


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
