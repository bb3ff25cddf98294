"""A model's answer for an upload: as `pdeeg predict` gives it, and with all that the page shows beside it."""

import base64
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import cast

import pandas as pd
from matplotlib.figure import Figure

from pdeeg.base.errors import InputError, Notice
from pdeeg.covariates.columns import attach
from pdeeg.data.recording import Recording
from pdeeg.evaluate.result import RunResult
from pdeeg.predict.page import answer_cards, answer_facts, answer_plots, answers_table, shown_column
from pdeeg.predict.prediction import Prediction
from pdeeg.predict.predictor import Predictor
from pdeeg.report.page import Card, Plot
from pdeeg.report.style import png
from pdeeg.serve.drivers import Drivers, drivers
from pdeeg.serve.formats import check_self_contained, recording_of, table_of
from pdeeg.serve.traces import Trace, signal_views
from pdeeg.serve.upload import Upload
from pdeeg.transforms.columns import Columns
from pdeeg.transforms.features import Features
from pdeeg.transforms.rows import read_rows


@dataclass(frozen=True)
class Picture:
    """A PNG in base 64, and its caption."""

    encoded: str
    caption: str


@dataclass(frozen=True)
class Shown:
    """An answer on the page. ``drivers`` are changes in ``quantity``. Several rows of features get only a ``table``."""

    name: str
    notices: list[Notice]
    cards: list[Card] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    pictures: list[Picture] = field(default_factory=list)
    drivers: Drivers | None = None
    quantity: str = ""
    trace: Trace | None = None
    spectrum: Picture | None = None
    table: pd.DataFrame | None = None


def predictions(predictor: Predictor, upload: Upload) -> list[Prediction]:
    """Answer as `pdeeg predict` does, under the uploaded names."""
    path, hypnogram = _chosen(predictor, upload)
    return [_as_uploaded(found, upload) for found in predictor.attempt_all(path, hypnogram, upload.covariates)]


def shown_answer(predictor: Predictor, result: RunResult, upload: Upload) -> Shown:
    """Answer, and draw what the answer rests on. A file that gets no answer is an `InputError`."""
    if (cleaning := predictor.pipeline.cleaning) is None:
        return _shown_rows(predictor, result, upload)
    with predictor.examine(*_chosen(predictor, upload), upload.covariates) as (found, source, X):
        shown = _shown(predictor, result, _as_uploaded(found, upload), X)
    trace, spectrum = signal_views(Recording(source, cleaning))
    return replace(shown, trace=trace, spectrum=_picture(spectrum) if spectrum else None)


def _chosen(predictor: Predictor, upload: Upload) -> tuple[Path, Path | None]:
    check_self_contained(upload)
    return (table_of(upload), None) if predictor.seen is None else recording_of(upload, bool(predictor.seen.stages))


def _as_uploaded(found: Prediction, upload: Upload) -> Prediction:
    notices = tuple(Notice(notice.code, upload.without_folder(notice.message)) for notice in found.notices)
    error = found.error and upload.without_folder(found.error)
    return replace(found, file=upload.without_folder(found.file), notices=notices, error=error)


def _shown(predictor: Predictor, result: RunResult, found: Prediction, X: Features) -> Shown:
    column, classes = shown_column(found), result.classes
    facts = answer_facts(found)
    if len(classes) > 2:
        facts |= {f"Probability of {name}": f"{share:.2f}" for name, share in zip(classes, found.outputs, strict=True)}
    return Shown(
        name=found.subject or found.file,
        notices=list(dict.fromkeys(found.notices)),
        cards=answer_cards(found, result),
        facts=facts,
        pictures=[_picture(plot) for plot in answer_plots(found, result)],
        drivers=drivers(predictor.pipeline.model, X, column),
        quantity=f"probability of {classes[column]}" if classes else result.target.quantity(result.info.label),
    )


def _shown_rows(predictor: Predictor, result: RunResult, upload: Upload) -> Shown:
    rows, pipeline = predictions(predictor, upload), predictor.pipeline
    errors = [row.error for row in rows if row.error]
    if len(errors) == len(rows):
        raise InputError(errors[0])
    if len(rows) > 1:
        notices = [*(Notice("no_answer", error) for error in errors), *(one for row in rows for one in row.notices)]
        return Shown(rows[0].file, list(dict.fromkeys(notices)), table=answers_table(rows, result))
    X = read_rows(table_of(upload), cast(Columns, pipeline.transform), pipeline.target)[0]
    X = attach(X, pd.DataFrame(rows[0].covariates, index=X.table["recording"]))
    return _shown(predictor, result, rows[0], X.unlabelled())


def _picture(plot: Plot) -> Picture:
    return Picture(base64.b64encode(png(cast(Figure, plot.image))).decode("ascii"), plot.caption)
