"""The paper's figures, tables and steps, each beside what this run has in its place."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

from pdeeg.base.errors import listing
from pdeeg.recipes.counterparts import Counterpart
from pdeeg.runs.experiment import Experiment
from pdeeg.stats.scores import FEWEST_SCORED
from pdeeg.transforms.hhsa import Hhsa

SPECTRUM, STATISTICS = "The spectrum", "Statistics"
WITHIN, BETWEEN, STAGES, SCORES = "Within groups", "Between groups", "Early and late disease", "Clinical scores"

_CHANNELS = "Fp1 Fp2 F7 F3 Fz F4 F8 FC1 FC2 FC5 FC6 C3 Cz C4 CP1 CP2 CP5 CP6 P3 P7 Pz P4 P8 O1 Oz O2"
_MODELS = ("logitboost", "bag", "gentleboost", "tree", "svm", "naive_bayes", "knn")
_RATE, _TOP, _PERMUTATIONS, _TEST_SIZE = 2500, 256, 5000, 0.405


def classifiers(split: str) -> str:
    """Return the title of the section that scores the classifiers on this split."""
    return f"Classifiers: {split.lower()}"


def counterparts(
    base: Experiment, *, eyes: bool, staged: bool, scored: bool, splits: Sequence[str], study: Mapping[str, Any]
) -> list[Counterpart]:
    """List them for a run with the settings ``study``, which had or lacked both ``eyes``, both stages and scores."""
    why = "as set for this run" if base.size == "paper" else "to suit a laptop"
    return [*_steps(base, eyes, why), *_statistics(eyes, staged, scored, study, why), *_learning(splits, study)]


def _steps(base: Experiment, eyes: bool, why: str) -> list[Counterpart]:
    cleaning, transform = base.cleaning, cast(Hhsa, base.transform)
    top, fz = min(cleaning.highest_freq, float(transform.edges(cleaning)[-1])), cleaning.reference == ("Fz",)
    lacking = [name for name in _CHANNELS.split() if name not in (*cleaning.channels, "Fz")]
    further = [name for name in cleaning.channels if name not in _CHANNELS.split()]
    capped = cleaning.sfreq >= base.preprocess.max_sfreq or base.preprocess.sfreq is not None
    cause = {cleaning.h_freq: "the low-pass filter", cleaning.sfreq / 2: "the rate"}.get(top, "transform.highest")
    montage = _said(
        fz and "Fz is dropped: as the reference it is flat, though the paper counts it and picks a feature there.",
        not fz and "The reference is not Fz, which only size=paper asks of a cohort.",
        lacking and f"Not in the cohort or not chosen: {listing(lacking, 9)}.",
        further and f"Also used: {listing(further, 9)}.",
    )
    bands = _said(
        cleaning.sfreq != _RATE and (f"Another rate, {why}." if capped else "The cohort is sampled more slowly."),
        top < _TOP and f"Carriers end at {top:g} Hz because of {cause}{', so there is no high gamma' * (top <= 64)}.",
    )
    artefacts = _said(
        cleaning.ica and "ICA takes out components, not epochs: the paper gives no rule for excluding one.",
        not cleaning.ica and f"No ICA, {why}.",
        (cleaning.l_freq or cleaning.notch) and "Drift or mains is filtered out, as it would pass for a rhythm.",
    )
    spectra = _said(
        "The paper gives no number of trials.",
        transform.max_epochs and f"At most {transform.max_epochs} epochs a state, {why}.",
        transform.backend == "pyemd" and "PyEMD does the sifting, as set for this run.",
        "AM in its carrier's own octave is dropped, as a cell cannot say that it is the slower.",
    )
    scaling = _said(
        "No group's average divides it: that cancels in closed minus open, and would give classifiers the label.",
        transform.relative and "Each cell is a share of its channel's power, as set for this run.",
        not (transform.relative or eyes) and "With one state, the tests take shares to cancel a person's amplitude.",
    )
    reference = "Fz" if fz else "their average" if len(cleaning.reference) > 2 else listing(cleaning.reference)
    return [
        Counterpart(
            "26 channels, referenced to Fz",
            SPECTRUM,
            f"{len(cleaning.channels)} channels; reference: {reference}",
            montage,
        ),
        Counterpart("2,500 Hz; carriers up to 256 Hz", SPECTRUM, f"{cleaning.sfreq:g} Hz; up to {top:g} Hz", bands),
        Counterpart("Epochs of 8 s, screened by ICA", SPECTRUM, f"epochs of {cleaning.window:g} s", artefacts),
        Counterpart("Two layers of improved CEEMDAN", SPECTRUM, f"{transform.n_trials} noise trials", spectra),
        Counterpart("Log ratio to the average", STATISTICS, "the log of each person's mean power", scaling),
    ]


def _statistics(eyes: bool, staged: bool, scored: bool, study: Mapping[str, Any], why: str) -> list[Counterpart]:
    plain = not eyes and "Of the spectra themselves: open and closed eyes are not marked in enough people, or not used."
    unstaged = not staged and "The cohort does not give three early and three late patients."
    tests = _said(
        study["permutations"] != _PERMUTATIONS and f"Not 5,000 permutations, {why}.",
        (study["distance"], study["alpha"]) != (75, 0.05) and "Not 75 mm and p < 0.05, as set for this run.",
        "Distances have 3% of slack, so that both sides of a cap have the same neighbours.",
    )
    scores = (
        f"Maps are of the scores with the lowest p (study.drawn={study['drawn']}), as the paper maps its significant "
        f"one. A group needs {FEWEST_SCORED} people. Holm's p is added, as there are many tests."
    )
    return [
        Counterpart(
            "Table 1: the groups",
            "Cohort",
            "the classes" + f'; early against late is under "{STAGES}"' * staged,
            _said("Welch's t-test, as the groups' spreads may differ.", unstaged),
        ),
        Counterpart(
            "Figure 1: the two layers, the spectrum, and power on the scalp",
            SPECTRUM,
            "panels A to H",
            _said(not eyes and "H has one state, as open and closed eyes are not told apart here."),
        ),
        Counterpart(
            "Figure 2A, B: closed minus open in each group",
            WITHIN,
            "maps of paired t",
            _said(not eyes and "It needs both states of the eyes in three people of each class."),
        ),
        Counterpart("Figure 2C: patients minus controls", BETWEEN, "maps of t", _said(plain)),
        Counterpart(
            "Figure 3: controls, early and late patients",
            STAGES,
            "maps of t; late is above stage 2" if staged else "what could be tested",
            _said(unstaged, staged and plain),
        ),
        Counterpart(
            "Supplementary Tables 1 and 2: the clusters",
            BETWEEN,
            f"a table for each test, from {study['permutations']:,} permutations",
            tests,
        ),
        Counterpart(
            "Figure 4: correlation with HAM-D in four groups",
            SCORES,
            "maps of r, and a table of all scores" if scored else "the columns left out",
            _said(scores, unstaged, plain) if scored else "No score was chosen that varies over enough people.",
        ),
    ]


def _learning(splits: Sequence[str], study: Mapping[str, Any]) -> list[Counterpart]:
    folds = not study["test_size"] and "Everyone is cross-validated, as a small cohort cannot spare a test set."
    absent = [name for name in _MODELS if name not in study["models"]]
    fewer = absent and f"Left out, as set for this run: {listing(absent)}."
    return [
        Counterpart(
            "Three of 172,640 ratios, by LogitBoost",
            classifiers(splits[0]),
            "the ratios that each fold chose",
            "They are chosen inside each fold, so that no test person has a say. The paper does not name its 16 cells "
            "a channel; by default we take the strongest.",
        ),
        Counterpart(
            "Figure 5: ROC curves of ten folds",
            classifiers(splits[0]),
            "a curve for each classifier",
            _said(folds, not folds and study["folds"] != 10 and f"{study['folds']} folds, as set for this run.", fewer),
        ),
        Counterpart(
            "Table 2: scores of 64 test people",
            classifiers(splits[-1]),
            "the same six scores",
            _said(
                folds,
                not folds and study["test_size"] != _TEST_SIZE and "Another share is tested, as set for this run.",
                f"An interval{' and a baseline are' if study['baseline'] else ' is'} added, to judge the AUC by.",
                fewer,
            ),
        ),
    ]


def _said(*sentences: object) -> str:
    """Join the sentences whose condition held."""
    return " ".join(str(sentence) for sentence in sentences if sentence) or "None."
