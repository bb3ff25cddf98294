"""Test a transform's features for group differences and clinical correlations.

pdeeg stats
pdeeg stats transform=hhsa data=bids data.root=my-study data.label=Group 'stats.scores=[MMSE]'
pdeeg stats data=bids data.root=my-study data.label=condition 'data.classes=[eyes_open,eyes_closed]'
"""

import argparse

from pdeeg.cli.options import add_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_settings(parser, base=False)
    parser.add_argument("--cfg", action="store_true", help="print all settings and stop")


def run(args: argparse.Namespace) -> None:
    from pdeeg.config.compose import as_yaml
    from pdeeg.config.stats import settings, stats

    if args.cfg:
        print(as_yaml(settings(args.settings)), end="")
        return

    from pdeeg.studies.conduct import conduct

    print(f"Report: {conduct('stats', *stats(args.settings))}")
