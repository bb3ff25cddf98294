"""Write a cohort's features as tables, to share in place of its recordings.

pdeeg features data=bids data.root=my-study out=my-features
pdeeg features data=bids data.root=my-study transform=bandpower data.label=condition out=by-condition
pdeeg train data=features data.root=my-features model=auto
"""

import argparse
from pathlib import Path

from pdeeg.base.errors import InputError
from pdeeg.cli.options import add_cfg, add_settings, print_settings
from pdeeg.config.groups import groups


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_settings(parser)
    add_cfg(parser)


def run(args: argparse.Namespace) -> None:
    from pdeeg.config.compose import compose

    words = list(args.settings)
    chosen = {word.partition("=")[0].lstrip("+") for word in words}
    if not args.base and not chosen & {"transform", "model", "experiment"}:
        # Otherwise the default model would choose the transform.
        words.insert(0, "transform=markers" if "markers" in groups()["transform"] else "transform=bandpower")
    config = compose(words, args.base)
    if args.cfg:
        print_settings(args, config)
        return
    if not config.get("out") or (args.base and "out" not in chosen):
        raise InputError("Name the folder to write: add out=FOLDER.")

    from pdeeg.config.build import inputs
    from pdeeg.runs.export import export_features

    folder = Path(str(config["out"])).expanduser()
    export_features(inputs(config), folder, config.get("overwrite") is True)
    print(f"Features: {folder}")
