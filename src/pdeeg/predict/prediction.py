"""What a model says about one new recording."""

from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from pdeeg.base.errors import Notice


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """Either ``probabilities`` by class, or the ``error`` that prevented them.

    Attributes
    ----------
    quality
        Windows kept and dropped, the seconds used, and what was found in the channels.
    novelty
        The distance from the training recordings in each respect, as a share of its limit: above 1 is unusual.
    course
        The probabilities over time: a row per onset in seconds, and a column per class.
    """

    file: str
    probabilities: dict[str, float] | None = None
    notices: tuple[Notice, ...] = ()
    quality: dict[str, Any] | None = None
    novelty: dict[str, float] = field(default_factory=dict)
    course: pd.DataFrame = field(default_factory=pd.DataFrame)
    error: str | None = None

    @property
    def label(self) -> str | None:
        return max(self.probabilities, key=self.probabilities.__getitem__) if self.probabilities else None

    def record(self, cautions: tuple[Notice, ...] = ()) -> dict[str, Any]:
        """Return it as JSON values. ``cautions`` are the model's, which hold for every recording."""
        return {
            "file": self.file,
            "label": self.label,
            "probabilities": self.probabilities,
            "warnings": [asdict(notice) for notice in (*self.notices, *cautions)],
            "quality": self.quality,
            "novelty": self.novelty,
            "error": self.error,
        }


def model_cautions(*, simulated: bool, leaky: bool, shuffled: bool) -> tuple[Notice, ...]:
    """Return the reasons not to believe a model, whatever the recording."""
    cautions = (
        (shuffled, "shuffled_labels", "The model was trained on shuffled labels, so its answers mean nothing."),
        (simulated, "simulated_data", "The model was trained on simulated recordings, and says nothing of patients."),
        (leaky, "leaky_split", "The model was scored on people whom it had seen: its scores do not hold for new ones."),
    )
    return tuple(Notice(code, message) for applies, code, message in cautions if applies)
