"""Networks on spectrogram frames, scored by leave-pair-out: the prognosis of REM behaviour disorder."""

from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any, ClassVar, Literal

import pandas as pd

from pdeeg import __version__
from pdeeg.base.bounds import Several
from pdeeg.base.errors import InputError, listing
from pdeeg.base.files import digest
from pdeeg.data.channels import has_position
from pdeeg.data.recording import Recording
from pdeeg.evaluate.crossval import Evaluation
from pdeeg.evaluate.pairs import LeavePairOut, equal_items
from pdeeg.evaluate.splits import SubjectKFold
from pdeeg.explain.dream import explain
from pdeeg.recipes.base import Study
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Card, Page, Plot, Section
from pdeeg.report.text import interval, number
from pdeeg.runs.experiment import Experiment, Inputs
from pdeeg.runs.train import Run, essential, labelled_features
from pdeeg.studies.rbd_conversion.figures import bars_figure, histogram_figure, scalp_figure
from pdeeg.studies.rbd_conversion.scan import over_folds, scan_channels
from pdeeg.transforms.features import Features

Network = Literal["spectnet", "lstm", "gru", "shallow"]

_SCAN_FOLDS = 4
_COLUMNS = {"channel": "Channel", "accuracy": "Accuracy", "accuracy_se": "Accuracy, SE", "auc": "AUC"}
_COLUMNS |= {"auc_se": "AUC, SE"}


@dataclass(frozen=True, kw_only=True)
class RbdConversion(Study):
    """Each network on all channels, some on each channel alone, and the first one's dreams.

    Parameters
    ----------
    models, scan
        The networks to compare, and those to train on each single channel.
    scan_pairs
        Held-out pairs for each channel. None takes four folds by person, which test everyone in four fits.
    """

    title: ClassVar[str] = "Spectrogram networks"
    paper: ClassVar[str] = "Ruffini et al. (2019), doi 10.3389/fneur.2019.00806"

    models: list[Network] = field(default_factory=lambda: ["spectnet", "lstm", "gru", "shallow"])
    scan: list[Network] = field(default_factory=lambda: ["spectnet"])
    scan_pairs: Several | None = None

    def plan(self, lab: StudyContext) -> list[Inputs]:
        base = lab.experiment()
        if not self.models:
            raise InputError("study.models is empty. Name one or more of spectnet, lstm, gru and shallow.")
        _pairs(base).check(base.cohort.labels)
        _require_frames(base)
        if self.scan and not self.scan_pairs and _fewest(base.cohort.labels) < _SCAN_FOLDS:
            raise InputError(
                f"The scan over channels needs {_SCAN_FOLDS} people of each class. "
                "Set study.scan_pairs=10, or leave it out with 'study.scan=[]'."
            )
        # For the estimate of cost, all fits of a scan are counted as repeats on one channel.
        channels = base.cleaning.channels
        one = {"preprocess.channels": [channels[0]], "cv.n_repeats": len(channels) * (self.scan_pairs or _SCAN_FOLDS)}
        scans = [lab.experiment({"model": name} | one) for name in self.scan]
        return [*(lab.experiment({"model": name}) for name in self.models), *scans]

    def run(self, lab: StudyContext, page: Page) -> None:
        runs = {name: lab.train(name, lab.experiment({"model": name})) for name in dict.fromkeys(self.models)}
        first = lab.experiment({"model": self.models[0]})
        X = labelled_features(first)
        X = X[equal_items(X.table, _pairs(first).items_per_person)]
        _performance(lab, page.section("Performance"), runs, X)
        page.section("Scores").text("A person's score is the mean over their frames and held-out pairs.").plots(
            Plot(
                histogram_figure(run.result.windows, run.result.predictions, X.classes, name, lab.marks),
                "Held-out scores by true class. The dotted line divides the predicted classes.",
                wide=True,
            )
            for name, run in runs.items()
        )
        if self.scan:
            self._scan(lab, page.section("Single channels"), X)
        explain(lab.held_out(first, runs[self.models[0]]), page, lab.marks, f"DeepDream of {self.models[0]}")

    def _scan(self, lab: StudyContext, section: Section, X: Features) -> None:
        cv = LeavePairOut(n_repeats=self.scan_pairs) if self.scan_pairs else SubjectKFold(n_splits=_SCAN_FOLDS)
        folds = f"{self.scan_pairs} held-out pairs" if self.scan_pairs else f"{_SCAN_FOLDS} folds by person"
        section.text(
            f"New networks are trained on each channel alone, in the same {folds}. The best channel is picked on the "
            "people who score it, so expect less of it in a new cohort."
        )
        for name in dict.fromkeys(self.scan):
            setup = lab.experiment({"model": name})
            key = digest(__version__, essential(setup.config), repr(cv), setup.extraction.fingerprint)
            store, log = lab.folder / "scan" / key[:12], partial(_log_channel, lab, setup)
            scan = scan_channels(setup.model, X, cv, setup.seed, setup.compute, store, log)
            title = f"{name} on one channel"
            caption = "Mean and standard error over folds. The dotted line is chance."
            plots = [Plot(bars_figure(scan, title, lab.marks), caption, wide=True)]
            if any(map(has_position, scan["channel"])):
                plots.append(
                    Plot(scalp_figure(scan, title, lab.marks), "The same AUC, seen from above with the nose up.")
                )
            lab.table(section.plots(plots), f"channels_{name}", scan.rename(columns=_COLUMNS), title)


