"""The figures of a predicted risk."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from pdeeg.report.page import Plot
from pdeeg.report.style import canvas, colour, literal
from pdeeg.targets.base import Results
from pdeeg.targets.numeric import PREDICTED
from pdeeg.targets.survival_metrics import kaplan_meier, times_and_events


def survival_plots(results: Results, people: pd.DataFrame) -> dict[str, Plot]:
    """Draw the ``people`` of `pdeeg.targets.survival.Survival.by_risk`."""
    caption = "People are grouped by a risk from a model that never saw them. A tick is someone's last visit."
    return {
        "kaplan_meier": Plot(_curves(people, results), caption),
        "risks": Plot(_risks(people, results), "A good model puts early events high, and long follow-ups low."),
    }


def _curves(people: pd.DataFrame, results: Results) -> Figure:
    with canvas(results.marks) as figure:
        axes = figure.subplots()
        for index, (name, y) in enumerate(people.groupby("risk", observed=True)["y"]):
            steps, (time, event) = kaplan_meier(y.to_numpy()), times_and_events(y.to_numpy())
            label = f"{name} risk: {event.sum()} events in {len(y)}"
            dashes = ("-", "--", "-.")[index]
            axes.step(steps["time"], steps["event_free"], dashes, where="post", color=colour(index), label=label)
            heights = steps["event_free"].to_numpy()[np.searchsorted(steps["time"], time[~event], "right") - 1]
            axes.plot(time[~event], heights, "|", color=colour(index), markersize=7)
        axes.set(xlim=(0, None), ylim=(0, 1.03), xlabel="Time from the recording", title="Kaplan-Meier curves by risk")
        axes.set_ylabel(f"Still without the event ({literal(results.label)})")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        figure.legend(loc="outside lower center")
    return figure


def _risks(people: pd.DataFrame, results: Results) -> Figure:
    time, event = times_and_events(people["y"].to_numpy())
    with canvas(results.marks) as figure:
        axes = figure.subplots()
        axes.scatter(time[event], people[PREDICTED][event], s=28, color=colour(1), label="Event")
        axes.scatter(time[~event], people[PREDICTED][~event], s=28, color=colour(0), marker=">", label="Censored")
        axes.set(xlim=(0, None), xlabel="Time from the recording", ylabel="Held-out risk", title="Each person's risk")
        figure.legend(loc="outside lower center", ncols=2)
    return figure
