"""Moving results from a run's work folder into place, in steps that can each be cut short and done again."""

import shutil
from pathlib import Path

from pdeeg.base.files import atomic, move, remove
from pdeeg.evaluate.result import RunResult
from pdeeg.runs.folder import READY, WRITTEN
from pdeeg.runs.report import write_report
from pdeeg.search.model import STUDY

_MARK = "metrics.json"  # Without it a folder counts as unfinished, so it goes first and comes last.


def write_results(result: RunResult, work: Path) -> None:
    """Write all that takes room. If the disk fills up here, an earlier run in the folder is still whole."""
    with atomic(work / WRITTEN, folder=True) as draft:
        write_report(result, draft)
        result.write(draft)


def publish(work: Path, folder: Path) -> None:
    """Put what `write_results` wrote, and the models, in the place of an earlier run's."""
    if (work / WRITTEN).is_dir():
        for study in work.glob(f"*{STUDY}*"):
            move(study, work / "folds" / study.name)
        for name in ("model", "folds"):
            if (work / name).exists():
                move(work / name, work / WRITTEN / name)
        for name in (_MARK, "explanation.html", "explanation-files", "model", "folds", "plots", "report-files"):
            remove(folder / name)
        move(work / WRITTEN, work / READY)
    for path in sorted((work / READY).iterdir(), key=lambda path: path.name == _MARK):
        if work.is_relative_to(folder):
            move(path, folder / path.name)
        else:  # A stage's work keeps its results until they are logged, as DVC deletes the folder to try again.
            _copy(path, folder / path.name)


def _copy(source: Path, target: Path) -> None:
    with atomic(target, folder=source.is_dir()) as draft:
        if source.is_dir():
            shutil.copytree(source, draft, dirs_exist_ok=True)
        else:
            shutil.copyfile(source, draft)
