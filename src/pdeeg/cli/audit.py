"""Test one config for leakage, chance and confounds, and say in plain words what was found.

pdeeg audit model=logistic
pdeeg audit model=bag data=bids data.root=my-study data.label=Group audit.permutations=999
pdeeg audit model=logistic target=score data.label=moca 'covariates.remove=[age]'
pdeeg audit --from runs/my-run/config.yaml
"""

import argparse

from pdeeg.cli.options import add_cfg, add_settings, print_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_settings(parser)
    add_cfg(parser)


def run(args: argparse.Namespace) -> None:
    from pdeeg.audit.settings import audit, settings

    if args.cfg:
        print_settings(args, settings(args.settings, args.base))
        return

    from pdeeg.audit.recipe import FILE, FORMAT
    from pdeeg.base.files import read_stamped
    from pdeeg.recipes.conduct import conduct

    report = conduct("audit", *audit(args.settings, args.base))
    print(*read_stamped(report.with_name(FILE), FORMAT)["sentences"], f"Report: {report}", sep="\n\n")
