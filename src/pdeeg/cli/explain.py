"""Show what a run's model has learned, on people whom it did not see.

pdeeg explain runs/2026-01-31-vmd_cnn
pdeeg explain RUN data.root=where/the/cohort/is/now
"""

import argparse
from contextlib import chdir
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", help="a run's folder, or its MLflow id")
    parser.add_argument("settings", nargs="*", metavar="key=value", help="where the data is, if it has moved")
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: explanation.html in the run's folder")


def run(args: argparse.Namespace) -> None:
    from pdeeg.config.build import experiment
    from pdeeg.config.compose import compose
    from pdeeg.runs.explain import explain
    from pdeeg.runs.find import find_run

    found = find_run(args.run)
    out = (args.out or found.folder / "explanation.html").absolute()
    # The run's relative paths count from where it was started.
    started = Path(found.result.info.directory)
    with chdir(started if started.is_dir() and not args.settings else "."):
        page = explain(experiment(compose(args.settings, found.folder / "config.yaml")), found)
    print(f"Explanation: {page.write(out)}")
