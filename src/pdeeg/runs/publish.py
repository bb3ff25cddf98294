"""Moving results from a run's work folder into place, in steps that can each be cut short and done again."""

from pathlib import Path

from pdeeg.base.files import atomic, remove
from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.search.model import STUDY
from pdeeg.report.run import write_report
from pdeeg.runs.folder import READY, WRITTEN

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
            study.replace(work / "folds" / study.name)
        for name in ("model", "folds"):
            if (work / name).exists():
                (work / name).rename(work / WRITTEN / name)
        for name in (_MARK, "explanation.html", "model", "folds", "plots"):
            remove(folder / name)
        (work / WRITTEN).rename(work / READY)
    for path in sorted((work / READY).iterdir(), key=lambda path: path.name == _MARK):
        path.replace(folder / path.name)
