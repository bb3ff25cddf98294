"""One config tested for leakage, chance and confounds: the recipe of ``pdeeg audit``."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any, ClassVar

from pdeeg import __version__
from pdeeg.audit import verdicts
from pdeeg.audit.baselines import LENGTH, baselines, subgroups, unit_traits
from pdeeg.audit.calibration import calibration_of
from pdeeg.audit.measure import main_measure, window_measure
from pdeeg.audit.page import add_audit
from pdeeg.audit.permutation import affordable, p_value
from pdeeg.audit.refits import Refit, Refitter
from pdeeg.base.bounds import Count
from pdeeg.base.console import duration_text, say
from pdeeg.base.errors import InputError, Notice
from pdeeg.base.files import digest, write_json
from pdeeg.covariates.confounds import trait_tests
from pdeeg.covariates.gain import covariate_remarks
from pdeeg.data.confounds import traits
from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.sites import LeaveSiteOut
from pdeeg.paper.sections import add_paper
from pdeeg.recipes.base import Study
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Page
from pdeeg.runs.confounds import recording_confounds
from pdeeg.runs.experiment import Experiment, Inputs
from pdeeg.runs.train import labelled_features
from pdeeg.targets import Target
from pdeeg.transforms.features import COVARIATE, Features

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
    targets: ClassVar = Target

    permutations: Count | None = None
    draws: Count | None = None

    def plan(self, lab: StudyContext) -> list[Inputs]:
        return [lab.experiment()]

    def run(self, lab: StudyContext, page: Page) -> None:
        experiment = lab.experiment()
        result = lab.train("person split", experiment).result
        X = labelled_features(experiment)
        target, refitted = X.target, self.refits(lab, experiment, result)
        found: dict[str, Any] = {
            "format": FORMAT,
            "version": __version__,
            **{key: getattr(result.info, key) for key in ("model", "transform", "data", "cv", "seed", "fingerprint")},
            "n_subjects": result.metrics["n_subjects"],
            **target.describe(),
            **refitted,
            **without_eeg(experiment, X, result),
            **{key: result.metrics[key] for key in ("covariates",) if key in result.metrics},
            "calibration": calibration_of(result.predictions, target, experiment.seed),
        }
        found["sentences"] = _sentences(found, target, lab.marks)
        found["warnings"] = [asdict(notice) for notice in lab.notices]
        log_baselines(lab, found["baselines"], target.main)
        add_audit(lab, page, found)
        add_paper(page, result, more=" ".join(verdicts.methods(found, "the model")))
        write_json(lab.folder / FILE, found)
        lab.files.append(FILE)

    def refits(self, lab: StudyContext, experiment: Experiment, result: RunResult) -> dict[str, Any]:
        """Fit a run's model again: on a leaky split, on permuted labels and on fewer people. Log those fits."""
        X = labelled_features(experiment)
        target, diagnoses = X.target, X.target.diagnoses(experiment.cohort)
        if result.metrics["subject"][target.main] is None:
            raise InputError(
                f"The people tested ({target.census(result.predictions)}) give no "
                f"{target.metrics[target.main].title} to audit. Choose another cv or site."
            )
        entries = [entry.folder.name for entry in experiment.extraction.entries]
        columns = X.table[["site"]].join(X.table.filter(like=COVARIATE)).to_dict("list")
        store = lab.work / digest(result.info.fingerprint, entries, columns, diagnoses.to_dict())
        refitter = Refitter(experiment.learner, X, experiment.cv, experiment.seed, store, diagnoses)

        first, splits = _splits(experiment, refitter, result)
        found = {
            "splits": splits,
            **self._permutations(experiment, refitter, result, first),
            "learning_curve": self._learning_curve(lab, refitter, result, first["seconds"]),
        }
        _log_refits(lab, found, result.info.model, target.main)
        return found

    def _permutations(
        self, experiment: Experiment, refitter: Refitter, result: RunResult, first: dict[str, Any]
    ) -> dict[str, Any]:
        """Test against chance and, in a cohort of several diagnoses, against knowing the diagnosis alone."""
        target, diagnoses = refitter.X.target, result.metrics.get("within", {})
        count, seconds = self.permutations or affordable(first["seconds"]), first["seconds"]
        total = count * seconds * (2 if diagnoses else 1)
        say(
            f"Permutations: {count}{', and as many within diagnoses' * bool(diagnoses)}, at {seconds:.2g} s each, so "
            f"up to {duration_text(total)}. "
            f"The smallest possible p is {1 / (count + 1):.2g}"
            + ("." if self.permutations else "; audit.permutations= changes that.")
        )
        rest = refitter.all("Permutations", [Refit(number) for number in range(1, count)], experiment.compute)
        scheme = "within sites" if isinstance(experiment.cv, LeaveSiteOut) else "between people"
        if target.classes and not refitter.X.table.drop_duplicates(["subject", "label"])["subject"].is_unique:
            scheme = "within people"
        found = {"permutation": _test(result, [first, *rest], scheme)}
        if diagnoses:
            refits = [Refit(number, within_diagnoses=True) for number in range(count)]
            test = _test(result, refitter.all("Within diagnoses", refits, experiment.compute), "within diagnoses")
            keys = ("n_subjects", target.main, f"{target.main}_ci")
            each = {name: {key: scores.get(key) for key in keys} for name, scores in diagnoses.items()}
            found["permutation_within_diagnoses"] = test | {"diagnoses": each}
        return found

    def _learning_curve(
        self, lab: StudyContext, refitter: Refitter, result: RunResult, seconds: float
    ) -> list[dict[str, Any]]:
        draws, main = self.draws or (_QUICK_DRAWS if seconds < _QUICK_SECONDS else 1), result.target.main
        refits = [Refit(share=share, draw=draw) for share in _SHARES for draw in range(draws)]
        everyone, points = float(result.folds["n_train"].mean()), []
        for refit, scores in zip(refits, refitter.all("Learning curve", refits, lab.experiment().compute), strict=True):
            if "error" in scores:
                message = f"The learning curve has no point at {refit.share:.0%} of the people: {scores['error']}"
                lab.note([Notice("small_cohort", message)])
            elif scores["n_train"] < everyone:
                points.append({"draw": refit.draw, "n_train": scores["n_train"], main: scores[main]})
        return [*points, {"draw": 0, "n_train": everyone, main: result.metrics["subject"][main]}]


