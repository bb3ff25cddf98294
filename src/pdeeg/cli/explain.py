"""Show what a run's model has learned, on people whom it did not see.

pdeeg explain runs/2026-01-31-vmd_cnn
pdeeg explain RUN data.root=where/the/cohort/is/now
"""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", help="a run's folder, or its MLflow id")
    parser.add_argument("settings", nargs="*", metavar="key=value", help="where the data is, if it has moved")
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: explanation.html in the run's folder")
    about = "how long to spend fitting folds whose models the run did not keep; default: 120"
    parser.add_argument("--refit", type=float, metavar="SECONDS", help=about)


def run(args: argparse.Namespace) -> None:
    from pdeeg.config.build import experiment
    from pdeeg.config.compose import compose
    from pdeeg.explain.command import explain
    from pdeeg.explain.refit import REFIT_SECONDS
    from pdeeg.runs.find import find_run
    from pdeeg.runs.versioned import page_for

    found = find_run(args.run)
    out = (args.out or page_for(found.folder, "explanation.html")).absolute()
    # Never change to the folder that a run names: its plugins and modules would then count as the user's own.
    config = compose(args.settings, found.folder / "config.yaml", started=str(found.result.info.directory))
    page = explain(experiment(config), found, REFIT_SECONDS if args.refit is None else args.refit)
    print(f"Explanation: {page.write(out)}")
