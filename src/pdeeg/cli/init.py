"""Make a study folder, with a DVC pipeline and room for your own models and transforms.

pdeeg init my-study
"""

import argparse
import shlex
from pathlib import Path

from pdeeg.base.errors import listing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="a new folder, or one to add to; no file in it is replaced")


def run(args: argparse.Namespace) -> None:
    from pdeeg.pipeline.scaffold import TO_COMMIT, create

    folder = args.folder.expanduser()
    if kept := create(folder):
        print(f"Kept as they were: {listing(kept)}.")
    print("The study is ready. Commit it, as dvc exp run needs a commit to start from, and run it:")
    print(f"  cd {shlex.quote(str(folder))}")
    print(f"  git add {' '.join(TO_COMMIT)}")
    print('  git commit -m "Start the study"')
    print("  dvc repro")
