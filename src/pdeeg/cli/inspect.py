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

from pdeeg.base.errors import InputError, listing
from pdeeg.cli.options import add_settings

_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path", nargs="?", help="a recording, hypnogram, cohort table, BIDS folder or folder of recordings"
    )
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
    from pdeeg.config.build import inputs
    from pdeeg.config.compose import compose
    from pdeeg.config.overrides import setting
    from pdeeg.data.cohort import Source
    from pdeeg.data.features.folder import holds_features
    from pdeeg.data.paths import existing
    from pdeeg.data.readers import SUFFIXES
    from pdeeg.data.sleep.read import looks_like_hypnogram
    from pdeeg.inspection import facts as inspect

    def cohort(*more: str) -> dict[str, Any]:
        built = inputs(compose([*more, *words], base))
        if built.is_table:
            return inspect.inspect_table(built)
        return inspect.inspect_cohort(built.data, built.preprocess, built.compute, built.target)

    if name is None:
        return cohort()
    path = existing(name, "pdeeg inspect")
    if header := _HEADERS.get(path.suffix.lower()):
        raise InputError(f"{path} is only a part of a recording. Name the {header} file beside it.")
    if path.is_dir() and any(child.is_dir() for child in path.glob("sub-*")):
        return cohort("data=bids", setting("data.root", str(path)))
    if holds_features(path) if path.is_dir() else path.stem.lower() == "features":
        return cohort("data=features", setting("data.root", str(path)))
    if path.is_file() and path.suffix.lower() not in SUFFIXES and not looks_like_hypnogram(path):
        return cohort("data=table", setting("data.table", str(path)))

    built = inputs(compose(words, base))
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if file.suffix.lower() in SUFFIXES)
        if not files:
            raise InputError(f"{path} has no sub-* folders and no recordings ({listing(SUFFIXES)}). Name another.")
        sources = [Source(file.relative_to(path).with_suffix("").as_posix(), file) for file in files]
        return inspect.inspect_sources(sources, built.preprocess, built.compute)
    if path.suffix.lower() in SUFFIXES:
        return inspect.inspect_recording(path, built.preprocess, built.data.scoring)
    return inspect.inspect_hypnogram(path, built.data.scoring)
