"""Where a network runs, in what precision, and with which random numbers."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from pdeeg.base.errors import InputError, listing

Precision = Literal["auto", "float32", "bfloat16"]

# On a CPU, converting a smaller input and the weights that go with it costs more than bfloat16 saves.
_PIXELS_FOR_BFLOAT16 = 64 * 64


@dataclass(frozen=True)
class Device:
    """A torch device, and whether layers compute in bfloat16 on it. Weights and losses are always float32."""

    where: torch.device
    mixed: bool

    @classmethod
    def choose(cls, name: str, precision: Precision, shape: tuple[int, ...]) -> "Device":
        """Resolve the settings ``device`` and ``precision`` for items of this shape."""
        found = available()
        name = {"auto": found[0], "cuda": "cuda:0"}.get(name, name)
        if name not in found:
            raise InputError(f"model.device={name} is not available here. Choose auto or one of: {listing(found)}.")
        where = torch.device(name)
        return cls(where, _gains_from_bfloat16(where, shape) if precision == "auto" else precision == "bfloat16")

    def place(self, network: nn.Module) -> nn.Module:
        return network.to(self.where, memory_format=self._image_format)  # type: ignore[call-overload]

    def forward(self, network: nn.Module, batch: Tensor) -> Tensor:
        """Return float32 outputs for a batch that is on this device."""
        if batch.ndim == 4:
            batch = batch.to(memory_format=self._image_format)
        with torch.autocast(self.where.type, torch.bfloat16, enabled=self.mixed):
            return network(batch).float()

    def tensor(self, values: NDArray) -> Tensor:
        return torch.tensor(values, device=self.where)

    @contextmanager
    def seeded(self, seed: int) -> Iterator[None]:
        """Seed torch on the CPU and this device, and leave the caller's random state as it was."""
        others = [] if self.where.type == "cpu" else [self.where.index or 0]
        with torch.random.fork_rng(others, device_type=self.where.type if others else "cuda"):
            torch.default_generator.manual_seed(seed)
            if self.where.type == "cuda":
                torch.cuda.default_generators[others[0]].manual_seed(seed)
            elif self.where.type == "mps":
                torch.mps.manual_seed(seed)
            yield

    @property
    def _image_format(self) -> torch.memory_format:
        return torch.contiguous_format if self.where.type == "mps" else torch.channels_last


@contextmanager
def threads(*, several: bool) -> Iterator[None]:
    """Keep torch to one thread, unless ``several`` are wanted. Every process then gets the same result."""
    before = torch.get_num_threads()
    torch.set_num_threads(before if several else 1)
    try:
        yield
    finally:
        torch.set_num_threads(before)


def available() -> list[str]:
    """Name this machine's devices, the fastest kind first."""
    cards = [f"cuda:{index}" for index in range(torch.cuda.device_count())] if torch.cuda.is_available() else []
    return cards + ["mps"] * torch.backends.mps.is_available() + ["cpu"]


def _gains_from_bfloat16(where: torch.device, shape: tuple[int, ...]) -> bool:
    if where.type == "cuda":
        return torch.cuda.get_device_capability(where)[0] >= 8
    # torch has no public test that tells native bfloat16 from its slow emulation.
    native = getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)()
    return where.type == "cpu" and native and torch.Size(shape[-2:]).numel() >= _PIXELS_FOR_BFLOAT16
