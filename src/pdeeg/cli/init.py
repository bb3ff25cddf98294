"""Make a study folder, with a DVC pipeline and room for your own models and transforms.

pdeeg init my-study
"""

import argparse
import shlex
from pathlib import Path

from pdeeg.base.errors import listing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="a new folder, or one to add to; no file in it is overwritten")


def run(args: argparse.Namespace) -> None:
    from pdeeg.config.scaffold import create

    folder = args.folder.expanduser()
    if kept := create(folder):
        print(f"Kept as they were: {listing(kept)}.")
    print(f"The study is ready. Next: cd {shlex.quote(str(folder))} && dvc repro")
