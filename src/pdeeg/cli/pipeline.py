"""Run one stage of dvc.yaml. `dvc repro` calls this for you."""

import argparse

from pdeeg.base.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("stage", choices=["stamp", "configure", "transform", "train", "compare"])
    parser.add_argument("name", nargs="?", help="a transform or model of params.yaml")


def run(args: argparse.Namespace) -> None:
    from pdeeg.pipeline import commands as pipeline

    if args.stage in ("stamp", "configure"):
        pipeline.check_recordings()
    if args.stage in ("stamp", "configure", "compare"):
        getattr(pipeline, args.stage)()
    elif args.name is None:
        raise InputError(f"The stage {args.stage} needs a name from params.yaml, as dvc.yaml gives it.")
    else:
        getattr(pipeline, args.stage)(args.name)
