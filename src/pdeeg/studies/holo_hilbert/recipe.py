"""Holo-Hilbert spectra: where patients differ from controls, and seven classifiers on three ratios."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, ClassVar

import numpy as np
import pandas as pd
from annotated_types import Interval, Len

from pdeeg.base.bounds import Several
from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Cohort
from pdeeg.evaluate.splits import Holdout, Split, SubjectKFold
from pdeeg.recipes.context import StudyContext
from pdeeg.report.figures import roc_figure
from pdeeg.report.page import Page, Plot, Section
from pdeeg.report.stability import stability_table, stability_text
from pdeeg.report.style import literal
from pdeeg.report.text import interval, number
from pdeeg.runs.experiment import Experiment, Inputs
from pdeeg.runs.train import Run
from pdeeg.stats.people import FEWEST, Contrast, PersonMeans, class_pairs, person_means
from pdeeg.stats.recipe import Stats, features
from pdeeg.stats.scores import numeric_columns
from pdeeg.studies.holo_hilbert.eyes import by_condition, with_conditions
from pdeeg.targets.class_plots import roc_points
from pdeeg.transforms.extract import extract

_METRICS = {"sensitivity": "Sensitivity", "specificity": "Specificity", "precision": "Precision", "f1": "F1"}
_METRICS |= {"accuracy": "Accuracy", "auc": "AUC"}
_FIRST_LATE_STAGE = 3


@dataclass(frozen=True, kw_only=True)
class FoldsBesideHoldout(Holdout):
    """``n_splits`` folds among the people whom `Holdout` trains on. Its test people are in none of them."""

    n_splits: Several = 10

    def check(self, table: pd.DataFrame) -> None:
        super().check(table)
        train = next(super().split(table, 0))[1]
        if (fewest := table.iloc[train].groupby("label")["subject"].nunique().min()) < self.n_splits:
            raise InputError(
                f"Beside the test people, a class has only {fewest} for {self.n_splits} folds. "
                "Lower study.folds, or set study.test_size=null."
            )

    def split(self, table: pd.DataFrame, seed: int) -> Iterator[Split]:
        for repeat, rows, _ in super().split(table, seed):
            for _, train, test in SubjectKFold(n_splits=self.n_splits).split(table.iloc[rows], seed):
                yield repeat, rows[train], rows[test]


@dataclass(frozen=True, kw_only=True)
class HoloHilbert(Stats):
    """The tests of `Stats` on eyes closed minus open, and classifiers. The first class is taken for the controls.

    Parameters
    ----------
    test_size, folds
        Keep this share of people for one test, and cross-validate in ``folds`` among the rest. None follows ``cv``.
    eyes
        The conditions of open and of closed eyes. None tests the spectra themselves.
    """

    title: ClassVar[str] = "Holo-Hilbert spectra"
    paper: ClassVar[str] = "Chang et al. (2022), doi 10.3389/fnagi.2022.832637"

    models: list[str] = field(
        default_factory=lambda: ["logitboost", "bag", "gentleboost", "tree", "svm", "naive_bayes", "knn"]
    )
    test_size: Annotated[float, Interval(gt=0, lt=1)] | None = None
    folds: Several = 10
    eyes: Annotated[list[str], Len(2, 2)] | None = field(default_factory=lambda: ["eyes_open", "eyes_closed"])

    def plan(self, lab: StudyContext) -> list[Inputs]:
        if self.eyes and self.eyes[0] == self.eyes[1]:
            raise InputError(f"study.eyes names {self.eyes[0]} twice. Give the events of open, then of closed eyes.")
        super().plan(lab)
        experiments = [item for part in self._experiments(lab).values() for item in part.values()]
        base = lab.experiment()
        return [*experiments] or [Inputs(data=base.data, transform=base.transform, preprocess=base.preprocess)]

    def run(self, lab: StudyContext, page: Page) -> None:
        method = page.section("Statistics")
        means, within = self._measure(lab, method)
        self.method(lab, method, means)
        if within:
            self.contrasts(lab, page.section("Within groups"), means, within)
        self.contrasts(lab, page.section("Between groups"), means, means.contrasts())
        self._stages(lab, page.section("Early and late disease"), means)
        self.correlations(lab, page.section("Clinical scores"), means)
        self.ranks(lab, page.section("Rank tests"), means)
        for title, experiments in self._experiments(lab).items() if self.models else ():
            part = title.lower().replace(" ", "_")
            runs = {name: lab.train(f"{name} {part}", item) for name, item in experiments.items()}
            _classifiers(lab, page.section(f"Classifiers: {title.lower()}"), part, runs)

    def _experiments(self, lab: StudyContext) -> dict[str, dict[str, Experiment]]:
        splits: dict[str, dict[str, Any]] = {"Cross-validation": {}}
        if self.test_size:
            test = {"cv": "holdout", "cv.test_size": self.test_size}
            inner = {"cv._target_": f"{__name__}.{FoldsBesideHoldout.__name__}", "cv.n_splits": self.folds}
            splits = {"Training people": test | inner, "Test people": test}
        return {
            title: {name: lab.experiment({"model": name} | split) for name in self.models}
            for title, split in splits.items()
        }

    def _measure(self, lab: StudyContext, section: Section) -> tuple[PersonMeans, list[Contrast]]:
        """Return what the groups are compared on, and the contrast of the eyes' states within each."""
        base = lab.experiment()
        if self.eyes and (cohort := self._with_eyes(base, section)):
            X = features(lab, extract(cohort, base.cleaning, base.transform, base.compute))
            opened, closed = by_condition(X, *self.eyes)
            class_pairs(closed.table, closed.classes)
            section.text(
                f"All tests are of {self.eyes[1]} minus {self.eyes[0]}, in the {closed.table['subject'].nunique()} of "
                f"{lab.cohort.labels['subject'].nunique()} people who have both."
            )
            first, second = self.eyes
            within = [
                Contrast(f"{first} ({name})", f"{second} ({name})", opened.of(name).flat, closed.of(name).flat, True)
                for name in closed.classes
            ]
            return replace(closed, values=closed.values - opened.values), within
        section.text("The tests are of the spectra themselves. The paper's are of eyes closed minus open.")
        return person_means(features(lab, base.extraction)), []

    def _with_eyes(self, base: Experiment, section: Section) -> Cohort | None:
        if not self.eyes or not any(source.label for source in base.cohort.sources):
            return None  # The conditions are the classes.
        cohort = with_conditions(base.cohort, base.data, self.eyes)
        counts = cohort.labels.groupby("label")["subject"].nunique().reindex(cohort.classes, fill_value=0)
        if counts.min() >= FEWEST:
            return cohort
        section.text(
            f"Both {' and '.join(self.eyes)} are marked in {counts.min()} people of {counts.idxmin()}, and a "
            f"test needs {FEWEST}. If the events have other names, set study.eyes."
        )
        return None

    def _stages(self, lab: StudyContext, section: Section, means: PersonMeans) -> None:
        columns, control = numeric_columns(lab.cohort).filter(regex=r"(?i)hoehn|^h.?y$"), means.classes[0]
        if columns.empty or not means.table["subject"].is_unique or lab.experiment().shuffle_labels:
            section.text("Not tested: that needs a column of Hoehn and Yahr stages, and one true label a person.")
            return
        stage = columns.iloc[:, 0].reindex(pd.MultiIndex.from_frame(means.table[["label", "subject"]])).to_numpy()
        early, late = "early stage", "late stage"
        cases = [means.table["label"] == control, stage >= _FIRST_LATE_STAGE, stage > 0]
        labels = np.select(cases, [control, late, early], "")
        counts = {name: int((labels == name).sum()) for name in (control, early, late)}
        classes = tuple(name for name, count in counts.items() if count >= FEWEST)
        section.text(
            f"By {columns.columns[0]}, {counts[early]} patients are early (below {_FIRST_LATE_STAGE}) and "
            f"{counts[late]} are late." + f" A group of fewer than {FEWEST} is too small to test." * (len(classes) < 3)
        )
        if len(classes) > 1:
            staged = replace(means, table=means.table.assign(label=labels), classes=classes)
            self.contrasts(lab, section, staged, staged.contrasts())


