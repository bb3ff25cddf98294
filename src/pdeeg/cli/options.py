"""Arguments that several commands share."""

import argparse
import textwrap
from pathlib import Path

from pdeeg.config.groups import groups


def add_settings(parser: argparse.ArgumentParser, *, base: bool = True) -> None:
    """Add ``key=value ...`` and ``--from``, and list the config groups under the help."""
    parser.add_argument("settings", nargs="*", metavar="key=value", help="a group's option, or any single setting")
    if base:
        parser.add_argument("--from", dest="base", type=Path, metavar="FILE", help="start from a run's config.yaml")
    lines = [
        textwrap.fill(" ".join(options), 100, initial_indent=f"  {group + '=':<12}", subsequent_indent=" " * 14)
        for group, options in groups().items()
        if group != "study"
    ]
    parser.epilog = "\n".join(["groups:", *lines])
