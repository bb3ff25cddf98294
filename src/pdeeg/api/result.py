"""A result as Python and notebooks see it."""

import io
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import mne
import pandas as pd

from pdeeg.api.store import store_raw
from pdeeg.base.errors import InputError
from pdeeg.base.files import plain
from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.wording import marks, task
from pdeeg.report.text import interval, number
from pdeeg.runs.summary import remarks

if TYPE_CHECKING:
    from pdeeg.predict.prediction import Prediction
    from pdeeg.predict.predictor import Predictor


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """What `pdeeg.cross_validate` and `pdeeg.load` return.

    Attributes
    ----------
    run : pdeeg.evaluate.result.RunResult
        All of the run: also its ``windows``, ``folds``, ``quality`` and ``config``.
    folder : pathlib.Path or None
        Where it is stored. None without ``out``.
    """

    run: RunResult
    folder: Path | None = None

    @cached_property
    def metrics(self) -> dict[str, Any]:
        """The content of ``metrics.json``. Under ``subject`` is each metric, and its 95% interval as ``<name>_ci``."""
        return json.loads(json.dumps(self.run.metrics, default=plain))

    @cached_property
    def predictions(self) -> pd.DataFrame:
        """The held-out predictions for each person, as `pandas.read_csv` gives ``predictions.csv``."""
        return pd.read_csv(io.StringIO(self.run.predictions.to_csv(index=False)))

    def predict(
        self, recording: Any, *, covariates: Mapping[str, object] | None = None, hypnogram: str | Path | None = None
    ) -> "Prediction | list[Prediction]":
        """Apply the model that was fitted on everyone to a new person.

        Parameters
        ----------
        recording : path, mne.io.Raw, pandas.Series or pandas.DataFrame
            A recording. For a model that was trained on a table of features, a row or rows of them.
        covariates : mapping, optional
            The person's values, such as ``{"age": 70}``, if the model was trained with covariates.
        hypnogram : path, optional
            The recording's sleep stages, if the model was trained on some of them.

        Returns
        -------
        pdeeg.predict.prediction.Prediction
            With ``label`` and ``probabilities`` for classes, and ``predicted`` for a score or a risk. Its ``notices``
            are reasons for doubt. A DataFrame of several rows gives a list, with one for each row.
        """
        if isinstance(recording, pd.DataFrame) and len(recording) > 1:
            return [self._cautioned(found) for found in self._predictor.predict_rows(recording, covariates)]
        if isinstance(recording, str | Path | pd.Series | pd.DataFrame):
            return self._cautioned(self._predictor.predict(recording, hypnogram, covariates))
        if not isinstance(recording, mne.io.BaseRaw):
            raise InputError(f"recording is a {type(recording).__name__}. Give a path, an MNE Raw or rows of features.")
        with TemporaryDirectory(prefix="pdeeg-") as scratch:  # No copy of a new patient's EEG stays behind.
            found = self._predictor.predict(store_raw(recording, Path(scratch)), hypnogram, covariates)
        return self._cautioned(replace(found, file=str(recording.filenames[0] or "Raw")))

    @cached_property
    def _predictor(self) -> "Predictor":
        from pdeeg.predict.predictor import Predictor

        if self.folder is None:
            raise InputError("This result keeps no model. Give cross_validate a folder as out=, and it stores one.")
        return Predictor.load(self.folder / "model")

    def _cautioned(self, found: "Prediction") -> "Prediction":
        from pdeeg.predict.prediction import model_cautions

        info = self.run.info
        cautions = model_cautions(simulated=info.simulated, leaky=info.leaky, shuffled=info.shuffled)
        return replace(found, notices=(*found.notices, *cautions))

    def __repr__(self) -> str:
        return "\n".join([self._title(), self._scores().to_string(), *self._notes()])

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self._notes())
        table = self._scores().to_html(border=0, col_space=140).replace("<table", '<table style="text-align: right"')
        return (
            f'<div><p><strong>{escape(self._title())}</strong></p>{table}<ul style="max-width: 50em">{notes}</ul></div>'
        )

    def _title(self) -> str:
        info = self.run.info
        cautions = "".join(f" [{mark.lower()}]" for mark in marks(info))
        return f"{info.model} on {info.data}: {task(self.run)}, {info.cv}{cautions}"

    def _scores(self) -> pd.DataFrame:
        target, scores = self.run.target, self.metrics["subject"]
        rows = {
            target.metrics[key].title: [number(scores.get(key)), interval(scores.get(f"{key}_ci"))]
            for key in target.headline
        }
        return pd.DataFrame.from_dict(rows, orient="index", columns=["Per person", "95% CI"])

    def _notes(self) -> list[str]:
        report = [f"Report: {self.folder / 'report.html'}"] if self.folder else []
        return [*remarks(self.run), *(f"Warning: {notice.message}" for notice in self.run.notices), *report]
