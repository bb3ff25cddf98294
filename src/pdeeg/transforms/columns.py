"""What stands for the transform where features were read from a table."""

from collections.abc import Iterator
from dataclasses import dataclass

from pdeeg.base.errors import InputError
from pdeeg.data.features.folder import Made
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording
from pdeeg.transforms.base import Axis, Block, Transform


@dataclass(frozen=True, kw_only=True)
class Columns(Transform):
    """The columns of a table of features, in the order in which a model takes them.

    Parameters
    ----------
    made
        The settings in the table's sidecar, if it had one.
    """

    names: tuple[str, ...]
    units: tuple[str, ...] = ()
    made: Made | None = None

    def axes(self, cleaning: Cleaning | None = None) -> tuple[Axis, ...]:
        return (Axis("feature", self.names, units=self.units),)

    def apply(self, recording: Recording) -> Iterator[Block]:
        raise InputError("This model was trained on a table of features. Give it such a table, not a recording.")
