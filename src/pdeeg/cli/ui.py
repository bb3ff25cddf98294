"""Open the MLflow UI on this workspace's runs."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=5000, help="port on 127.0.0.1 (default: %(default)s)")


def run(args: argparse.Namespace) -> None:
    from pdeeg.tracking.server import serve

    serve(args.port)
