"""The report and the tables of an audit, from what ``audit.json`` holds."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pdeeg.audit import figures
from pdeeg.audit.measure import Measure, main_measure, window_measure
from pdeeg.base.tables import write_csv
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Card, Page, Plot, Section
from pdeeg.report.text import interval, number

Found = Mapping[str, Any]


def add_audit(lab: StudyContext, page: Page, found: Found) -> None:
    target = lab.experiment().target.of(found["classes"])
    main, by_window = main_measure(target), window_measure(target)
    page.subtitle = f"{found['model']} ({found['transform']})  ·  cv={found['cv']}  ·  {page.subtitle}"
    page.sections.insert(0, _summary(found, main, by_window))
    add_chance(lab, page.section("Leakage and chance"), found, main, by_window)
    add_confounds(lab, page.section("Confounds"), found, found["permutation"], main)
    add_calibration(lab, page.section("Calibration and cohort size"), found, main)


def _summary(found: Found, main: Measure, by_window: Measure) -> Section:
    test = found["permutation"]
    cards = [
        Card(f"{main.heading} per person", number(test[main.key]), f"95% CI {interval(test[f'{main.key}_ci'])}"),
        Card("Permutation p", f"{test['p']:.2g}", f"smallest possible: {test['smallest_p']:.2g}"),
    ]
    if within := found.get("permutation_within_diagnoses"):
        cards.append(Card("p within diagnoses", f"{within['p']:.2g}", f"permuted mean: {within['null_mean']:z.2f}"))
    if leaky := found["splits"]["shuffled"].get("window"):
        score = by_window.text(leaky["window"][by_window.key])
        cards.append(Card("Window split, shuffled", score, f"chance: {by_window.text(by_window.chance)}"))
    if best := max(found["baselines"], key=lambda row: row[main.key], default=None):
        cards.append(Card(f"Best {main.title} without EEG", number(best[main.key]), best["from"]))
    section = Section("Findings").cards(cards)
    for sentence in found["sentences"]:
        section.text(sentence)
    return section


def add_chance(lab: StudyContext, section: Section, found: Found, main: Measure, by_window: Measure) -> None:
    test, plots = found["permutation"], []
    section.text(
        "Shuffled labels leave nothing true to learn, so whatever a split scores on them above chance is no sign of "
        f"the condition. Each permutation deals the labels out {test['scheme']} and repeats the whole cross-validation."
    )
    if "window" in found["splits"]["true"]:
        figure = figures.splits_figure(found["splits"], by_window.chance, lab.marks, by_window)
        plots.append(Plot(figure, "One shuffle for both splits, with 95% intervals. The dotted line is chance."))
    figure = figures.null_figure(test["null"], test[main.key], test["p"], lab.marks, main)
    plots.append(Plot(figure, "The person split, refitted for each permutation."))
    write_csv(lab.folder / "tables" / "permutations.csv", pd.DataFrame({main.key: test["null"]}))
    if within := found.get("permutation_within_diagnoses"):
        title = "The score against the diagnosis alone"
        figure = figures.null_figure(within["null"], within[main.key], within["p"], lab.marks, main, title)
        plots.append(Plot(figure, "Scores are swapped only between people of one diagnosis, which keeps its level."))
        write_csv(lab.folder / "tables" / "permutations_within_diagnoses.csv", pd.DataFrame({main.key: within["null"]}))
    section.plots(plots)
    rows = [
        {"labels": labels, "split": split, "per": level}
        | {key: scores[key] for key in (by_window.key, main.key, f"{main.key}_ci")}
        for labels, splits in found["splits"].items()
        for split, levels in splits.items()
        for level, scores in levels.items()
    ]
    lab.table(section, "splits", _table(rows), "Quote only the person split")


def add_confounds(lab: StudyContext, section: Section, found: Found, scores: Found, main: Measure) -> None:
    """Set the EEG model's ``scores`` against those without EEG, and those within a sex or site."""
    if not found["baselines"]:
        section.text("Add columns named age, sex or site to the participants' table to have them tested.")
        return
    section.text(
        f"A baseline is a {'logistic' if found['classes'] else 'ridge'} regression that sees no EEG, in the model's "
        "own folds. A model that rests on sex or site alone falls to chance within one sex or site."
    )
    without = {"EEG model": scores} | {row["from"]: row for row in found["baselines"]}
    figure = figures.intervals_figure(without, "With and without EEG", lab.marks, main)
    plots = [Plot(figure, "All on held-out people.")]
    if found["subgroups"]:
        within = {"everyone": scores} | {row["group"]: row for row in found["subgroups"]}
        figure = figures.intervals_figure(within, "Within a sex or site", lab.marks, main)
        plots.append(Plot(figure, "The EEG model's held-out predictions, a group at a time."))
    section.plots(plots)
    captions = {
        "baselines": f"Baselines. The lead is the EEG model's {main.title} minus theirs",
        "associations": "Each trait against the label, over the whole cohort",
        "subgroups": "The EEG model in each group",
    }
    for name, caption in captions.items():
        if found[name]:
            lab.table(section, name, _table(found[name]), caption)


def add_calibration(lab: StudyContext, section: Section, found: Found, main: Measure) -> None:
    points = pd.DataFrame(found["learning_curve"])
    write_csv(lab.folder / "tables" / "learning_curve.csv", points)
    learning = Plot(figures.people_figure(points, lab.marks, main), "The same people are tested at every size.")
    if found["calibration"] is None:
        section.plots([learning])
        return
    bins = pd.DataFrame(found["calibration"]["bins"])
    if found["classes"]:
        plot = Plot(figures.reliability_figure(bins, lab.marks), "A dot is a bin of people. Classes weigh equally.")
    else:
        plot = Plot(figures.score_bins_figure(bins, lab.marks), "A dot is a bin of people. The dotted line is ideal.")
    section.plots([plot, learning])
    lab.table(section, "calibration", bins, "Calibration")


def _table(rows: Sequence[Found]) -> pd.DataFrame:
    """Give the ends of each interval a column each."""
    flat: list[dict[str, Any]] = [{} for _ in rows]
    for cells, row in zip(flat, rows, strict=True):
        for key, value in row.items():
            if key.endswith("_ci"):
                cells[f"{key[:-3]}_low"], cells[f"{key[:-3]}_high"] = value or (None, None)
            else:
                cells[key] = value
    return pd.DataFrame(flat)
