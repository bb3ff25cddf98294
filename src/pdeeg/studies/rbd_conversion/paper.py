"""The paper's figures, table and steps, each beside what this run has in its place."""

from typing import TYPE_CHECKING

from pdeeg.base.errors import listing
from pdeeg.data.channels import MASTOIDS
from pdeeg.recipes.counterparts import Counterpart
from pdeeg.runs.experiment import Experiment
from pdeeg.studies.rbd_conversion.design import FOLDS, PAPER_CHANNEL

if TYPE_CHECKING:
    from pdeeg.studies.rbd_conversion.recipe import RbdConversion

_METHOD = "Frames and networks"
_PAIRS, _FRAMES = 2000, 148
_FRAME = {"block": 1, "fmin": 4, "fmax": 44, "step": 2}


def counterparts(study: "RbdConversion", setup: Experiment, channel: str, alone: str) -> list[Counterpart]:
    """List them for the study's first experiment, its one ``channel``, and the name of its run on that ``alone``."""
    return [*_method(study, setup), *_results(study, setup, channel, alone), *_next_steps(study, setup)]


def _method(study: "RbdConversion", setup: Experiment) -> list[Counterpart]:
    cleaning, model, transform, cv = setup.cleaning, *(setup.config[part] for part in ("model", "transform", "cv"))
    ears = len(cleaning.reference) == 2 and set(cleaning.reference) <= set(MASTOIDS)
    reference = (
        "the average"
        if len(cleaning.reference) > 2
        else listing(cleaning.reference)
        if cleaning.reference
        else "as recorded"
    )
    usual = all(transform[key] == value for key, value in _FRAME.items()) and cleaning.window == 20
    lacking = [name for name in ("spectnet", "lstm", "gru", "shallow") if name not in study.models]
    return [
        Counterpart(
            "Figure 1B: the cohort and its follow-up",
            "Cohort",
            "the people of this run.",
            "The paper's cohort is not public. No timeline is drawn, as it shows no result.",
        ),
        Counterpart(
            "2.3: 14 channels, eyes closed, linked ears",
            "Performance",
            f"{len(cleaning.channels)} channels at {cleaning.sfreq:g} Hz.",
            _differences(
                (True, "Channels and the state of the eyes are the cohort's."),
                (
                    not ears,
                    f"The reference is {reference}. Only size=paper links the ears, where all files have both.",
                ),
            ),
        ),
        Counterpart(
            "Figure 1A: frames of Hann spectra",
            _METHOD,
            "one frame.",
            _differences(
                (
                    transform["scale"] != "amplitude",
                    "Log relative power stands for amplitude, so that gain is no clue.",
                ),
                (not usual, "The settings change the frame from 20 blocks of 1 s at 4 to 44 Hz."),
            ),
        ),
        Counterpart(
            f"2.4: {_FRAMES} clean frames a person, standardised",
            "Performance",
            "the number of frames.",
            "Scaling is learned from training people only, so that nothing leaks. "
            + (
                f"Everyone gives {cv['items_per_person']} frames or, to keep people in, as many as nine in ten have."
                if cv.get("items_per_person")
                else "All frames are used, and people are weighted to count equally."
            ),
        ),
        Counterpart(
            "Figure 2: the convolutional, shallow and recurrent networks",
            _METHOD,
            "their layers.",
            _differences(
                (True, "Kernels and the dropout rate are our choice, as the text gives none."),
                (
                    setup.size != "paper",
                    "To learn in few steps, recurrent networks give their mean state, and shallow is narrower.",
                ),
                (bool(lacking), f"study.models leaves out {listing(lacking)}."),
            ),
        ),
        Counterpart(
            "3.1: stochastic gradient descent on all frames",
            "Performance",
            f"{model['epochs']} epochs of {model['optimizer']} at a rate of {model['lr']:g}.",
            _differences(
                (True, "The paper gives no rate and no number of epochs."),
                (model["optimizer"] != "sgd", "This optimiser needs fewer steps."),
                (
                    bool(model["items_per_person"]),
                    f"An epoch takes {model['items_per_person']} frames a person, for speed.",
                ),
                (bool(model["mixup"] or model["shuffle_channels"]), "Frames are augmented, against overfitting."),
            ),
        ),
        Counterpart(
            "3.1: random held-out pairs; the smaller class is repeated",
            "Performance",
            "the fits, and whom they test.",
            _differences(
                (True, "Pairs take turns, so that people are tested equally often."),
                ((cv["n_repeats"] or 0) < _PAIRS, f"There are fewer than {_PAIRS:,}, for speed."),
                (not cv.get("replicate"), "Weights balance the classes, which is quicker than repeating people."),
            )
            if setup.cv.paired
            else f"A time to an event has no classes to pair or balance, so people are dealt into {FOLDS} folds.",
        ),
    ]


