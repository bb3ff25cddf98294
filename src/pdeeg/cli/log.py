"""Log a finished run or study to MLflow, if the store was away at the time.

pdeeg log runs/2026-01-31-vmd_cnn
pdeeg log runs/*
"""

import argparse
from pathlib import Path

from pdeeg.base.errors import InputError, listing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("runs", nargs="+", metavar="RUN", help="a run's or a study's folder, or its name in runs/")


def run(args: argparse.Namespace) -> None:
    from pdeeg.base.console import say
    from pdeeg.base.workspace import workspace
    from pdeeg.recipes.conduct import log_study
    from pdeeg.runs.find import find_run
    from pdeeg.runs.log import log_later, log_run
    from pdeeg.tracking.store import open_store

    open_store()  # A store that is still away is one error, however many runs there are.
    failed = []
    for name in args.runs:
        places = (Path(name).expanduser().absolute(), workspace() / "runs" / name)
        study = next((place for place in places if (place / "study.json").is_file()), None)
        try:
            run_id = log_later(study, log_study) if study else log_later(find_run(name).folder, log_run)
        except InputError as error:
            if len(args.runs) == 1:
                raise
            say(f"Error: {error}")
            run_id = ""
        if run_id:
            print(f"{name} is the MLflow run {run_id}.")
        else:
            failed.append(name)
    if failed:
        raise InputError(f"Not logged, as said above: {listing(failed)}.")
