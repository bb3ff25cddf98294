"""Open a local page on which a run's model answers for a dropped recording. For research use only.

pdeeg serve runs/2026-01-31-logistic
pdeeg serve --port 8080
curl -F file=@new.edf -F age=70 http://127.0.0.1:8000/predict
"""

import argparse

from pdeeg.base.errors import InputError
from pdeeg.cli.predict import add_reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", nargs="?", help="a run's folder, or its MLflow id; default: offer the workspace's runs")
    about = "port on 127.0.0.1; 0 takes a free one (default: %(default)s)"
    parser.add_argument("--port", type=int, default=8000, metavar="N", help=about)
    about = "refuse an upload of more megabytes than this (default: %(default)s)"
    parser.add_argument("--max-upload", type=int, default=500, metavar="MB", help=about)
    add_reading(parser)


def run(args: argparse.Namespace) -> None:
    if not 0 <= args.port <= 65535:
        raise InputError(f"--port is {args.port}. Give a number up to 65535, such as 8000.")
    if args.max_upload < 1:
        raise InputError(f"--max-upload is {args.max_upload}. Give a number of megabytes, such as 500.")

    from pdeeg.serve.models import Models
    from pdeeg.serve.server import serve

    serve(Models(args.run, args.stage_codes, args.max_missing), args.port, args.max_upload)
