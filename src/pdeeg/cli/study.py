"""Run one paper's method from end to end, with its tables and figures.

pdeeg study sleep_mci
pdeeg study rbd_conversion data=bids data.root=my-study data.label=Group
pdeeg study sleep_mci size=paper --cost
"""

import argparse

from pdeeg.cli.options import add_cfg, add_settings, print_settings
from pdeeg.config.groups import groups


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", choices=groups().get("study", []))
    add_settings(parser, base=False)
    add_cfg(parser)
    parser.add_argument("--cost", action="store_true", help="check the cohort, estimate time and disk, and stop")


def run(args: argparse.Namespace) -> None:
    if args.cfg:
        from pdeeg.config.compose import compose

        print_settings(args, compose([f"study={args.name}", *args.settings]))
        return

    from pdeeg.recipes.conduct import checked_plan, conduct
    from pdeeg.recipes.settings import study
    from pdeeg.runs.cost import check_room, cost_text

    recipe, lab = study(args.name, args.settings)
    if args.cost:
        plan = checked_plan(recipe, lab)
        print(cost_text(plan))
        check_room(plan)
    else:
        print(f"Report: {conduct(args.name, recipe, lab)}")
