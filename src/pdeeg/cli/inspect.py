"""Show what pdeeg sees in a recording, a hypnogram or a cohort, before any training.

pdeeg inspect night.edf
pdeeg inspect scores.txt data.stage_codes=rk
pdeeg inspect my-study data.label=Group preprocess.ica=true
pdeeg inspect my-study target=score data.label=MMSE
pdeeg inspect data=ds004584
"""

import argparse
import json
from pathlib import Path
from typing import Any

from pdeeg.base.errors import InputError
from pdeeg.cli.options import add_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", nargs="?", help="a recording, hypnogram, cohort table, BIDS folder or class folders")
    add_settings(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> None:
    name, words = args.path, args.settings
    if name and "=" in name and not Path(name).exists():
        name, words = None, [name, *words]
    if not (name or words or args.base):
        raise InputError("Name a file, a folder or a cohort, as in: pdeeg inspect my-study")
    facts = _inspect(name, words, args.base)
    if args.json:
        print(json.dumps(facts, indent=1, ensure_ascii=False))
    else:
        from pdeeg.inspection.terminal import print_inspection

        print_inspection(name or " ".join(words) or str(args.base), facts)


def _inspect(name: str | None, words: list[str], base: Path | None) -> dict[str, Any]:
    from pdeeg.api.paths import data_settings
    from pdeeg.config.build import inputs
    from pdeeg.config.compose import compose
    from pdeeg.data.kinds import kind_of
    from pdeeg.data.paths import existing
    from pdeeg.inspection import facts as inspect

    if name is not None:
        path = existing(name, "pdeeg inspect")
        if (kind := kind_of(path)) == "recording":
            built = inputs(compose(words, base))
            return inspect.inspect_recording(path, built.preprocess, built.data.scoring)
        if kind == "hypnogram":
            return inspect.inspect_hypnogram(path, inputs(compose(words, base)).data.scoring)
        words = [*data_settings(path), *words]
    built = inputs(compose(words, base))
    if built.is_table:
        return inspect.inspect_table(built)
    return inspect.inspect_cohort(built.data, built.preprocess, built.compute, built.target)
