"""From what a user calls a run to its folder."""

import re
from pathlib import Path

from pdeeg.base.errors import InputError, listing
from pdeeg.base.workspace import workspace
from pdeeg.evaluate.result import RunResult
from pdeeg.runs.train import Run


def find_run(name: str) -> Run:
    """Open a run by its folder, its folder's name in the workspace's ``runs``, or its MLflow id."""
    runs = workspace() / "runs"
    for folder in (Path(name).expanduser().absolute(), runs / name):
        if (folder / "study.json").is_file():
            raise InputError(f"{folder} is a study. Name one of its runs: {listing(sorted(folder.glob('runs/*')), 5)}.")
        if folder.is_dir():
            return Run(RunResult.read(folder), folder)
    if re.fullmatch(r"[0-9a-f]{32}", name):
        from pdeeg.tracking.fetch import run_folder

        folder = run_folder(name)
        return Run(RunResult.read(folder), folder)
    known = sorted((path.parent.name for path in runs.glob("*/metrics.json")), reverse=True)
    raise InputError(f"{name} is neither a run's folder nor an MLflow run id. {runs} holds: {listing(known, most=10)}.")
