"""A new person's answer among those of the held-out people."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from pdeeg.report.figures import scores_figure
from pdeeg.report.style import INK, canvas, colour, literal
from pdeeg.targets.base import Results
from pdeeg.targets.intervals import Floats
from pdeeg.targets.numeric import PREDICTED
from pdeeg.targets.survival_metrics import signed_times, times_and_events

_TITLE, _HEIGHT = "Among the cohort", 3.4


def among_classes(results: Results, classes: Sequence[str], outputs: Floats) -> Figure:
    """Draw the probability of the positive class or, of more than two, of the most probable."""
    at = 1 if len(classes) == 2 else int(outputs.argmax())
    people = _people(results, f"p_{classes[at]}")
    scores = {name: people.loc[people["label"] == name, f"p_{classes[at]}"] for name in classes}
    figure = scores_figure(scores, f"Probability of {classes[at]}", None, _TITLE, results.marks)
    figure.set_figheight(_HEIGHT)
    return _marked(figure, outputs[at])


def among_scores(results: Results, predicted: float) -> Figure:
    people, name = _people(results, PREDICTED), literal(results.label or "score")
    with canvas(results.marks, height=_HEIGHT) as figure:
        axes = figure.subplots()
        axes.scatter(people["label"].astype(float), people[PREDICTED], s=28, color=colour(0), alpha=0.7, linewidths=0)
        axes.set(xlabel=f"Observed {name}", ylabel=f"Predicted {name}", title=_TITLE)
    return _marked(figure, predicted)


def among_risks(results: Results, risk: float) -> Figure:
    people = _people(results, PREDICTED)
    time, event = times_and_events(signed_times(people["label"]))
    with canvas(results.marks, height=_HEIGHT) as figure:
        axes = figure.subplots()
        axes.scatter(time[event], people[PREDICTED][event], s=28, color=colour(1), label="Event")
        axes.scatter(time[~event], people[PREDICTED][~event], s=28, color=colour(0), marker=">", label="Censored")
        axes.set(xlim=(0, None), xlabel="Time from the recording", ylabel="Risk", title=_TITLE)
        figure.legend(loc="outside lower center", ncols=2)
    return _marked(figure, risk)


def _people(results: Results, column: str) -> pd.DataFrame:
    return results.predictions.groupby(["label", "subject"])[column].mean().reset_index()


def _marked(figure: Figure, answer: float) -> Figure:
    figure.axes[0].axhline(answer, color=INK, linestyle="--", linewidth=1.5)
    return figure
