"""Go from a cohort to one report that says whether its EEG predicts the label, and what may be wrong.

pdeeg analyze my-study
pdeeg analyze my-study data.label=session out=results
pdeeg analyze my-study target=score data.label=MOCA
pdeeg analyze my-study analyze.permuted=model analyze.permutations=199
pdeeg analyze data=demo
"""

import argparse
from pathlib import Path

from pdeeg.base.errors import InputError
from pdeeg.cli.options import add_cfg, add_settings, print_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", nargs="?", help="a BIDS folder, a cohort table, class folders or features")
    add_settings(parser, base=False)
    add_cfg(parser)


def run(args: argparse.Namespace) -> None:
    from pdeeg.analyze.settings import analysis, settings

    path, words = args.path, args.settings
    if path and "=" in path and not Path(path).exists():
        path, words = None, [path, *words]
    if args.cfg:
        print_settings(args, settings(path, words))
        return

    from pdeeg.analyze.recipe import FILE, FORMAT
    from pdeeg.analyze.verdict import main_role
    from pdeeg.base.files import read_stamped
    from pdeeg.recipes.conduct import conduct

    report = conduct("analyze", *analysis(path, words))
    found = read_stamped(report.with_name(FILE), FORMAT)
    print(*found["verdict"], f"Report: {report}", sep="\n\n")
    if (model := report.parent / "runs" / "model" / "model").is_dir() and "model" in found:
        print(f"The run to give pdeeg predict, serve or validate: {model.parent}")
    if main_role(found) is None:
        raise InputError(f"No model could be scored. {next(iter(found['failed'].values()))}")
