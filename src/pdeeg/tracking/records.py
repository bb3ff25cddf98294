"""A run as MLflow's flat names, parameters, tags and metrics."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pdeeg.evaluate.result import RunInfo, RunResult

Point = tuple[str, float, int]  # name, value, step

_LONGEST_KEY, _LONGEST_NAME, _LONGEST_VALUE = 250, 250, 5000


def run_name(info: RunInfo) -> str:
    """Return the run's name, after any reason not to take its scores at face value: the UI cuts long names short."""
    cautions = {"LEAKY": info.leaky, "SHUFFLED": info.shuffled}
    words = [word for word, applies in cautions.items() if applies and not info.name.startswith(word)]
    return " ".join([*words, info.name or f"{info.model} on {info.data}"])[:_LONGEST_NAME]


def info_tags(info: RunInfo) -> dict[str, str]:
    names = ("model", "transform", "data", "label", "cv", "size", "seed", "leaky", "simulated", "shuffled")
    tags = {name: getattr(info, name) for name in names} | {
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
    auc, ends = (result.metrics["subject"].get(name) for name in ("auc", "auc_ci"))
    score = "undefined" if auc is None else f"{auc:.3f}" + (f" ({ends[0]:.2f} to {ends[1]:.2f})" if ends else "")
    lines = [f"AUC per person {score}, {result.metrics['n_subjects']} people."]
    lines += [notice.message for notice in result.notices]
    return {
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
    found = [*_overall(result), *_series(result.folds, "fold", "fold/{}")]
    if not result.history.empty:
        for fold, rows in result.history.groupby("fold"):
            found += _series(rows.drop(columns="fold"), "epoch", f"learning/{{}}/fold_{fold}")
    return [(_key(name), float(value), step) for name, value, step in found if _is_finite(value)]


def as_text(value: object) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 1]}…"


def _overall(result: RunResult) -> Iterator[tuple[str, Any, int]]:
    yield "n_subjects", result.metrics["n_subjects"], 0
    for step, seconds in result.info.seconds.items():
        yield f"seconds/{step}", seconds, 0
    for level in ("subject", "window"):
        for name, value in result.metrics[level].items():
            if name.endswith("_ci") and value:
                yield f"{level}_{name}_low", value[0], 0
                yield f"{level}_{name}_high", value[1], 0
            else:
                yield f"{level}_{name}", value, 0


def _series(table: pd.DataFrame, step: str, pattern: str) -> Iterator[tuple[str, Any, int]]:
    for row in table.to_dict("records"):
        yield from ((pattern.format(name), value, int(row[step])) for name, value in row.items() if name != step)


def _is_finite(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _key(name: str) -> str:
    """Replace what MLflow refuses in a name. A setting's name can hold a user's text, such as a channel."""
    return re.sub(r"[^\w./\- ]|(?<![\w])/|/(?![\w])|^\.", "_", name)[:_LONGEST_KEY]
