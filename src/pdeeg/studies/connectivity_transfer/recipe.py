"""gOPDC heat maps, a pretrained image network, and the clinical scores that its latent features predict."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar

import pandas as pd
from annotated_types import Interval

from pdeeg.base.bounds import Count
from pdeeg.base.console import say
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Cohort
from pdeeg.data.demographics import numbers
from pdeeg.explain import connections
from pdeeg.explain.connection_figures import arrows_figure, heat_maps_figure, predictions_figure
from pdeeg.explain.heldout import HeldOut
from pdeeg.models.networks.transfer import FineTuned
from pdeeg.recipes.base import Study
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Page, Plot, Section
from pdeeg.report.style import literal
from pdeeg.report.text import interval
from pdeeg.runs.experiment import Experiment, Inputs
from pdeeg.runs.plots import run_plots
from pdeeg.runs.train import Run, labelled_features
from pdeeg.stats.scores import MOTOR, choose_scores
from pdeeg.studies.connectivity_transfer.lasso import Regression, compare, correlation, fdr, regress
from pdeeg.transforms.features import Features
from pdeeg.transforms.gopdc import by_band

_MODELS = {"vgg16": "fine-tuned", "vgg16_frozen": "frozen"}
_METRICS = {"accuracy": "Accuracy", "precision": "Precision", "sensitivity": "Recall", "f1": "F1", "auc": "AUC"}
_FEWEST_SCORED = 12
_FEWEST_CHANNELS = 4
_LASSO = (
    "Each fold's LASSO is fitted on its training people, and predicts people whom neither it nor the fold's network "
    "saw. A correlation over all people can come from the difference between the groups alone: the one within patients "
    "cannot. The paper's way scores the people who were fitted too, which inflates r. Where no coefficient is stable, "
    "nothing is predicted and r is n/a. q is p after FDR correction; it is approximate, since folds share people."
)


@dataclass(frozen=True, kw_only=True)
class ConnectivityTransfer(Study):
    """``conf/study/connectivity_transfer.yaml`` explains the settings."""

    title: ClassVar[str] = "Directed connectivity and transfer learning"
    paper: ClassVar[str] = "Arasteh et al., Algorithms 2022, 15(1), 5"

    splits: Count | None = None
    leaky: bool = True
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
        runs = {name: lab.train(name, experiment) for name, experiment in experiments.items()}
        main = _MODELS["vgg16"]
        _images(lab, page.section("Connectivity"), labelled_features(experiments[main]))
        _classification(lab, page.section("Classification"), runs)
        folds = lab.held_out(experiments[main], runs[main])
        say("\nFinding the connections that the network uses.")
        connections.explain(folds, page, lab.marks)
        if scores := self._scores(lab.cohort):
            say(f"Fitting the LASSO to {listing(scores)}.")
            self._regressions(lab, page.section("Clinical scores"), folds, scores)

    def _experiments(self, lab: StudyContext) -> dict[str, Experiment]:
        splits: dict[str, dict] = {"": {"cv": "holdout", "cv.n_repeats": self.splits} if self.splits else {}}
        if self.leaky:
            splits[" leaky"] = {"cv": "window_kfold"}
        return {
            name + suffix: lab.experiment({"model": model, **settings})
            for model, name in _MODELS.items()
            for suffix, settings in splits.items()
        }

    def _scores(self, cohort: Cohort) -> dict[str, pd.Series]:
        """Return each clinical score by person, NaN where it is missing."""
        numeric = {str(n): values for n, text in cohort.participants.items() if (values := numbers(text)) is not None}
        controls = ~cohort.participants.index.isin(_patients(cohort))
        for name, values in numeric.items():
            if self.zero_controls and MOTOR.search(name):
                numeric[name] = values.mask(controls & values.isna(), 0.0)
        usable = {n: values for n, values in numeric.items() if values.count() >= _FEWEST_SCORED and values.std() > 0}
        wanted = choose_scores(cohort, list(usable), self.scores)
        if self.scores is None and not wanted:
            raise InputError(
                f"{cohort.name} has no score such as UPDRS, MoCA or MMSE that varies over {_FEWEST_SCORED} or more "
                f"people. Columns that do: {listing(usable)}. "
                "Name some as 'study.scores=[a,b]', or leave the LASSO out with 'study.scores=[]'."
            )
        return {name: usable[name] for name in wanted}

    def _regressions(
        self, lab: StudyContext, section: Section, folds: Sequence[HeldOut], scores: dict[str, pd.Series]
    ) -> None:
        features = {
            "Latent": [(_latent(fold, fold.train), _latent(fold, fold.X)) for fold in folds],
            "Raw": [(_raw(fold.train), _raw(fold.X)) for fold in folds],
        }
        patients, seed = _patients(lab.cohort), lab.experiment().seed
        rows, tests, edges, plots = [], [], [], []
        for score, values in scores.items():
            latent, raw = (
                regress(pairs, values, runs=self.runs, stability=self.stability, seed=seed)
                for pairs in features.values()
            )
            if latent is None or raw is None:
                lab.note([Notice("small_cohort", f"Too few people with usable EEG have {score}, so it is left out.")])
                continue
            both = dict(zip(features, (latent, raw), strict=True))
            for kind, found in both.items():
                rows.append({"Score": score, "Features": kind, **self._summary(found, patients)})
                held_out = {"n_subjects": rows[-1]["People"], "subject": {"r": rows[-1]["Held-out r"]}}
                lab.fits.add_scores("lasso", f"{score}: LASSO, {kind.lower()}", held_out, label=score)
            tests.append((score, *compare(latent, raw)))
            edges.append(self._strongest(raw).assign(score=score))
            panels = {kind: (found.held_out, correlation(found.held_out)[0]) for kind, found in both.items()}
            bands, channels = raw.shares.columns.unique("band").tolist(), connections.channel_names(folds[0].X)
            arrows = arrows_figure(edges[-1], channels, bands, f"Connections for {literal(score)}", lab.marks)
            plots += [
                Plot(predictions_figure(panels, patients, score, lab.marks), "A dot is a held-out person."),
                Plot(arrows, "The largest LASSO coefficients of raw connectivity. A pale one is not stable."),
            ]
        if not rows:
            return
        table, versus = pd.DataFrame(rows), pd.DataFrame(tests, columns=["Score", "t", "q"])
        for part, columns in ((table, ["q", "q, patients"]), (versus, ["q"])):
            part[columns] = part[columns].apply(fdr)
        section.text(_LASSO)
        lab.table(section, "lasso", table, "Correlation of predicted and true scores")
        lab.table(section, "latent_against_raw", versus, "Latent against raw, by Fisher's z. Positive t favours latent")
        section.plots(plots)
        names = {"weight": "coefficient", "solid": "stable"}
        strongest = pd.concat(edges).set_index("score").reset_index().rename(columns=names)
        lab.table(section, "connections", strongest.rename(columns=str.capitalize), "The connections drawn above")

    def _summary(self, found: Regression, patients: set[str]) -> dict[str, float]:
        people = found.held_out
        (r, p), within = correlation(people), correlation(people[people.index.isin(patients)])
        return {
            "People": len(people),
            "Stable features": (found.shares >= self.stability).sum(axis=1).mean(),
            "Held-out r": r,
            "q": p,
            "r, patients": within[0],
            "q, patients": within[1],
            "r, the paper's way": found.fold_correlations(held_out=False).mean(),
        }

    def _strongest(self, found: Regression) -> pd.DataFrame:
        edges = pd.DataFrame({"weight": found.coefficients.mean(), "share of runs": found.shares.mean()})
        edges = edges[edges["weight"] != 0].assign(solid=lambda rows: rows["share of runs"] >= self.stability)
        return edges.sort_values(["solid", "weight"], key=abs, ascending=False)[: connections.STRONGEST].reset_index()


def _images(lab: StudyContext, section: Section, X: Features) -> None:
    people = by_band(X, X.load())
    first = {label: people.xs(label, level="label").iloc[0] for label in X.classes}
    figure = heat_maps_figure(first, connections.channel_names(X), lab.marks)
    section.plots(
        [Plot(figure, "The first person of each class. Each image has its own scale; light is strong.", True)]
    )


def _classification(lab: StudyContext, section: Section, runs: dict[str, Run]) -> None:
    rows = []
    for name, run in runs.items():
        leaky = run.result.info.leaky
        for level, unit in [("window", "image")] if leaky else [("subject", "person"), ("window", "image")]:
            metrics = run.result.metrics[level]
            row = {"Model": name.removesuffix(" leaky"), "Split by": "image (leaky)" if leaky else "person"}
            scores = {title: metrics[key] for key, title in _METRICS.items()}
            rows.append(row | {"Scored per": unit, **scores, "95% CI of AUC": interval(metrics["auc_ci"], 2)})
    model = lab.experiment().config["model"]
    section.text(
        f"The backbone is {model['backbone']}; the paper's is vgg16. Only a split by person says how a model does on "
        "someone new. A split by image, as in the paper, trains on the other bands of the people whom it tests."
    )
    lab.table(section, "metrics", pd.DataFrame(rows), "Held-out scores")
    for name in _MODELS.values():
        plots = run_plots(runs[name].result)
        chosen = (plots[key] for key in ("roc", "confusion", "learning_curves"))
        section.plots(replace(plot, caption=f"The {name} model. {plot.caption}") for plot in chosen)


def _patients(cohort: Cohort) -> set[str]:
    return set(cohort.labels["subject"][cohort.labels["label"] != cohort.classes[0]])


def _latent(fold: HeldOut, X: Features) -> pd.DataFrame:
    assert isinstance(fold.model, FineTuned)
    return pd.DataFrame(fold.model.latent(X)).groupby(X.table["subject"].to_numpy()).mean()


def _raw(X: Features) -> pd.DataFrame:
    return by_band(X, X.load()).groupby("subject").mean()
