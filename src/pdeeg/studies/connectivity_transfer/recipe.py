"""gOPDC heat maps, a pretrained image network, and the clinical scores that its latent features predict."""

from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Literal

import pandas as pd
from annotated_types import Interval

from pdeeg.base.bounds import Count
from pdeeg.base.console import say
from pdeeg.base.errors import InputError, listing
from pdeeg.data.cohort import Cohort
from pdeeg.data.demographics import numbers
from pdeeg.explain import connections
from pdeeg.explain.connection_figures import heat_maps_figure
from pdeeg.recipes.base import Study
from pdeeg.recipes.context import StudyContext
from pdeeg.recipes.counterparts import Counterpart
from pdeeg.report.page import Page, Plot, Section
from pdeeg.runs.experiment import Experiment, Inputs
from pdeeg.runs.train import labelled_features
from pdeeg.stats.scores import MOTOR, choose_scores, left_out
from pdeeg.studies.connectivity_transfer import classification
from pdeeg.studies.connectivity_transfer.classification import BASELINE, LEAKY, MAIN, NETWORKS, RANDOM
from pdeeg.studies.connectivity_transfer.clinical import Clinical
from pdeeg.studies.connectivity_transfer.paper import beside_the_paper
from pdeeg.transforms.gopdc import by_band

_SIGNAL = {"transform": "raw", "preprocess.max_sfreq": 128.0}
_RIVALS: dict[str, tuple[str, dict[str, Any]]] = {
    "crnn": ("CRNN on the signal", {"model": "crnn"} | _SIGNAL),
    "svm": (
        "SVM-RBF on markers",
        {
            "model": "svm",
            "model.kernel": "rbf",
            "transform": "markers",
            "transform.clinical": False,
            "tabular.reducer": {"_target_": "sklearn.feature_selection.SelectPercentile", "percentile": 10},
        },
    ),
    "cnn1d": ("1D CNN on the signal", {"model": "cnn1d"} | _SIGNAL),
}
_FEWEST_SCORED = 12
_FEWEST_CHANNELS = 4
_ZERO_LAG = (
    "Each band is filtered before its fit, as in the paper. Under an average reference, much of such an image comes "
    "from how the channels covary at zero lag, as they do through volume conduction. It can tell groups apart, but a "
    "bright cell or an arrow below is no proof of a directed flow."
)


