"""What a model says about one new recording, or one row of a table of features.

| Key of its JSON record | Holds |
|---|---|
| `file`, `label`, `probabilities` | The path as given, the most probable class, and the probability of each |
| `predicted` | The score or the risk; `null` for classes, as `label` and `probabilities` are for the others |
| `subject`, `covariates` | Whose row of features it is; the covariates that the model was given |
| `warnings` | A list of `{code, message}`: the file's, then the model's |
| `quality` | `windows_kept`, `windows_dropped` by reason, `seconds_used`, `stages` and `findings` |
| `novelty` | The distances from the training recordings. Above 1 is unusual |
| `error` | `null`, or why the file has no answer. The answer and `quality` are then `null` |
"""

from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from pdeeg.base.errors import Notice
from pdeeg.targets import Target
from pdeeg.targets.intervals import Floats


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """``probabilities`` by class, a ``predicted`` score or risk, or the ``error`` that prevented an answer.

    Attributes
    ----------
    subject
        Whose row it is, for a table of features.
    covariates
        The values that the model was given. A missing one is empty.
    quality
        Windows kept and dropped, the seconds used, and what was found in the channels.
    novelty
        The distance from the training recordings in each respect, as a share of its limit: above 1 is unusual.
    course
        The answer over time: a row per onset in seconds, and a column per class, or ``predicted``.
    """

    file: str
    probabilities: dict[str, float] | None = None
    predicted: float | None = None
    subject: str | None = None
    covariates: dict[str, str] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()
    quality: dict[str, Any] | None = None
    novelty: dict[str, float] = field(default_factory=dict)
    course: pd.DataFrame = field(default_factory=pd.DataFrame)
    error: str | None = None

    @property
    def label(self) -> str | None:
        return max(self.probabilities, key=self.probabilities.__getitem__) if self.probabilities else None

    @property
    def outputs(self) -> list[float]:
        """The answer in the order of the target's columns. It is empty after an error."""
        return list((self.probabilities or {}).values()) if self.predicted is None else [self.predicted]

    def record(self, cautions: tuple[Notice, ...] = ()) -> dict[str, Any]:
        """Return it as JSON values.

        Parameters
        ----------
        cautions : tuple of Notice
            The model's warnings, which hold for every recording. They follow this one's own.

        Returns
        -------
        dict
            What ``pdeeg predict --json`` prints for one file.
        """
        return {
            "file": self.file,
            "subject": self.subject,
            "label": self.label,
            "probabilities": self.probabilities,
            "predicted": self.predicted,
            "covariates": self.covariates,
            "warnings": [asdict(notice) for notice in (*self.notices, *cautions)],
            "quality": self.quality,
            "novelty": self.novelty,
            "error": self.error,
        }


def answer(target: Target, items: Floats) -> dict[str, Any]:
    """Average the outputs (n_items, n_columns) as cross-validation does a person's, into a field of `Prediction`."""
    mean = items.mean(axis=0).tolist()
    return {"probabilities": dict(zip(target.classes, mean, strict=True))} if target.classes else {"predicted": mean[0]}


def model_cautions(*, simulated: bool, leaky: bool, shuffled: bool) -> tuple[Notice, ...]:
    """Return the reasons not to believe a model, whatever the recording."""
    cautions = (
        (shuffled, "shuffled_labels", "The model was trained on shuffled labels, so its answers mean nothing."),
        (simulated, "simulated_data", "The model was trained on simulated recordings, and says nothing of patients."),
        (leaky, "leaky_split", "The model was scored on people whom it had seen: its scores do not hold for new ones."),
    )
    return tuple(Notice(code, message) for applies, code, message in cautions if applies)
