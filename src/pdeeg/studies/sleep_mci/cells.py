"""What the study scores one by one: a network on one kind of image, of one channel in one stage."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Cell:
    """One network, on one channel in one stage.

    Attributes
    ----------
    transform
        Empty where the network reads the images that it is named for.
    """

    model: str
    stage: str
    channel: str
    transform: str = ""

    @property
    def method(self) -> str:
        return f"{self.model} on {self.transform}" if self.transform else self.model

    @property
    def images(self) -> str:
        """The name of its transform."""
        return self.transform or self.model.removesuffix("_cnn")

    @property
    def place(self) -> str:
        return f"{self.stage} {self.channel}"

    def __str__(self) -> str:
        return f"{self.method} {self.place}"


def first_of_each(cells: Iterable[Cell], *traits: str) -> list[Cell]:
    """Keep the first of the cells that agree in these attributes."""
    first: dict[tuple[str, ...], Cell] = {}
    for cell in cells:
        first.setdefault(tuple(getattr(cell, trait) for trait in traits), cell)
    return list(first.values())
