"""One config tested for leakage, chance and confounds: the recipe of ``pdeeg audit``."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any, ClassVar

import pandas as pd

from pdeeg import __version__
from pdeeg.audit import verdicts
from pdeeg.audit.baselines import LENGTH, baselines, subgroups, unit_traits
from pdeeg.audit.calibration import calibration, reliability
from pdeeg.audit.page import add_audit
from pdeeg.audit.permutation import affordable, p_value
from pdeeg.audit.refits import Refit, Refitter
from pdeeg.base.bounds import Count
from pdeeg.base.console import duration_text, say
from pdeeg.base.errors import InputError, Notice
from pdeeg.base.files import digest, write_json
from pdeeg.data.confounds import associations, traits
from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.sites import LeaveSiteOut
from pdeeg.recipes.base import Study
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Page
from pdeeg.runs.experiment import Experiment, Inputs
from pdeeg.runs.train import labelled_features

FORMAT = 1
FILE = "audit.json"

_SHARES = (0.25, 0.5, 0.75)
_QUICK_SECONDS, _QUICK_DRAWS = 1, 5


@dataclass(frozen=True, kw_only=True)
class Audit(Study):
    """Can a score be believed?

    Parameters
    ----------
    permutations
        Refits on permuted labels. None chooses by the time that the first takes.
    draws
        Random choices of training people at each point of the learning curve. None chooses in the same way.
    """

    title: ClassVar[str] = "Audit"
    paper: ClassVar[str] = ""

    permutations: Count | None = None
    draws: Count | None = None

    def plan(self, lab: StudyContext) -> list[Inputs]:
        return [lab.experiment()]

    def run(self, lab: StudyContext, page: Page) -> None:
        experiment = lab.experiment()
        result = lab.train("person split", experiment).result
        if result.metrics["subject"]["auc"] is None:
            raise InputError("The people tested lack a class, so there is no AUC to audit. Choose another cv or site.")
        X, seed, compute = labelled_features(experiment), experiment.seed, experiment.compute
        entries = [entry.folder.name for entry in experiment.extraction.entries]
        store = lab.work / digest(result.info.fingerprint, entries, X.table["site"].tolist())
        refitter = Refitter(experiment.learner, X, experiment.cv, seed, store)

        refits = [Refit(0, full=True), Refit(by_window=True, full=True), Refit(0, by_window=True, full=True)]
        first, *leaky = refitter.all("Splits", refits, compute)
        found: dict[str, Any] = {
            "format": FORMAT,
            "version": __version__,
            **{key: getattr(result.info, key) for key in ("model", "transform", "data", "cv", "seed", "fingerprint")},
            **{key: result.metrics[key] for key in ("n_subjects", "classes")},
            "splits": {
                "true": {"person": _levels(result.metrics), "window": _levels(leaky[0])},
                "shuffled": {"person": _levels(first), "window": _levels(leaky[1])},
            },
            "permutation": self._permutation(experiment, refitter, result, first),
            **_without_eeg(experiment, refitter, result),
            "calibration": calibration(result.predictions, X.classes, seed)
            | {"bins": reliability(result.predictions, X.classes).to_dict("records")},
            "learning_curve": self._learning_curve(lab, refitter, result, first["seconds"]),
        }
        found["sentences"] = _sentences(found, lab.marks)
        found["warnings"] = [asdict(notice) for notice in lab.notices]
        _log_fits(lab, found)
        add_audit(lab, page, found)
        write_json(lab.folder / FILE, found)
        lab.files.append(FILE)

    def _permutation(
        self, experiment: Experiment, refitter: Refitter, result: RunResult, first: dict[str, Any]
    ) -> dict[str, Any]:
        count, seconds = self.permutations or affordable(first["seconds"]), first["seconds"]
        say(
            f"Permutations: {count}, at {seconds:.2g} s each, so up to {duration_text(count * seconds)}. "
            f"The smallest possible p is {1 / (count + 1):.2g}; audit.permutations= changes that."
        )
        rest = refitter.all("Permutations", [Refit(number) for number in range(1, count)], experiment.compute)
        # A permutation can leave the tested people without a class. It is then like no run that gives an AUC.
        null = [scores["auc"] for scores in (first, *rest) if scores["auc"] is not None]
        scores = result.metrics["subject"]
        between = "within sites" if isinstance(experiment.cv, LeaveSiteOut) else "between people"
        return {
            "auc": scores["auc"],
            "auc_ci": scores["auc_ci"],
            "scheme": "within people" if _within_person(refitter) else between,
            "p": p_value(scores["auc"], null),
            "smallest_p": 1 / (len(null) + 1),
            "null_mean": fmean(null),
            "null": null,
        }

    def _learning_curve(
        self, lab: StudyContext, refitter: Refitter, result: RunResult, seconds: float
    ) -> list[dict[str, Any]]:
        draws = self.draws or (_QUICK_DRAWS if seconds < _QUICK_SECONDS else 1)
        refits = [Refit(share=share, draw=draw) for share in _SHARES for draw in range(draws)]
        everyone, points = float(result.folds["n_train"].mean()), []
        for refit, scores in zip(refits, refitter.all("Learning curve", refits, lab.experiment().compute), strict=True):
            if "error" in scores:
                message = f"The learning curve has no point at {refit.share:.0%} of the people: {scores['error']}"
                lab.note([Notice("small_cohort", message)])
            elif scores["n_train"] < everyone:
                points.append({"draw": refit.draw, "n_train": scores["n_train"], "auc": scores["auc"]})
        return [*points, {"draw": 0, "n_train": everyone, "auc": result.metrics["subject"]["auc"]}]


def _without_eeg(experiment: Experiment, refitter: Refitter, result: RunResult) -> dict[str, Any]:
    X, people = refitter.X, traits(experiment.cohort)
    units, tests = unit_traits(X, people), []
    if not _within_person(refitter):
        each = units.reset_index("label")
        # Length is a family of its own, so that the other traits get the p that every run's warning gives.
        for family in (units.columns.drop(LENGTH, errors="ignore"), units.columns.intersection([LENGTH])):
            tests += associations(pd.DataFrame(each[family]), each["label"])
    return {
        "associations": [asdict(test) | {"confounds": test.confounds} for test in tests],
        "baselines": baselines(X, units, experiment.cv, result.predictions, experiment.seed),
        "subgroups": subgroups(result.predictions, people, X.classes, experiment.seed),
    }


def _log_fits(lab: StudyContext, found: dict[str, Any]) -> None:
    """Log what was fitted beside the main run. The permutations are one series, and so is the learning curve."""
    model, splits = found["model"], found["splits"]
    for labels, split in (("shuffled", "person"), ("true", "window"), ("shuffled", "window")):
        flags = {"leaky": split == "window", "shuffled": labels == "shuffled" or lab.experiment().shuffle_labels}
        lab.fits.add_scores("split", f"{split} split", splits[labels][split], model=model, **flags)
    null = [{"auc": auc} for auc in found["permutation"]["null"]]
    lab.fits.add_series("permutations", "permutations", null, model=model, shuffled=True)
    lab.fits.add_series("learning_curve", "learning curve", found["learning_curve"], model=model)
    for baseline in found["baselines"]:
        scores = {"subject": {"auc": baseline["auc"], "auc_ci": baseline["auc_ci"]}}
        lab.fits.add_scores("baseline", f"without EEG: {baseline['from']}", scores)


def _sentences(found: dict[str, Any], marks: Sequence[str]) -> list[str]:
    return [
        *([f"{' and '.join(marks).capitalize()}: these figures say nothing about real patients."] if marks else []),
        verdicts.chance(found["permutation"]),
        verdicts.leakage(found["splits"], 1 / len(found["classes"]), found["permutation"]["scheme"]),
        *verdicts.confounds(found["permutation"], found["associations"], found["baselines"]),
        *verdicts.groups(found["subgroups"]),
        verdicts.calibration(found["calibration"]),
        verdicts.learning(found["learning_curve"]),
    ]


def _levels(scores: dict[str, Any]) -> dict[str, Any]:
    return {level: scores[level] for level in ("subject", "window")}


def _within_person(refitter: Refitter) -> bool:
    return bool(refitter.X.table.groupby("subject")["label"].nunique().max() > 1)
