"""From a finished run's folder to MLflow. Doing it twice changes nothing."""

from pathlib import Path

from pdeeg.base.files import read_stamped, write_json
from pdeeg.evaluate.fold import FOLDS_WITH_MODELS
from pdeeg.evaluate.result import FORMAT, RunResult
from pdeeg.report.search import FINAL, searches
from pdeeg.tracking.run import TrackedRun, adopt, tracked


def log_run(folder: Path, parent: str | None = None) -> str:
    """Log a run, or what is missing of it. Return its MLflow id, or "" if the store did not take it."""
    result = RunResult.read(folder)
    if adopt(result.info.mlflow_run_id, parent):
        return result.info.mlflow_run_id
    with tracked(result.info, result.config, parent) as tracker:
        keep_id(folder / "run.json", FORMAT, tracker)
        send(tracker, result, folder)
    return tracker.id if tracker.whole else ""


def send(tracker: TrackedRun, result: RunResult, folder: Path) -> None:
    tracker.log_result(result, folder)
    # With a fold for each person, all trials would be thousands of runs.
    tracker.log_trials({n: one for n, one in searches(result).items() if n == FINAL or int(n) < FOLDS_WITH_MODELS})


def keep_id(path: Path, newest: int, tracker: TrackedRun) -> None:
    """Write the MLflow id to ``run.json`` or ``study.json`` first, so that a second attempt fills the same run."""
    about = read_stamped(path, newest)
    if tracker.id and tracker.id != about.get("mlflow_run_id"):
        write_json(path, about | {"mlflow_run_id": tracker.id})
