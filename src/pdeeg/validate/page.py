"""The report of a validation."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pdeeg.audit.figures import reliability_figure, score_bins_figure
from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.wording import marks, task
from pdeeg.paper.sections import add_paper
from pdeeg.report.page import Page, Plot, Section
from pdeeg.report.style import GREY, canvas, colour
from pdeeg.report.text import interval, number
from pdeeg.runs.plots import write_plots
from pdeeg.runs.report import add_provenance, add_quality, add_scores


def write_page(result: RunResult, shifts: pd.Series, folder: Path) -> None:
    info, about = result.info, result.metrics["validation"]
    subtitle = f"{task(result)}  ·  trained on {about['trained_on']}, and not fitted again"
    page = Page(f"{info.model} validated on {info.data}", subtitle, result.notices)
    add_scores(page, result, write_plots(result, folder / "plots").values())
    _calibration(page.section("Calibration"), result)
    _cohorts(page.section("How the cohorts differ"), result, shifts)
    _overlap(page.section("People who were in training"), about)
    add_quality(page.section("Data"), result)
    add_paper(page, result)
    add_provenance(page.section("Settings and provenance").facts({"Model": about["run"]}), result)
    page.write(folder / "report.html")


def _calibration(section: Section, result: RunResult) -> None:
    if (found := result.metrics["calibration"]) is None:
        section.text("A risk only ranks people, so there is nothing to calibrate.")
        return
    bins = pd.DataFrame(found["bins"])
    if "brier" in found:
        section.text(
            f"The Brier score is {number(found['brier'])}, and even odds give {number(found['brier_even_odds'])}. "
            f"The model gives its chosen class {found['confidence']:.0%} on average, and is right for "
            f"{found['right']:.0%}: overconfidence {_estimate(found, 'overconfidence')}. Classes weigh equally."
        )
        figure = reliability_figure(bins, marks(result.info))
    else:
        section.text(
            f"The slope of observed on predicted scores is {_estimate(found, 'slope')}, ideally 1. "
            f"Predictions exceed scores by {_estimate(found, 'bias')} on average."
        )
        figure = score_bins_figure(bins, marks(result.info))
    section.plots([Plot(figure, "A dot is a bin of people. The dotted line is ideal.")])


def _cohorts(section: Section, result: RunResult, shifts: pd.Series) -> None:
    about = result.metrics["validation"]
    sides = {"Training": about["cohorts"]["training"], "Validation": about["cohorts"]["validation"]}
    names = dict.fromkeys(name for facts in sides.values() for name in facts)
    table = {side: [facts.get(name, "not known") for name in names] for side, facts in sides.items()}
    section.table(pd.DataFrame({"": list(names), **table}), "People and equipment")
    if (shift := about["feature_shift"]) is None:
        section.text("Features are not compared: the model keeps no summary of them, as for images and older runs.")
        return
    section.text(
        f"Of {shift['n_features']:,} features, the median one lies {shift['median']:.2f} training SDs from its "
        f"training mean. Two samples of one population would differ by {shift['by_chance']:.2f}. Equipment causes "
        "such shifts, and so do other people. They are measured before any harmonisation."
    )
    section.plots([Plot(_shift_figure(shifts, marks(result.info)), "Each feature's mean, against training.")])
    largest = pd.DataFrame(shift["largest"].items(), columns=["Feature", "Shift, SDs"])
    section.table(largest, "The largest shifts", digits=2)


def _overlap(section: Section, about: Mapping[str, Any]) -> None:
    checks = " and ".join(about["compared_by"]) or "nothing"
    section.text(
        f"People were compared with the training cohort by {checks}. Another recording of a training person under "
        "another id cannot be told from a stranger's."
    )
    if about["left_out"]:
        section.table(pd.DataFrame(about["left_out"].items(), columns=["Person", "Why"]), "Left out")
    else:
        section.text("Nobody was found to have been in training.")


def _shift_figure(shifts: pd.Series, cautions: Sequence[str]) -> Figure:
    with canvas(cautions, height=3.4) as figure:
        axes, reach = figure.subplots(), max(1.0, float(shifts.abs().max()))
        axes.hist(shifts, 41, range=(-reach, reach), color=colour(0))
        axes.axvline(0, color=GREY, linestyle=":", linewidth=1)
        axes.set(xlabel="Validation mean less training mean, in training SDs", ylabel="Features", title="Feature shift")
    return figure


def _estimate(found: Mapping[str, Any], key: str) -> str:
    return f"{number(found[key], 2)} (95% CI {interval(found[f'{key}_ci'], 2)})"
