"""A run's headline scores and plots, where ``dvc metrics`` and ``dvc plots`` look for them."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pdeeg.base.files import move, remove, write_json
from pdeeg.evaluate.result import RunResult

_AXES = {
    "fpr": "False positive rate",
    "tpr": "True positive rate",
    "event_free": "Share still without the event",
}


def export(result: RunResult, run: Path, results: Path) -> None:
    """``dvc.yaml`` cannot name a file by the target, so the main curve is ``curve.csv``, with a template to draw it."""
    target, scores = result.target, result.metrics
    name, points = target.curve(result.predictions)
    remove(results)
    shutil.copytree(run / "plots", results / "figures")
    move(results / "figures" / name, results / name)  # The dvc.yaml of the first release names roc.csv.
    shutil.copyfile(results / name, results / "curve.csv")
    write_json(results / "curve.vl.json", _template(list(points.columns)))
    metrics = {
        "subject": {key: scores["subject"][key] for key in target.headline},
        "window": {target.main: scores["window"][target.main]},
    }
    if "gain" in (covariates := scores.get("covariates", {})):
        metrics["covariates"] = {"alone": covariates["alone"][target.main], "gain": covariates["gain"]}
    write_json(results / "metrics.json", metrics)


def _template(columns: Sequence[str]) -> dict[str, Any]:
    """Return a Vega-Lite template for DVC, with a colour for each revision.

    A third column names curves, which get their own dashes. Without one, the points are people.
    """
    line = len(columns) > 2
    encoding: dict[str, Any] = {
        axis: {"field": name, "type": "quantitative", "title": _AXES.get(name, name.capitalize())}
        | {"scale": {"zero": line}}
        for axis, name in zip("xy", columns, strict=False)
    }
    encoding["color"] = {"field": "rev", "type": "nominal"}
    if line:
        encoding["order"] = {"field": "step", "type": "quantitative"}
        encoding["strokeDash"] = {"field": columns[2], "type": "nominal"}
    return {
        "data": {"values": "<DVC_METRIC_DATA>"},
        "title": "<DVC_METRIC_TITLE>",
        "width": 300,
        "height": 300,
        "mark": {"type": "line" if line else "point", "interpolate": "step-after" if "time" in columns else "linear"},
        "encoding": encoding,
    }
