"""How a run is put into words, the same in its report, its figures and the terminal."""

from pdeeg.evaluate.result import RunInfo, RunResult
from pdeeg.targets import Classes

# Those of classes. A run's own are in ``result.target``.
HEADLINE = Classes.headline
METRIC_NAMES = {key: metric.title for key, metric in Classes.metrics.items() if key != "quadratic_kappa"}


def marks(info: RunInfo) -> list[str]:
    """Return the cautions that every figure of this run must carry."""
    cautions = {"Leaky split": info.leaky, "Shuffled labels": info.shuffled, "Simulated data": info.simulated}
    return [text for text, applies in cautions.items() if applies]


def item(info: RunInfo) -> str:
    """Name what a model answers for, before a person's answers are averaged."""
    return "row" if info.transform == "table" else "window"


def task(result: RunResult) -> str:
    """Return, for example, "PD against HC, 40 people"."""
    tested = result.predictions["subject"].nunique() if len(result.predictions) else result.metrics["n_subjects"]
    return f"{result.target.task(result.info.label)}, {tested} people"
