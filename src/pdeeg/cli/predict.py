"""Apply a run's model to new recordings. For research use only.

pdeeg predict runs/2026-01-31-logistic new.edf other.vhdr
pdeeg predict RUN new-patients --out answers.csv
pdeeg predict RUN night.edf --hypnogram night.txt --json
pdeeg predict RUN new.edf --covariate age=70 --covariate sex=F
"""

import argparse
import json
import re
import sys
from contextlib import redirect_stdout
from datetime import datetime
from pathlib import Path

from pdeeg.base.errors import InputError

Given = tuple[str, Path | None, dict[str, str]]  # A file, its hypnogram and its covariates


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", help="a run's folder, or its MLflow id")
    about = "recordings of any format, rate and channel order, or folders of them; for data=features, tables"
    parser.add_argument("files", nargs="+", metavar="FILE", help=about)
    parser.add_argument("--json", action="store_true", help="print JSON, and write a page only with --out")
    about = "a page (.html), a table (.csv) or a folder; default: predictions/<time>.html in the run, and .csv too"
    parser.add_argument("--out", type=Path, metavar="PATH", help=f"{about} for a folder of recordings")
    about = "for a model of sleep stages: give it once for each FILE, in their order"
    parser.add_argument("--hypnogram", action="append", type=Path, metavar="PATH", help=about)
    add_reading(parser)
    about = "for a model with covariates: give each once for each FILE; default: a BIDS file's participants.tsv"
    parser.add_argument("--covariate", action="append", default=[], metavar="NAME=VALUE", help=about)


def add_reading(parser: argparse.ArgumentParser) -> None:
    """Add the flags that change how a new recording is read."""
    about = "what the hypnograms' numbers mean: yasa, rk or 1:N3,2:N2,...; default: as in training"
    parser.add_argument("--stage-codes", type=_codes, metavar="CODES", help=about)
    about = "the share of the model's channels that may be interpolated; default: the run's preprocess.max_missing"
    parser.add_argument("--max-missing", type=float, metavar="SHARE", help=about)


def run(args: argparse.Namespace) -> None:
    hypnograms = args.hypnogram or [None] * len(args.files)
    if len(hypnograms) != len(args.files):
        raise InputError(f"There are {len(args.files)} files and {len(hypnograms)} hypnograms. Give one for each file.")
    covariates = _covariates(args.covariate, len(args.files))
    if args.out and args.out.suffix.lower() not in (".html", ".htm", ".csv", "") and not args.out.is_dir():
        raise InputError(f"--out is {args.out}. Give a folder, or a name that ends in .html or .csv.")

    from pdeeg.base.console import progress, say, warn
    from pdeeg.predict.page import cautions, prediction_page, print_predictions
    from pdeeg.predict.predictor import Predictor
    from pdeeg.predict.table import write_table
    from pdeeg.runs.find import find_run

    with redirect_stdout(sys.stderr):  # What a library prints must not end up in the JSON.
        found = find_run(args.run)
        predictor = Predictor.load(found.folder / "model", args.stage_codes, args.max_missing)
        given = list(zip(args.files, hypnograms, covariates, strict=True))
        files = (
            given if predictor.takes_rows else [one for each in given for one in _within(*each, predictor.covariates)]
        )
        predictions = []
        with progress("Predicting", len(files)) as bar:
            for done, file in enumerate(files, start=1):
                predictions += predictor.attempt_all(*file)
                bar.update(done)
    errors = [prediction.error for prediction in predictions if prediction.error]
    answered, general = len(errors) < len(predictions), cautions(found.result)
    for notice in dict.fromkeys((*general * answered, *(notice for one in predictions for notice in one.notices))):
        warn(notice)
    if args.json:
        print(json.dumps([prediction.record(general) for prediction in predictions], indent=1))
    elif answered:
        print_predictions(predictions, found.result)
    if args.out or not args.json:
        out, tell = _out_path(args.out, found.folder), say if args.json else print
        only_table = out.suffix.lower() == ".csv"
        if only_table or files != given:
            table = out if only_table else out.with_suffix(".csv")
            tell(f"Table: {write_table(predictions, predictor.pipeline.target, general, table)}")
        if answered and not only_table:
            tell(f"Page: {prediction_page(predictions, found.result).write(out, files=False)}")
    if errors:
        unit = "rows" if predictor.takes_rows else "files"
        count = [f"{len(errors)} of {len(predictions)} {unit} got no answer:"] * (len(predictions) > 1)
        raise InputError("\n".join([*count, *errors]))


def _within(name: str, hypnogram: Path | None, covariates: dict[str, str], needed: list[str]) -> list[Given]:
    """Put a folder's recordings in its place. They share the covariates given for it."""
    from pdeeg.data.readers import is_recording
    from pdeeg.predict.covariates import column_of
    from pdeeg.predict.table import folder_recordings

    path = Path(name).expanduser()
    if not path.is_dir() or is_recording(path):
        return [(name, hypnogram, covariates)]
    if hypnogram:
        raise InputError(f"{name} is a folder, and --hypnogram is for one file. Put each beside its recording.")
    lacking = [column for column in needed if not column_of(column, covariates)]
    return [(str(file), None, known | covariates) for file, known in folder_recordings(path, lacking).items()]


def _covariates(words: list[str], n_files: int) -> list[dict[str, str]]:
    """Deal the values of each covariate out to the files, in order."""
    by_name: dict[str, list[str]] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not (name and equals) or "=" in value:
            raise InputError(f"--covariate is {word}. Give one name and its value, as in --covariate age=70.")
        by_name.setdefault(name, []).append(value)
    for name, values in by_name.items():
        if len(values) != n_files:
            raise InputError(f"There are {n_files} files and {len(values)} values of {name}. Give one for each file.")
    return [{name: values[at] for name, values in by_name.items()} for at in range(n_files)]


def _codes(text: str) -> dict[str, str] | str:
    return dict(re.findall(r"([\w.-]+)\s*:\s*(\w+)", text)) or text


def _out_path(out: Path | None, run: Path) -> Path:
    if out and out.suffix and not out.is_dir():
        return out.absolute()
    return (out or run / "predictions").absolute() / f"{datetime.now():%Y-%m-%d-%H%M%S}.html"