def _results(study: "RbdConversion", setup: Experiment, channel: str, alone: str) -> list[Counterpart]:
    classes = bool(setup.cohort.classes)
    why = "study.channel asks" if study.channel else f"{PAPER_CHANNEL} is not in use"
    other = channel != PAPER_CHANNEL, f"The channel is {channel}, as {why}."
    return [
        Counterpart(
            "2.5.1: the check with Gaussian bursts",
            "Gaussian bursts",
            "accuracy by jitter, and a control.",
            "The bursts' sizes are our choice, as the paper gives none." if study.bursts else "study.bursts is off.",
        ),
        Counterpart(
            "Table 1: scores on P4, for two groupings of the people",
            "Performance",
            f"scores on {channel} and on all channels, with intervals over people.",
            _differences(
                (classes, "A run has one grouping, as its classes are the cohort's: data.merge makes another."),
                (not classes, "Harrell's C stands for accuracy and AUC, as the outcome is a time."),
                (
                    study.alone != "all" and len(study.models) > 1,
                    f"For speed, only {study.models[0]} is run on the one channel.",
                ),
                other,
            ),
        ),
        Counterpart(
            "3.1: scores on the training and the test set",
            "Training and test",
            "both, as mean and SD over fits.",
            _differences((not setup.cv.score_training, "cv.score_training is off.")),
        ),
        Counterpart(
            "Figure 3: scores of frames and people, by class",
            "Scores",
            "a figure for every network.",
            _differences((not classes, "Kaplan-Meier curves by risk stand for histograms, as there are no classes.")),
        ),
        Counterpart(
            "Figure 4: DeepDream on P4",
            f"DeepDream of {alone}",
            "each class's dream and their difference, beside the difference in held-out people.",
            _differences(
                (not classes, "The dreams are those that lower and raise the risk, as there are no classes."), other
            ),
        ),
        Counterpart(
            "Figure 5: scores of each channel",
            "Single channels",
            "bars and a scalp map. Each channel's dreams have a section of their own.",
            _differences(
                (
                    not classes or (study.scan_pairs or 0) < _PAIRS,
                    f"A channel gets fewer than {_PAIRS:,} fits, for speed.",
                ),
                (not {"lstm", "gru"} & set(study.scan), "study.scan has no recurrent network, which is slower."),
            )
            if study.scan
            else "study.scan is empty.",
        ),
    ]


def _next_steps(study: "RbdConversion", setup: Experiment) -> list[Counterpart]:
    def step(paper: str, done: bool, ours: str, otherwise: str) -> Counterpart:
        return Counterpart(paper, "Performance" * done, ours, "The paper only proposes it." if done else otherwise)

    return [
        step(
            "4: multitaper spectra", study.multitaper, f"{study.models[0]} on multitaper.", "study.multitaper is off."
        ),
        step("4: a network on the raw signal", study.raw, "eegnet.", "study.raw is off."),
        Counterpart(
            "4: people convert at different times",
            "Performance" * (not setup.cohort.classes),
            "a risk, scored against the times.",
            "The paper only names this as a limit. target=survival predicts the time.",
        ),
        Counterpart(
            "4: state-space spectra and source maps", "", "", "The paper only proposes them, and pdeeg has neither."
        ),
    ]


def _differences(*cases: tuple[bool, str]) -> str:
    """Join the sentences that hold for this run."""
    return " ".join(text for holds, text in cases if holds) or "None."
