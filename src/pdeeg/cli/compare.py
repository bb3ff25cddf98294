"""Rank finished runs, and test each against the best on the same people.

pdeeg compare
pdeeg compare --filter "tags.data = 'my-study'"
pdeeg compare runs/2026-01-31-vmd_cnn runs/2026-01-31-logistic
"""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("runs", nargs="*", metavar="RUN", help="a run's folder or MLflow id; default: all in MLflow")
    parser.add_argument("--filter", default="", metavar="TEXT", help="an MLflow search filter")
    parser.add_argument("--metric", help="what to rank by, such as balanced_accuracy or mae; default: auc, r, c_index")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="default: runs/leaderboard in the workspace")


def run(args: argparse.Namespace) -> None:
    from pdeeg.compare.command import compare

    compare(args.runs, args.filter, args.metric, args.out)
