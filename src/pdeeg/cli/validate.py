"""Score a run's model, as it is, on another cohort of recordings or features.

pdeeg validate RUN data=bids data.root=other-hospital out=checked
pdeeg validate RUN data=features data.root=oslo 'data.classes=[0,1]' out=checked
"""

import argparse

from pdeeg.cli.options import add_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", help="a run's folder, or its MLflow id")
    add_settings(parser, base=False)
    parser.epilog = "Settings: data and its keys, target.*, out, overwrite, name, seed, compute, exclude, max_missing."


def run(args: argparse.Namespace) -> None:
    from pdeeg.runs.summary import print_summary
    from pdeeg.validate.command import validate

    done = validate(args.run, args.settings)
    print_summary(done.result, done.folder)
