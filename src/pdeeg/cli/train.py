"""Cross-validate a model, fit it on everyone and log it.

pdeeg train model=vmd_cnn
pdeeg train data=bids data.root=my-study data.label=Group 'data.classes=[HC,PD]'
pdeeg train -m model=logistic,cwt_cnn seed=0,1,2
pdeeg train size=paper --cost
pdeeg train +experiment=NAME
"""

import argparse

from pdeeg.base.errors import InputError
from pdeeg.cli.options import add_cfg, add_settings, print_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_settings(parser)
    parser.add_argument("-m", "--multirun", action="store_true", help="run every combination of comma-separated values")
    add_cfg(parser)
    parser.add_argument("--cost", action="store_true", help="check the cohort, estimate time and disk, and stop")


def run(args: argparse.Namespace) -> None:
    from pdeeg.config.compose import compose
    from pdeeg.config.overrides import sweep

    jobs = sweep(args.settings) if args.multirun else [args.settings]
    names = [" ".join(word for word in words if word not in args.settings) for words in jobs]
    configs = []
    for name, words in zip(names, jobs, strict=True):
        try:
            configs.append(compose(words, args.base))
        except InputError as error:
            if not name:
                raise
            raise InputError(f"With {name}: {error}") from None
    if args.cfg:
        print_settings(args, *configs)
        return

    from pdeeg.config.build import experiment

    if args.cost:
        from pdeeg.runs.cost import check_room, cost_text

        plan = [experiment(config) for config in configs]
        for planned in plan:
            planned.check()
        print(cost_text(plan))
        check_room(plan)
    elif args.multirun:
        from pdeeg.runs.sweep import run_sweep

        run_sweep(names, configs, experiment)
    else:
        built = experiment(configs[0])  # Before the slow imports, so that a typo is reported at once.

        from pdeeg.runs.sweep import run_job

        run_job(built)
