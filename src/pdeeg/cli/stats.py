"""Test a transform's features for group differences and clinical correlations.

pdeeg stats
pdeeg stats transform=hhsa data=bids data.root=my-study data.label=Group 'stats.scores=[MMSE]'
pdeeg stats data=bids data.root=my-study data.label=condition 'data.classes=[eyes_open,eyes_closed]'
"""

import argparse

from pdeeg.cli.options import add_cfg, add_settings, print_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_settings(parser, base=False)
    add_cfg(parser)


def run(args: argparse.Namespace) -> None:
    from pdeeg.stats.settings import settings, stats

    if args.cfg:
        print_settings(args, settings(args.settings))
        return

    from pdeeg.recipes.conduct import conduct

    print(f"Report: {conduct('stats', *stats(args.settings))}")
