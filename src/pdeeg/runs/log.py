"""From a finished run's folder to MLflow. Doing it twice changes nothing."""

import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from pdeeg.base.errors import InputError
from pdeeg.base.files import file_digest, read_stamped, write_json
from pdeeg.base.workspace import workspace
from pdeeg.evaluate.fold import FOLDS_WITH_MODELS
from pdeeg.evaluate.result import FORMAT, RunResult
from pdeeg.runs.versioned import is_versioned
from pdeeg.search.report import FINAL, searches
from pdeeg.tracking.copies import run_tagged, tag_run
from pdeeg.tracking.run import TrackedRun, adopt, tracked

_COPY_OF = "copy_of"
_IN_DVC_CACHE = re.compile(r".*/files/md5/[0-9a-f]{2}/[0-9a-f]{30}")  # Where cache.type=symlink points.


def log_run(folder: Path, parent: str | None = None) -> str:
    """Log a run, or what is missing of it. Return its MLflow id, or "" if the store did not take it."""
    result = RunResult.read(folder)
    if adopt(result.info.mlflow_run_id, parent):
        return result.info.mlflow_run_id
    with tracked(result.info, result.config, parent) as tracker:
        keep_id(folder / "run.json", FORMAT, tracker)
        send(tracker, result, folder)
    return tracker.id if tracker.whole else ""


def log_later(folder: Path, log: Callable[[Path], str]) -> str:
    """Log a run or a study with ``log``. It may be one that someone sent, or one that DVC versions."""
    versioned = is_versioned(folder)
    for link in filter(Path.is_symlink, folder.rglob("*")):
        target = Path(os.path.realpath(link))
        allowed = target.is_relative_to(folder.resolve()) or (versioned and _IN_DVC_CACHE.fullmatch(target.as_posix()))
        if not (allowed and target.is_file()):
            raise InputError(
                f"{link} is a link to {target}, which logging would send to MLflow. Delete it, or put a copy there."
            )
    return _log_copy(folder, log) if versioned else log(folder)


def _log_copy(folder: Path, log: Callable[[Path], str]) -> str:
    """Log a run or a study without editing its folder: ``log`` is given a copy.

    The folder cannot note the new MLflow id, so the store notes the folder: the tag ``copy_of`` is the checksum of its
    ``run.json`` or ``study.json``.
    """
    folder = folder.resolve()
    records = [*folder.glob("study.json"), *folder.rglob("run.json")]
    (cache := workspace() / "cache").mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".logging-", dir=cache) as scratch:
        copy = shutil.copytree(folder, Path(scratch, folder.name), copy_function=shutil.copyfile)
        copies = {record: copy / record.relative_to(folder) for record in records}
        before = {record: read_stamped(record, FORMAT) for record in records}
        for record, path in copies.items():
            if earlier := run_tagged(_COPY_OF, file_digest(record)):
                write_json(path, before[record] | {"mlflow_run_id": earlier})
        try:
            return log(copy)
        finally:
            for record, path in copies.items():
                if run_id := read_stamped(path, FORMAT).get("mlflow_run_id"):
                    tag_run(run_id, {_COPY_OF: file_digest(record), "folder": str(record.parent)})


def send(tracker: TrackedRun, result: RunResult, folder: Path) -> None:
    tracker.log_result(result, folder)
    # With a fold for each person, all trials would be thousands of runs.
    tracker.log_trials({n: one for n, one in searches(result).items() if n == FINAL or int(n) < FOLDS_WITH_MODELS})


def keep_id(path: Path, newest: int, tracker: TrackedRun) -> None:
    """Write the MLflow id to ``run.json`` or ``study.json`` first, so that a second attempt fills the same run."""
    about = read_stamped(path, newest)
    if tracker.id and tracker.id != about.get("mlflow_run_id"):
        write_json(path, about | {"mlflow_run_id": tracker.id})
