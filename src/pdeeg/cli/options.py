"""Arguments that several commands share."""

import argparse
import json
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from pdeeg.base.address import masked
from pdeeg.base.errors import InputError, listing
from pdeeg.config.groups import NAME, SEARCH_PATH, groups

_CFG, _SHOWN = ("--cfg", "-c"), ("job", "hydra", "all")


class Parser(argparse.ArgumentParser):
    """A parser whose complaints, which echo the user's words, show no password."""

    def error(self, message: str) -> NoReturn:
        super().error(masked(message))

    def read(self, words: Sequence[str]) -> argparse.Namespace:
        """Parse a command's words. Hydra's flags for where the configs are become settings, as they are in Hydra."""
        # A bare --cfg must not take the setting that follows it for its value.
        after = [*words[1:], ""]
        args = self.parse_intermixed_args(
            ["--cfg=job" if word in _CFG and after[n] not in _SHOWN else word for n, word in enumerate(words)]
        )
        if getattr(args, "cfg", None) in ("hydra", "all"):
            self.error("pdeeg uses Hydra only to compose settings, so it has none of Hydra's own. Use --cfg job.")
        if (getattr(args, "resolve", False) or getattr(args, "package", None)) and not args.cfg:
            self.error("--resolve and --package go with --cfg job.")
        for key, name in ((NAME, "config_name"), (SEARCH_PATH, "config_dir")):
            if value := getattr(args, name, None):
                args.settings = [*args.settings, f"{key}={value}"]
        return args


def add_settings(parser: argparse.ArgumentParser, *, base: bool = True) -> None:
    """Add ``key=value ...``, ``--from`` and where the configs are, and list the config groups under the help."""
    parser.add_argument("settings", nargs="*", metavar="key=value", help="a group's option, or any single setting")
    if base:
        parser.add_argument("--from", dest="base", type=Path, metavar="FILE", help="start from a run's config.yaml")
    parser.add_argument("-cn", "--config-name", metavar="NAME", help="start from conf/NAME.yaml, not conf/config.yaml")
    parser.add_argument(
        "-cd", "--config-dir", "-cp", "--config-path", metavar="DIR", help="look for configs here before conf/"
    )
    lines = [
        textwrap.fill(" ".join(options), 100, initial_indent=f"  {group + '=':<12}", subsequent_indent=" " * 14)
        for group, options in groups().items()
        if group != "study"
    ]
    parser.epilog = "\n".join(["groups:", *lines])


def add_cfg(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        *_CFG, nargs="?", const="job", choices=_SHOWN, metavar="job", help="print all settings and stop"
    )
    parser.add_argument("--resolve", action="store_true", help="as in Hydra; --cfg always resolves interpolations")
    parser.add_argument("-p", "--package", metavar="KEY", help="with --cfg, print only this part, such as model")


def print_settings(args: argparse.Namespace, *configs: dict[str, Any]) -> None:
    from pdeeg.config.compose import as_yaml, public

    if args.package in (None, "_global_"):
        print(as_yaml(*configs), end="")
        return
    parts: list[Any] = [public(config) for config in configs]
    for name in args.package.split("."):
        for part in parts:
            if name not in (known := part if isinstance(part, dict) else {}):
                raise InputError(f"There is no {name} for --package {args.package}. There are: {listing(known)}.")
        parts = [part[name] for part in parts]
    texts = (as_yaml(part) if isinstance(part, dict) else json.dumps(part) + "\n" for part in parts)
    print("---\n".join(texts), end="")
