"""Write a simulated cohort as a BIDS folder.

pdeeg simulate my-demo data.n_per_group=5 data.effect=0
"""

import argparse

from pdeeg.base.errors import InputError
from pdeeg.cli.options import add_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", help="a new or empty folder")
    add_settings(parser)


def run(args: argparse.Namespace) -> None:
    from pdeeg.config.build import build
    from pdeeg.config.compose import compose
    from pdeeg.data.simulate.folder import SimulatedDataset

    dataset = build(compose(args.settings, args.base).get("data"), "data")
    if not isinstance(dataset, SimulatedDataset):
        name = getattr(dataset, "name", "data")
        raise InputError(f"{name} is not a simulated cohort. Use one that is, such as data=demo.")
    dataset.root = args.folder
    print(f"Simulated cohort: {dataset.write()}")
