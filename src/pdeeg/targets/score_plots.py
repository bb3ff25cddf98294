"""The figures of a predicted score. A dot is always a person."""

import pandas as pd
from matplotlib.figure import Figure

from pdeeg.report.page import Plot
from pdeeg.report.style import GREY, canvas, colour, literal, marker
from pdeeg.targets.base import Results
from pdeeg.targets.numeric import PREDICTED


def score_plots(results: Results) -> dict[str, Plot]:
    people = results.predictions.groupby(["subject", "label"])[PREDICTED].mean().reset_index()
    within = results.metrics.get("within", {})
    diagnoses = {person: name for name, own in within.items() for person in own["subjects"]}
    people = people.assign(
        observed=people["label"].astype(float), diagnosis=[diagnoses.get(one, "unknown") for one in people["subject"]]
    )
    people["error"] = people[PREDICTED] - people["observed"]
    name = literal(results.label or "score")
    agreement = _scatter(people, results, ("observed", f"Observed {name}"), (PREDICTED, f"Predicted {name}"))
    errors = _scatter(people, results, (PREDICTED, f"Predicted {name}"), ("error", "Predicted less observed"))
    return {
        "predicted": Plot(agreement, "Held-out predictions. A perfect model would lie on the dotted line."),
        "errors": Plot(errors, "A slope here means that predictions spread too widely, or too little."),
    }


def _scatter(people: pd.DataFrame, results: Results, x: tuple[str, str], y: tuple[str, str]) -> Figure:
    """Draw one column over another, each given with its axis label, and the line of no error."""
    with canvas(results.marks) as figure:
        axes = figure.subplots()
        for index, (diagnosis, rows) in enumerate(people.groupby("diagnosis")):
            look = {"color": colour(index), "marker": marker(index), "label": f" {literal(diagnosis)}"}
            axes.scatter(rows[x[0]], rows[y[0]], s=28, alpha=0.75, linewidths=0, **look)  # type: ignore[arg-type]
        if y[0] == "error":
            axes.axhline(0, color=GREY, linestyle=":", linewidth=1)
        else:
            ends = [people[x[0]].min(), people[x[0]].max()]
            axes.plot(ends, ends, color=GREY, linestyle=":", linewidth=1)
        if people["diagnosis"].nunique() > 1:
            axes.legend()
        title = "Errors, per person" if y[0] == "error" else "Predicted against observed, per person"
        axes.set(xlabel=x[1], ylabel=y[1], title=title)
    return figure