def _performance(lab: StudyContext, section: Section, runs: dict[Network, Run], X: Features) -> None:
    rows: list[dict[str, Any]] = []
    for name, run in runs.items():
        metrics = run.result.metrics
        rows.append(
            {"Model": name, **over_folds(run.result.folds), "AUC, 95% CI": interval(metrics["subject"]["auc_ci"])}
            | {"Accuracy per frame": metrics["window"]["balanced_accuracy"], "AUC per frame": metrics["window"]["auc"]}
        )
    result, counts = next(iter(runs.values())).result, X.table.groupby(["subject", "label"]).size()
    short = f" ({short} of them fewer)" if (short := (counts < counts.max()).sum()) else ""
    section.cards(Card(f"AUC of {row['Model']}", number(row["auc"]), f"± {number(row['auc_se'])} SE") for row in rows)
    section.text(
        f"{' against '.join(X.classes)}, on {X.shape[1]} channels. People give {counts.max()} frames each{short}. "
        f"Each of {len(result.folds)} repeats holds out one person of each class, which tests "
        f"{result.predictions['subject'].nunique()} of {X.table['subject'].nunique()} people. AUC is the share of "
        "those pairs ranked correctly. The standard error (SE) is over repeats, as in the paper: more repeats shrink "
        "it without adding a person. The interval resamples people, and is the one to quote."
    )
    lab.table(section, "performance", pd.DataFrame(rows).rename(columns=_COLUMNS), "Scores of held-out people")


def _pairs(experiment: Experiment) -> LeavePairOut:
    if not isinstance(experiment.cv, LeavePairOut):
        raise InputError("This study holds out pairs. Leave out cv=, or run one model with: pdeeg train model=spectnet")
    return experiment.cv


def _fewest(labels: pd.DataFrame) -> int:
    return int(labels.groupby("label")["subject"].nunique().min())


def _require_frames(inputs: Inputs) -> None:
    """Stop unless two people of each class have an unbroken stretch as long as a frame."""
    frame = inputs.cleaning.window
    people: dict[str, set[str]] = {name: set() for name in inputs.cohort.classes}
    for source in inputs.cohort.sources:
        for span, _ in Recording(source, inputs.cleaning).spans():
            if span.duration + 1e-6 >= frame:
                people.setdefault(source.label or span.condition, set()).add(source.subject)
    if lacking := [name for name in inputs.cohort.classes if len(people[name]) < 2]:
        raise InputError(
            f"A frame is {frame:g} s of unbroken EEG, and fewer than two people of {listing(lacking)} have that much. "
            "Use longer recordings, or shorten frames, as in: preprocess.window=10 preprocess.overlap=0.9"
        )


def _log_channel(lab: StudyContext, setup: Experiment, channel: str, found: Evaluation) -> None:
    model = setup.choice("model")
    cv = "leave_pair_out" if isinstance(found.cv, LeavePairOut) else "subject_kfold"
    settings = {"channel": channel, "model": setup.config.get("model", model), "cv": asdict(found.cv)}
    lab.fits.add_evaluation("scan", f"{channel}: {model}", found, setup.seed, settings, model=model, cv=cv)