def _splits(experiment: Experiment, refitter: Refitter, result: RunResult) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the first permutation, and the scores by labels and split. With one row a person, no split can leak."""
    refits = [Refit(0, full=True)]
    if not refitter.X.table["subject"].is_unique:
        refits += [Refit(by_window=True, full=True), Refit(0, by_window=True, full=True)]
    first, *leaky = refitter.all("Splits", refits, experiment.compute)
    splits = {"true": {"person": _levels(result.metrics)}, "shuffled": {"person": _levels(first)}}
    for by_split, scores in zip(splits.values(), leaky, strict=False):
        by_split["window"] = _levels(scores)
    return first, splits


def _test(result: RunResult, refits: Sequence[dict[str, Any]], scheme: str) -> dict[str, Any]:
    main, scores = result.target.main, result.metrics["subject"]
    # A permutation can leave the tested people without a class or an event. It is then like no run that gives a score.
    null = [refit[main] for refit in refits if refit[main] is not None]
    if not null:
        raise InputError(
            "No permutation left the tested people a score. Raise audit.permutations, or test more people."
        )
    return {
        main: scores[main],
        f"{main}_ci": scores[f"{main}_ci"],
        "scheme": scheme,
        "p": p_value(scores[main], null),
        "smallest_p": 1 / (len(null) + 1),
        "null_mean": fmean(null),
        "null": null,
    }


def without_eeg(experiment: Experiment, X: Features, result: RunResult) -> dict[str, Any]:
    """Test what age, sex, site and the way of recording say of the label, and score the run within a sex or site."""
    people = traits(experiment.cohort)
    units, tests = unit_traits(X, people), []
    each, labels = units.groupby("subject").first(), units.index.to_frame(index=False)
    # Length is a family of its own, so that the other traits get the p that every run's warning gives.
    for family in (units.columns.drop(LENGTH, errors="ignore"), units.columns.intersection([LENGTH])):
        tests += trait_tests(each[family], labels, X.target)
    recorded = [asdict(found) | {"title": found.title} for found in recording_confounds(experiment)]
    return {
        "associations": tests,
        "recording": None if experiment.is_table or experiment.shuffle_labels else recorded,
        "baselines": baselines(X, units, experiment.cv, result.predictions, experiment.seed),
        "subgroups": subgroups(result.predictions, people, X.target, experiment.seed),
    }


def _log_refits(lab: StudyContext, found: dict[str, Any], model: str, main: str) -> None:
    """Log what was fitted beside the main run. The permutations are one series, and so is the learning curve."""
    splits = found["splits"]
    for labels, split in (("shuffled", "person"), ("true", "window"), ("shuffled", "window")):
        if split in splits[labels]:
            flags = {"leaky": split == "window", "shuffled": labels == "shuffled" or lab.experiment().shuffle_labels}
            lab.fits.add_scores("split", f"{split} split", splits[labels][split], model=model, **flags)
    for key, name in (("permutation", "permutations"), ("permutation_within_diagnoses", "within diagnoses")):
        if key in found:
            null = [{main: value} for value in found[key]["null"]]
            lab.fits.add_series("permutations", name, null, model=model, shuffled=True)
    lab.fits.add_series("learning_curve", "learning curve", found["learning_curve"], model=model)


def log_baselines(lab: StudyContext, rows: Sequence[dict[str, Any]], main: str) -> None:
    for baseline in rows:
        scores = {"subject": {key: baseline[key] for key in (main, f"{main}_ci")}}
        lab.fits.add_scores("baseline", f"without EEG: {baseline['from']}", scores)


def _sentences(found: dict[str, Any], target: Target, marks: Sequence[str]) -> list[str]:
    main, by_window, test = main_measure(target), window_measure(target), found["permutation"]
    said = [f"{' and '.join(marks).capitalize()}: these figures say nothing about real patients."] if marks else []
    said.append(verdicts.chance(test, main))
    if within := found.get("permutation_within_diagnoses"):
        said.append(verdicts.beyond_diagnosis(within, main))
    if added := found.get("covariates", {}).get("added"):
        said.append(verdicts.added_columns(added))
    return [
        *said,
        *covariate_remarks(found, target),
        verdicts.leakage(found["splits"], by_window.chance, test["scheme"], by_window),
        *verdicts.confounds(test, found["associations"], found["baselines"], main),
        *verdicts.recording(found["recording"]),
        *verdicts.groups(found["subgroups"], main),
        verdicts.calibration(found["calibration"]),
        verdicts.learning(found["learning_curve"], main),
    ]


def _levels(scores: dict[str, Any]) -> dict[str, Any]:
    return {level: scores[level] for level in ("subject", "window")}
