"""Checks that DVC will keep a study's recordings. Paths count from the study's folder, where stages run."""

import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from pdeeg.base.console import warn
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.yaml_files import read_yaml
from pdeeg.pipeline.ignores import dvc

_NOT_DATA = (".git", ".hg", ".dvc", ".DS_Store", "__pycache__")  # DVC, or a study's .dvcignore, leaves these out.


def check_simulated(names: Iterable[str]) -> None:
    """Stop if a folder that the stage ``data`` writes holds anything else: DVC deletes it before that stage runs."""
    for name in names:
        folder = Path("data", str(name))
        if is_own_cohort(folder):
            raise InputError(
                f"{folder} is not a simulated cohort, and DVC would delete it to simulate one there. "
                f"Take {name} out of simulate in params.yaml; for a cohort of your own, write: simulate: []"
            )


def is_own_cohort(root: Path) -> bool:
    """Tell a folder that holds the user's files from one that is simulated, or is yet to be."""
    return root.is_dir() and any(root.iterdir()) and not _is_simulated(root)


def check_visible(root: Path) -> None:
    """Stop if DVC overlooks a ``.dvc`` file of the cohort in ``root``, or of another under ``data``."""
    if not (pointers := {*_pointers_under(Path("data")), *_pointers_over(root)}):
        return
    listed = dvc(Path.cwd(), "stage", "list", "--all", "--name-only")
    seen = {Path(line) for line in listed.stdout.splitlines()}
    if listed.returncode == 0 and (hidden := sorted(pointers - seen)):
        raise InputError(
            f"DVC does not see {listing(hidden)}, so it would leave those recordings out of a push, and may delete "
            "them. A rule in .gitignore or .dvcignore hides the file or a folder above it. For data/, keep only the "
            "lines /data/?* and !/data/*.dvc in .gitignore, and give dvc add a folder directly in data/. "
            "Then dvc checkout brings back what is missing."
        )


def warn_of_unversioned(root: Path) -> None:
    """Say so if ``dvc push`` would send none of the cohort in ``root``, or only a part."""
    pointers = [*_pointers_over(root)][:1] or [*_pointers_under(root)]
    if not pointers and root.exists() and not _is_simulated(root):
        inside = Path(os.path.relpath(root)).parts if root.absolute().is_relative_to(Path.cwd()) else ()
        in_data = inside[:1] == ("data",)
        fix = f"Run: dvc add {Path(*inside[:2])}" if in_data else "To version it, copy it into data/ and dvc add it."
        warn(Notice("not_versioned", f"DVC does not track {root}, so dvc push sends none of its recordings. {fix}"))
    for pointer in pointers:
        for output in read_yaml(pointer).get("outs", []):
            folder = pointer.parent / output["path"]
            if "nfiles" in output and (found := _count_files(folder)) > output["nfiles"]:
                message = (
                    f"{folder} has {found} files, and dvc push sends only {output['nfiles']}. DVC skips linked "
                    f"folders and what .dvcignore names. Put copies in place of the links, then run: dvc add {folder}"
                )
                warn(Notice("not_versioned", message))


def _pointers_over(root: Path) -> Iterator[Path]:
    """Yield the ``.dvc`` files that stand for ``root``, or for a folder of the study that holds it."""
    if root.absolute().is_relative_to(Path.cwd()):
        inside = Path(os.path.relpath(root))
        for folder in (inside, *inside.parents):
            if folder.name and ".." not in folder.parts and (pointer := Path(f"{folder}.dvc")).is_file():
                yield pointer


def _pointers_under(root: Path) -> Iterator[Path]:
    """Yield the ``.dvc`` files below ``root``, but not those within tracked folders or other DVC projects."""
    if Path(f"{root}.dvc").is_file():
        return
    for parent, folders, files in os.walk(root):
        yield from (Path(parent, name) for name in files if name.endswith(".dvc") and not name.startswith("._"))
        folders[:] = [
            name for name in folders if f"{name}.dvc" not in files and not Path(parent, name, ".dvc").is_dir()
        ]


def _count_files(root: Path) -> int:
    count, visited = 0, set()
    for parent, folders, files in os.walk(root, followlinks=True):
        visited.add(Path(parent).resolve())
        count += sum(name not in _NOT_DATA for name in files)
        folders[:] = [name for name in folders if name not in _NOT_DATA and Path(parent, name).resolve() not in visited]
    return count


def _is_simulated(folder: Path) -> bool:
    try:
        about = json.loads((folder / "dataset_description.json").read_bytes())
        return about["GeneratedBy"][0]["Name"] == "pdeeg" and "simulated" in about["Keywords"]
    except (OSError, ValueError, LookupError, TypeError):
        return False
