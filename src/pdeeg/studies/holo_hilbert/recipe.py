"""Holo-Hilbert spectra: where patients differ from controls, and seven classifiers on three ratios."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Annotated, Any, ClassVar

import pandas as pd
from annotated_types import Interval, Len

from pdeeg.base.bounds import Several
from pdeeg.base.errors import InputError, listing
from pdeeg.data.cohort import Cohort
from pdeeg.evaluate.splits import Holdout, Split, SubjectKFold
from pdeeg.recipes.context import Settings, StudyContext
from pdeeg.recipes.counterparts import Counterpart
from pdeeg.report.page import Page, Section
from pdeeg.runs.experiment import Experiment, Inputs
from pdeeg.stats.people import FEWEST, Contrast, PersonMeans, class_pairs, person_means
from pdeeg.stats.recipe import Stats, features
from pdeeg.studies.holo_hilbert import paper
from pdeeg.studies.holo_hilbert.bands import named_axes
from pdeeg.studies.holo_hilbert.classifiers import BASELINE, show_classifiers
from pdeeg.studies.holo_hilbert.eyes import by_condition, with_conditions
from pdeeg.studies.holo_hilbert.layers import show_spectrum
from pdeeg.studies.holo_hilbert.stages import EARLY, LAST_EARLY_STAGE, LATE, Stages, stage_column
from pdeeg.transforms.extract import extract
from pdeeg.transforms.hhsa import as_shares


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
    channels
        Use those of these channels that the cohort has, unless ``preprocess.channels`` is set. None takes all.
    stage_column
        The participant column of Hoehn and Yahr stages. None takes the first that is named so.
    baseline
        Also score logistic regression on band power, in the same folds.
    """

    title: ClassVar[str] = "Holo-Hilbert spectra"
    paper: ClassVar[str] = "Chang et al. (2022), doi 10.3389/fnagi.2022.832637"

    models: list[str] = field(
        default_factory=lambda: ["logitboost", "bag", "gentleboost", "tree", "svm", "naive_bayes", "knn"]
    )
    test_size: Annotated[float, Interval(gt=0, lt=1)] | None = None
    folds: Several = 10
    eyes: Annotated[list[str], Len(2, 2)] | None = field(default_factory=lambda: ["eyes_open", "eyes_closed"])
    channels: list[str] | None = None
    stage_column: str | None = None
    baseline: bool = True

    def plan(self, lab: StudyContext) -> list[Inputs]:
        if self.eyes and self.eyes[0] == self.eyes[1]:
            raise InputError(f"study.eyes names {self.eyes[0]} twice. Give the events of open, then of closed eyes.")
        super().plan(lab)
        stage_column(lab.cohort, self.stage_column)
        experiments = [item for part in self._experiments(lab).values() for item in part.values()]
        base = self._experiment(lab)
        return [*experiments] or [Inputs(data=base.data, transform=base.transform, preprocess=base.preprocess)]

    def run(self, lab: StudyContext, page: Page) -> None:
        base = self._experiment(lab)
        spectrum, method = page.section(paper.SPECTRUM), page.section(paper.STATISTICS)
        states = self._states(lab, base, method)
        show_spectrum(lab, spectrum, base, states)
        means, within = _differences(states)
        self.method(lab, method, means)
        if within:
            self.contrasts(lab, page.section(paper.WITHIN), means, within)
        self.contrasts(lab, page.section(paper.BETWEEN), means, means.contrasts())
        patients = self._stages(lab, page.section(paper.STAGES), means)
        self.correlations(lab, page.section(paper.SCORES), means, patients)
        self.ranks(lab, page.section("Rank tests"), means)
        for title, experiments in self._experiments(lab).items():
            part = title.lower().replace(" ", "_")
            runs = {name: lab.train(f"{name} {part}", item) for name, item in experiments.items()}
            show_classifiers(lab, page.section(paper.classifiers(title)), part, runs)

    def counterparts(self, lab: StudyContext) -> list[Counterpart]:
        base = self._experiment(lab)
        return paper.counterparts(
            base,
            eyes=self._with_eyes(base, Section("")) is not None,
            staged=(lab.folder / "tables" / "demographics_by_stage.csv").is_file(),
            scored=(lab.folder / "tables" / "correlations.csv").is_file(),
            splits=list(self._splits()),
            study=asdict(self),
        )

    def _experiment(self, lab: StudyContext, settings: Settings | None = None) -> Experiment:
        """Return an experiment on those of ``channels`` that the cohort has, unless the user chose some."""
        base, own = lab.experiment(), dict(settings or {})
        if self.channels and not base.preprocess.channels:
            if not (held := [name for name in self.channels if name in base.cleaning.channels]):
                raise InputError(
                    f"{base.data.name} has none of study.channels. Set it to null, or choose from: "
                    f"{listing(base.cleaning.channels)}."
                )
            own["preprocess.channels"] = held
        return lab.experiment(own)

    def _splits(self) -> dict[str, dict[str, Any]]:
        if not self.test_size:
            return {"Cross-validation": {}}
        test = {"cv": "holdout", "cv.test_size": self.test_size}
        inner = {"cv._target_": f"{__name__}.{FoldsBesideHoldout.__name__}", "cv.n_splits": self.folds}
        return {"Training people": test | inner, "Test people": test}

    def _experiments(self, lab: StudyContext) -> dict[str, dict[str, Experiment]]:
        models: dict[str, dict[str, Any]] = {name: {"model": name} for name in self.models}
        if models and self.baseline:
            models[BASELINE] = {"model": "logistic", "transform": "bandpower", "transform.relative": True}
        return {
            title: {name: self._experiment(lab, model | split) for name, model in models.items()}
            for title, split in self._splits().items()
            if models
        }

    def _states(self, lab: StudyContext, base: Experiment, section: Section) -> dict[str, PersonMeans]:
        """Return each person's spectrum with open and with closed eyes, or else their one spectrum."""
        if self.eyes and (cohort := self._with_eyes(base, section)):
            X = features(lab, extract(cohort, base.cleaning, base.transform, base.compute))
            opened, closed = by_condition(X, *self.eyes)
            class_pairs(closed.table, closed.classes)
            section.text(
                f"All tests are of {self.eyes[1]} minus {self.eyes[0]}, in the {closed.table['subject'].nunique()} of "
                f"{lab.cohort.labels['subject'].nunique()} people who have both."
            )
            states = dict(zip(self.eyes, (opened, closed), strict=True))
        else:
            section.text(
                "The tests are of the spectra themselves, as log shares of each channel's power, since no second state "
                "cancels a person's overall amplitude. The paper's are of eyes closed minus open."
            )
            states = {"all epochs": person_means(features(lab, base.extraction))}
        return {name: replace(means, axes=named_axes(means.axes)) for name, means in states.items()}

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

    def _stages(self, lab: StudyContext, section: Section, means: PersonMeans) -> dict[str, PersonMeans]:
        """Compare controls, early and late patients, and return the last two."""
        column = stage_column(lab.cohort, self.stage_column)
        if column is None or not means.table["subject"].is_unique or lab.experiment().shuffle_labels:
            section.text(
                "Not tested: that needs one true label a person, and a numeric column of Hoehn and Yahr stages. "
                "If that has another name, set study.stage_column."
            )
            return {}
        stages = Stages.of(means, column)
        staged = stages.relabelled
        section.text(
            f"By {column.name}, {stages.count(EARLY)} patients are early (up to {LAST_EARLY_STAGE}) and "
            f"{stages.count(LATE)} are late."
            + f" Left out, with no stage above 0: {stages.count('')}." * bool(stages.count(""))
            + f" A group of fewer than {FEWEST} is too small to test." * (len(staged.classes) < 3)
        )
        if {EARLY, LATE} <= set(staged.classes):
            lab.table(section, "demographics_by_stage", stages.demographics(lab.cohort), "Patients by stage")
        if len(staged.classes) > 1:
            self.contrasts(lab, section, staged, staged.contrasts())
        return stages.patients


def _differences(states: dict[str, PersonMeans]) -> tuple[PersonMeans, list[Contrast]]:
    """Return what the groups are compared on, and the contrast of the eyes' states within each."""
    if len(states) == 1:
        (means,) = states.values()
        return replace(means, values=as_shares(means.values)), []
    (first, opened), (second, closed) = states.items()
    within = [
        Contrast(f"{first} ({name})", f"{second} ({name})", opened.of(name).flat, closed.of(name).flat, True)
        for name in closed.classes
    ]
    return replace(closed, values=closed.values - opened.values), within
