"""Tensors on disk, with a note in JSON and without pickle: a network's weights, or a fit to carry on with."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from safetensors import SafetensorError, safe_open
from safetensors.torch import save_file
from torch import Tensor

from pdeeg.base.errors import InputError
from pdeeg.base.files import atomic

FORMAT = 1

Groups = Mapping[str, Mapping[str, Tensor]]


def write_tensors(path: Path, groups: Groups, note: Mapping[str, Any]) -> None:
    """Write named groups of tensors. The file is whole or absent."""
    flat = {f"{group}/{name}": value for group, tensors in groups.items() for name, value in tensors.items()}
    with atomic(path) as draft:
        save_file(
            {name: value.detach().cpu().contiguous() for name, value in flat.items()},
            draft,
            {"pdeeg": json.dumps({"format": FORMAT, **note})},
        )


def read_tensors(path: Path) -> tuple[dict[str, dict[str, Tensor]], dict[str, Any]]:
    """Return the groups and the note that `write_tensors` was given."""
    groups: dict[str, dict[str, Tensor]] = {}
    try:
        with safe_open(path, "pt") as file:
            note = json.loads(file.metadata()["pdeeg"])
            version = int(note["format"])
            for key in file.keys():  # noqa: SIM118 (the file is not iterable)
                group, name = key.split("/", 1)
                groups.setdefault(group, {})[name] = file.get_tensor(key).clone()
    except (OSError, SafetensorError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is missing or damaged ({error}). Delete it and train again.") from error
    if version > FORMAT:
        raise InputError(f"{path} has format {version}, and this pdeeg reads up to {FORMAT}. Upgrade pdeeg.")
    return groups, note
