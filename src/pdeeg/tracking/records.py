"""A run as MLflow's flat names, parameters, tags and metrics."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import pandas as pd

from pdeeg.base.address import masked
from pdeeg.evaluate.result import RunInfo, RunResult

Point = tuple[str, float, int]  # name, value, step

_LONGEST_KEY, _LONGEST_NAME, _LONGEST_VALUE = 250, 250, 5000


def run_name(info: RunInfo) -> str:
    """Return the run's name, after any reason not to take its scores at face value: the UI cuts long names short."""
    return marked(info, info.name or f"{info.model} on {info.data}")


def marked(info: RunInfo, name: str) -> str:
    cautions = {"LEAKY": info.leaky, "SHUFFLED": info.shuffled}
    words = [word for word, applies in cautions.items() if applies and not name.startswith(word)]
    return " ".join([*words, masked(name)])[:_LONGEST_NAME]


def dataset_name(info: RunInfo) -> str:
    return (f"{info.data}: {info.label}" if info.label else info.data)[:_LONGEST_NAME]


def info_tags(info: RunInfo) -> dict[str, str]:
    names = ("model", "transform", "data", "label", "cv", "size", "seed", "leaky", "simulated", "shuffled")
    settings = {name: getattr(info, name) for name in names} if info.data else {}  # A sweep has none of its own.
    tags = settings | {
        "data_fingerprint": info.fingerprint,
        "command": info.command,
        "pdeeg_version": info.version,
        "git_dirty": info.dirty if info.commit else "",
        "mlflow.runName": run_name(info),
        "mlflow.source.name": "pdeeg",
        "mlflow.source.type": "LOCAL",
        "mlflow.source.git.commit": info.commit,
    }
    return {name: as_text(value) for name, value in tags.items() if value != ""}


def result_tags(result: RunResult) -> dict[str, str]:
    """Return the classes, the warnings' codes, and a description with the main score and the warnings in full."""
    target = result.target
    levels = {f"at {name}": scores for name, scores in result.metrics.get("sites", {}).items()}
    if "site_mean" in result.metrics:
        levels["as the mean of sites"] = result.metrics["site_mean"]
    levels["per person"] = result.metrics["subject"] | {"n_subjects": result.metrics["n_subjects"]}
    lines = []
    for where, scores in levels.items():
        value, ends = scores.get(target.main), scores.get(f"{target.main}_ci")
        score = "undefined" if value is None else f"{value:.3f}"
        score += f" ({ends[0]:.2f} to {ends[1]:.2f})" if ends else ""
        lines.append(f"{target.metrics[target.main].title} {where} {score}, {scores['n_subjects']} people.")
    lines += [notice.message for notice in result.notices]
    return {
        "target": target.name,
        "classes": as_text(", ".join(result.classes)),
        "warnings": ", ".join(dict.fromkeys(notice.code for notice in result.notices)) or "none",
        # The UI reads a description as Markdown.
        "mlflow.note.content": as_text(re.sub(r"([\\`*_\[\]<>])", r"\\\1", "\n\n".join(lines))),
    }


def flatten(config: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """Return settings by dotted name, as on the command line."""
    flat: dict[str, str] = {}
    for name, value in config.items():
        if isinstance(value, Mapping) and value:
            flat |= flatten(value, f"{prefix}{name}.")
        else:
            flat[_key(f"{prefix}{name}")] = as_text(value)
    return flat


def points(result: RunResult) -> list[Point]:
    """Return every defined number: overall, per fold (the step is the fold) and per epoch (the step is the epoch)."""
    times = [(f"seconds/{step}", seconds, 0) for step, seconds in result.info.seconds.items()]
    return [*score_points(result.metrics), *defined(times), *curve_points(result.folds, result.history)]


def score_points(metrics: Mapping[str, Any]) -> list[Point]:
    """Return the scores of all folds together and the ends of their intervals, from the content of ``metrics.json``."""
    found = [("n_subjects", metrics.get("n_subjects"), 0)]
    levels = {f"site/{name}/subject": scores for name, scores in metrics.get("sites", {}).items()}
    levels |= {level: metrics.get(level, {}) for level in ("site_mean", "subject", "window")}
    for level, scores in levels.items():
        for name, value in scores.items():
            if name.endswith("_ci") and value:
                found += [(f"{level}_{name}_low", value[0], 0), (f"{level}_{name}_high", value[1], 0)]
            else:
                found.append((f"{level}_{name}", value, 0))
    return defined(found)


def curve_points(folds: pd.DataFrame, history: pd.DataFrame) -> list[Point]:
    found = []
    for row in folds.to_dict("records"):
        found += fold_points(int(row["fold"]), row)
    for row in history.to_dict("records"):
        found += epoch_points(int(row["fold"]), row)
    return found


def fold_points(fold: int, row: Mapping[Any, Any]) -> list[Point]:
    return defined((f"fold/{name}", value, fold) for name, value in row.items() if name != "fold")


def epoch_points(fold: int, row: Mapping[Any, Any]) -> list[Point]:
    if not _is_finite(row.get("epoch")):
        return []
    names = [name for name in row if name not in ("fold", "epoch")]
    return defined((f"learning/{name}/fold_{fold}", row[name], int(row["epoch"])) for name in names)


def defined(points: Iterable[tuple[str, Any, int]]) -> list[Point]:
    """Keep the points that are finite numbers, under names that MLflow takes."""
    return [(_key(name), float(value), step) for name, value, step in points if _is_finite(value)]


def as_text(value: object) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
    text = masked(text)
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 1]}…"


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _key(name: str) -> str:
    """Replace what MLflow refuses in a name. A setting's name can hold a user's text, such as a channel."""
    return re.sub(r"[^\w./\- ]|(?<![\w])/|/(?![\w])|^\.", "_", name)[:_LONGEST_KEY]
