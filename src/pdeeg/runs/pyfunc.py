"""A stored model as `mlflow.pyfunc.load_model` gives it. `pdeeg.tracking.model` names this module as the loader."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.evaluate.metrics import probability_columns
from pdeeg.evaluate.prediction import model_cautions
from pdeeg.runs.predict import Predictor


@dataclass(frozen=True)
class FileModel:
    predictor: Predictor
    cautions: tuple[Notice, ...]

    def predict(self, model_input: Any, params: dict[str, Any] | None = None) -> pd.DataFrame:
        """Map paths, or a table with ``file`` and optionally ``hypnogram``, to a row per file.

        The columns are file, label, ``p_<class>``, warnings (their codes) and error. A bad file has only the last.
        """
        table, columns = _files(model_input), probability_columns(self.predictor.pipeline.classes)
        rows = []
        for file, hypnogram in table.itertuples(index=False):
            found = self.predictor.attempt(file, None if pd.isna(hypnogram) else hypnogram)
            codes = ", ".join(dict.fromkeys(notice.code for notice in (*found.notices, *self.cautions)))
            shares = found.probabilities.values() if found.probabilities else [np.nan] * len(columns)
            rows.append([found.file, found.label, *shares, codes, found.error or ""])
        return pd.DataFrame(rows, table.index, ["file", "label", *columns, "warnings", "error"])


def _files(given: Any) -> pd.DataFrame:
    if isinstance(given, dict):
        given = {name: np.atleast_1d(values) for name, values in given.items()}
    table = pd.DataFrame([given] if isinstance(given, str | os.PathLike) else given)
    if "file" not in table and table.shape[1] > 1:
        raise InputError(f"The table has no column named file; it has: {listing(table, 10)}. Give recordings' paths.")
    if "file" not in table and table.shape[1]:
        table = table.set_axis(["file"], axis=1)
    table = table.reindex(columns=["file", "hypnogram"])
    if odd := [file for file in table["file"] if not isinstance(file, str | os.PathLike)]:
        raise InputError(f"The model takes the paths of recordings, and was given: {listing(odd, 3)}.")
    return table


def _load_pyfunc(path: str) -> FileModel:
    about = yaml.safe_load((Path(path) / "MLmodel").read_bytes())["metadata"]
    cautions = model_cautions(simulated=about["simulated"], leaky=about["leaky"], shuffled=about["shuffled"])
    return FileModel(Predictor.load(Path(path)), cautions)
