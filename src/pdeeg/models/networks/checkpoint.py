"""Tensors on disk, with a note in JSON and without pickle: a network's weights, or a fit to carry on with."""

import json
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import torch
from safetensors import SafetensorError, safe_open
from safetensors.torch import save_file
from torch import Tensor

from pdeeg.base.errors import InputError
from pdeeg.base.files import atomic
from pdeeg.base.json_text import parse_json

FORMAT = 1

Groups = Mapping[str, Mapping[str, Tensor]]


def write_tensors(path: Path, groups: Groups, note: Mapping[str, Any], *, durable: bool = True) -> None:
    """Write named groups of tensors. The file is whole or absent."""
    flat = {f"{group}/{name}": value for group, tensors in groups.items() for name, value in tensors.items()}
    flat = {name: value.detach().cpu().contiguous() for name, value in flat.items()}
    about = {"format": FORMAT, **note}
    with atomic(path, durable=durable) as draft:
        save_file(flat, draft, {"pdeeg": json.dumps(about | {"crc32": _checksum(flat, about)})})


def read_tensors(path: Path) -> tuple[dict[str, dict[str, Tensor]], dict[str, Any]]:
    """Return the groups and the note that `write_tensors` was given."""
    groups: dict[str, dict[str, Tensor]] = {}
    try:
        with safe_open(path, "pt") as file:
            note = parse_json(file.metadata()["pdeeg"])
            version = int(note["format"])
            flat = {key: file.get_tensor(key).clone() for key in file.keys()}  # noqa: SIM118 (it is not iterable)
        if "crc32" in note and note.pop("crc32") != _checksum(flat, note):
            raise ValueError("it fails its checksum")
        for key, value in flat.items():
            group, name = key.split("/", 1)
            groups.setdefault(group, {})[name] = value
    except (OSError, SafetensorError, ValueError, KeyError, TypeError, OverflowError) as error:
        raise InputError(f"{path} is missing or damaged ({error}). Delete it and train again.") from error
    if version > FORMAT:
        raise InputError(f"{path} has format {version}, and this pdeeg reads up to {FORMAT}. Upgrade pdeeg.")
    return groups, note


def _checksum(tensors: Mapping[str, Tensor], note: Mapping[str, Any]) -> int:
    """safetensors notices a file that was cut short, but not one whose bytes have changed."""
    value = zlib.crc32(json.dumps(note).encode())
    for name in sorted(tensors):
        # Not reshape(-1), which lets a lone value keep a stride that cannot be viewed as bytes.
        flat = tensors[name].as_strided((tensors[name].numel(),), (1,))
        value = zlib.crc32(flat.view(torch.uint8).numpy().data, zlib.crc32(name.encode(), value))
    return value
