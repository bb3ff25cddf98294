"""The report and the tables of an audit, from what ``audit.json`` holds."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pdeeg.audit import figures
from pdeeg.base.tables import write_csv
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Card, Page, Plot, Section
from pdeeg.report.text import interval, number

Found = Mapping[str, Any]


def add_audit(lab: StudyContext, page: Page, found: Found) -> None:
    page.subtitle = f"{found['model']} ({found['transform']})  ·  cv={found['cv']}  ·  {page.subtitle}"
    page.sections.insert(0, _summary(found))
    _chance(lab, page.section("Leakage and chance"), found)
    _confounds(lab, page.section("Confounds"), found)
    _probabilities(lab, page.section("Calibration and cohort size"), found)


def _summary(found: Found) -> Section:
    test, leaky = found["permutation"], found["splits"]["shuffled"]["window"]["window"]
    cards = [
        Card("AUC per person", number(test["auc"]), f"95% CI {interval(test['auc_ci'])}"),
        Card("Permutation p", f"{test['p']:.2g}", f"smallest possible: {test['smallest_p']:.2g}"),
        Card("Window split, shuffled", f"{leaky['balanced_accuracy']:.0%}", f"chance: {1 / len(found['classes']):.0%}"),
    ]
    if best := max(found["baselines"], key=lambda row: row["auc"], default=None):
        cards.append(Card("Best AUC without EEG", number(best["auc"]), best["from"]))
    section = Section("Findings").cards(cards)
    for sentence in found["sentences"]:
        section.text(sentence)
    return section


def _chance(lab: StudyContext, section: Section, found: Found) -> None:
    test = found["permutation"]
    section.text(
        "Shuffled labels leave nothing true to learn, so whatever a split scores on them above chance is no sign of "
        f"the condition. Each permutation deals the labels out {test['scheme']} and repeats the whole cross-validation."
    )
    splits = figures.splits_figure(found["splits"], 1 / len(found["classes"]), lab.marks)
    null = figures.null_figure(test["null"], test["auc"], test["p"], lab.marks)
    section.plots(
        [
            Plot(splits, "One shuffle for both splits, with 95% intervals over people. The dotted line is chance."),
            Plot(null, "The person split, refitted for each permutation."),
        ]
    )
    rows = [
        {"labels": labels, "split": split, "per": level}
        | {key: scores[key] for key in ("balanced_accuracy", "auc", "auc_ci")}
        for labels, splits in found["splits"].items()
        for split, levels in splits.items()
        for level, scores in levels.items()
    ]
    lab.table(section, "splits", _table(rows), "Quote only the person split")
    write_csv(lab.folder / "tables" / "permutations.csv", pd.DataFrame({"auc": test["null"]}))


def _confounds(lab: StudyContext, section: Section, found: Found) -> None:
    if not found["baselines"]:
        section.text("Add columns named age, sex or site to the participants' table to have them tested.")
        return
    section.text(
        "A baseline is a logistic regression that sees no EEG, in the model's own folds. A model that rests on sex or "
        "site alone falls to chance within one sex or site."
    )
    without = {"EEG model": found["permutation"]} | {row["from"]: row for row in found["baselines"]}
    plots = [Plot(figures.intervals_figure(without, "With and without EEG", lab.marks), "All on held-out people.")]
    if found["subgroups"]:
        within = {"everyone": found["permutation"]} | {row["group"]: row for row in found["subgroups"]}
        figure = figures.intervals_figure(within, "Within a sex or site", lab.marks)
        plots.append(Plot(figure, "The EEG model's held-out predictions, a group at a time."))
    section.plots(plots)
    captions = {
        "baselines": "Baselines. The lead is the EEG model's AUC minus theirs",
        "associations": "Each trait against the label, over the whole cohort",
        "subgroups": "The EEG model in each group",
    }
    for name, caption in captions.items():
        if found[name]:
            lab.table(section, name, _table(found[name]), caption)


def _probabilities(lab: StudyContext, section: Section, found: Found) -> None:
    bins, points = pd.DataFrame(found["calibration"]["bins"]), pd.DataFrame(found["learning_curve"])
    section.plots(
        [
            Plot(figures.reliability_figure(bins, lab.marks), "A dot is a bin of people. Classes weigh equally."),
            Plot(figures.people_figure(points, lab.marks), "The same people are tested at every size."),
        ]
    )
    lab.table(section, "calibration", bins, "Calibration")
    write_csv(lab.folder / "tables" / "learning_curve.csv", points)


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