@dataclass(frozen=True, kw_only=True)
class ConnectivityTransfer(Study):
    """``conf/study/connectivity_transfer.yaml`` explains the settings."""

    title: ClassVar[str] = "Directed connectivity and transfer learning"
    paper: ClassVar[str] = "Arasteh et al., Algorithms 2022, 15(1), 5"

    backbone: str = "vgg16"
    splits: Count | None = None
    leaky: bool = True
    random_weights: bool = True
    rivals: list[Literal["crnn", "svm", "cnn1d"]] = field(default_factory=lambda: ["crnn", "svm", "cnn1d"])
    scores: list[str] | None = None
    zero_controls: bool = True
    runs: Count = 30
    stability: Annotated[float, Interval(gt=0, le=1)] = 0.7

    def plan(self, lab: StudyContext) -> list[Inputs]:
        base = lab.experiment()
        if base.cv.leaky:
            raise InputError("This study needs held-out people, and adds the leaky split itself. Choose another cv.")
        if len(channels := base.cleaning.channels) < _FEWEST_CHANNELS:
            raise InputError(
                f"Images of connectivity need {_FEWEST_CHANNELS} or more channels, and the recordings share only "
                f"{listing(channels)}. Widen preprocess.channels, or use another cohort."
            )
        for band, (_, high) in base.config["transform"]["bands"].items():
            if high > base.cleaning.highest_freq:
                raise InputError(
                    f"The {band} band reaches {high:g} Hz, and the signal ends at {base.cleaning.highest_freq:g} Hz "
                    f"(sampled at {base.cleaning.sfreq:g} Hz). Raise preprocess.h_freq or preprocess.sfreq if the "
                    f"recordings allow it, or leave the band out with '~transform.bands.{band}'."
                )
        self._scores(lab.cohort)
        return list(self._experiments(lab).values())

    def run(self, lab: StudyContext, page: Page) -> None:
        experiments = self._experiments(lab)
        for name, experiment in experiments.items():
            before = lab.notices
            lab.train(name, experiment)
            if name.endswith(RANDOM):  # Its warning, that nothing was pretrained, is not true of the study.
                lab.notices = before
        folds = {name: lab.held_out(experiments[name], lab.runs[name]) for name in NETWORKS}
        _images(lab, page.section("Connectivity"), experiments[MAIN])
        classification.scores(lab, page.section("Classification"), folds)
        classification.rivals(lab, page.section("Other models"), [_RIVALS[key][0] for key in self.rivals])
        if MAIN + RANDOM in experiments:
            classification.pretraining(lab, page.section("What pretraining gains"))
        say("\nFinding the connections that the network uses.")
        connections.explain(folds[MAIN], page, lab.marks)
        if scores := self._scores(lab.cohort):
            say(f"Fitting the LASSO to {listing(scores)}.")
            Clinical(lab, folds[MAIN], _patients(lab.cohort), self.runs, self.stability).report(page, scores)
        if reasons := self._left_out(lab.cohort, scores):
            table = pd.DataFrame(reasons.items(), columns=["Column", "Why"])
            lab.table(page.section("Columns left out"), "left_out", table, "Not predicted by the LASSO")

    def counterparts(self, lab: StudyContext) -> list[Counterpart]:
        return beside_the_paper(self, lab)

    def _experiments(self, lab: StudyContext) -> dict[str, Experiment]:
        split = {"cv": "holdout", "cv.n_repeats": self.splits} if self.splits else {}
        variants: dict[str, dict[str, Any]] = {"": split}
        if self.leaky:
            variants[LEAKY] = {"cv": "window_kfold"}
        if self.random_weights and lab.experiment().config["model"]["weights"] != "random":
            variants[RANDOM] = split | {"model.weights": "random"}
        settings = {name + end: {"model": NETWORKS[name]} | own for name in NETWORKS for end, own in variants.items()}
        others = [*(_RIVALS[key] for key in self.rivals), (BASELINE, {"model": "logistic", "transform": "bandpower"})]
        settings |= {name: own | split for name, own in others}
        return {name: lab.experiment(own) for name, own in settings.items()}

    def _scores(self, cohort: Cohort) -> dict[str, pd.Series]:
        """Return each clinical score by person, NaN where it is missing."""
        usable = {name: values for name, values in self._numeric(cohort).items() if _varies(values)}
        wanted = choose_scores(cohort, list(usable), self.scores)
        if self.scores is None and not wanted:
            raise InputError(
                f"{cohort.name} has no score, such as UPDRS or MoCA, that varies over {_FEWEST_SCORED} or more people. "
                "Add a column of numbers to its participants, or leave the LASSO out with 'study.scores=[]'."
            )
        return {name: usable[name] for name in wanted}

    def _numeric(self, cohort: Cohort) -> dict[str, pd.Series]:
        numeric = {str(n): values for n, text in cohort.participants.items() if (values := numbers(text)) is not None}
        controls = ~cohort.participants.index.isin(_patients(cohort))
        for name, values in numeric.items():
            if self.zero_controls and MOTOR.search(name):
                numeric[name] = values.mask(controls & values.isna(), 0.0)
        return numeric

    def _left_out(self, cohort: Cohort, scores: dict[str, pd.Series]) -> dict[str, str]:
        scarce = [name for name, values in self._numeric(cohort).items() if not _varies(values)]
        why = f"does not vary over {_FEWEST_SCORED} or more people"
        return left_out(cohort, scores, self.scores) | dict.fromkeys(scarce, why)


def _varies(values: pd.Series) -> bool:
    return bool(values.count() >= _FEWEST_SCORED and values.std() > 0)


def _images(lab: StudyContext, section: Section, experiment: Experiment) -> None:
    X = labelled_features(experiment)
    people = by_band(X, X.load())
    first = {label: people.xs(label, level="label").iloc[0] for label in X.classes}
    figure = heat_maps_figure(first, connections.channel_names(X), lab.marks)
    if experiment.config["transform"]["band_pass"]:
        section.text(_ZERO_LAG)
    section.plots(
        [Plot(figure, "The first person of each class. Each image has its own scale; light is strong.", True)]
    )


def _patients(cohort: Cohort) -> set[str]:
    return set(cohort.labels["subject"][cohort.labels["label"] != cohort.classes[0]])
