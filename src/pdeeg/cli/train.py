"""Cross-validate a model, fit it on everyone and log it.

pdeeg train model=vmd_cnn
pdeeg train data=bids data.root=my-study data.label=Group 'data.classes=[HC,PD]'
pdeeg train -m model=logistic,cwt_cnn seed=0,1,2
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from pdeeg.base.disk import disk_full
from pdeeg.base.errors import InputError, listing
from pdeeg.cli.options import add_settings

if TYPE_CHECKING:
    from pdeeg.runs.sweep import Job


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_settings(parser)
    parser.add_argument("-m", "--multirun", action="store_true", help="run every combination of comma-separated values")
    parser.add_argument("--cfg", nargs="?", const="job", choices=["job"], help="print all settings and stop")


def run(args: argparse.Namespace) -> None:
    from pdeeg.config.compose import as_yaml, compose
    from pdeeg.config.overrides import sweep

    jobs = sweep(args.settings) if args.multirun else [args.settings]
    configs = [compose(words, args.base) for words in jobs]
    if args.cfg:
        print(as_yaml(*configs), end="")
    elif args.multirun:
        _sweep([" ".join(word for word in words if word not in args.settings) for words in jobs], configs)
    else:
        _train(configs[0])


def _train(config: dict, job: "Job | None" = None) -> None:
    from pdeeg.config.build import experiment

    built = experiment(config)

    from pdeeg.base.console import say
    from pdeeg.report.terminal import print_summary
    from pdeeg.runs.cost import cost_text
    from pdeeg.runs.train import finished, train

    if job and (folder := job.folder()) and (done := finished(built, folder)):
        say("Skipped: this job had finished.")
        print_summary(done.result, done.folder)
        return
    if built.size == "paper":
        built.check()
        say(cost_text([built]))
    done = train(built, claimed=job.note if job else None)
    print_summary(done.result, done.folder)


def _sweep(names: list[str], configs: list[dict]) -> None:
    """Run every job, even after one has failed. With ``out``, each gets a numbered folder in it."""
    from pdeeg.base.console import say
    from pdeeg.runs.sweep import Job

    jobs = Job.all_of(configs)
    failed, shared_out = [], len({config.get("out") for config in configs}) < len(configs)
    for number, (name, config) in enumerate(zip(names, configs, strict=True)):
        say(f"\nJob {number + 1} of {len(configs)}: {name}")
        if shared_out and config.get("out"):
            config["out"] = str(Path(str(config["out"])) / str(number))
        try:
            _train(config, jobs[number])
        except Exception as error:
            full = disk_full(error)
            say(f"Error: {full or error}" if full or isinstance(error, InputError) else f"Error: {error!r}")
            failed.append(name)
    if failed:
        raise InputError(f"{len(failed)} of {len(configs)} jobs failed, as said above: {listing(failed)}.")
    for job in jobs:
        job.forget()