def _classifiers(lab: StudyContext, section: Section, part: str, runs: dict[str, Run]) -> None:
    first = next(iter(runs.values())).result
    marks = [*lab.marks, *["Leaky split"] * first.info.leaky]
    lab.note(first.notices)
    section.text(
        f"Scores of {first.predictions['subject'].nunique()} held-out people, each from a model that chose its ratios "
        f"and was trained in their fold; {first.classes[-1]} is the positive class. All classifiers share the folds. "
        "The best of them is picked on the people who score it, so expect less of it in a new cohort."
    )
    rows, curves = [], []
    for name, run in runs.items():
        metrics = run.result.metrics["subject"]
        scores = {title: metrics[key] for key, title in _METRICS.items()}
        rows.append({"Model": name, **scores, "AUC, 95% CI": interval(metrics["auc_ci"])})
        points = roc_points(run.result.predictions, first.classes)
        points = points[points["label"] == first.classes[-1]]
        area = np.trapezoid(points["tpr"], points["fpr"])
        curves.append((f"{name}, AUC {number(area)}", points["fpr"], points["tpr"]))
    lab.table(section, f"performance_{part}", pd.DataFrame(rows), "Scores per person")
    figure = roc_figure(curves, f"{literal(first.classes[-1])} against the rest, per person", marks)
    section.plots([Plot(figure, "Held-out predictions of all folds together. The dotted line is chance.")])
    if len(chosen := stability_table(first.info.details)):
        section.text(stability_text(first.info.details))
        lab.table(section, f"stability_{part}", chosen, f"The ratios chosen for {first.info.model}")
