"""The score that a network has to beat: logistic regression on band power, in the same windows and folds."""

from collections.abc import Mapping
from typing import Any

from pdeeg.config import build
from pdeeg.config.compose import compose
from pdeeg.evaluate.crossval import cross_validate
from pdeeg.recipes.context import StudyContext
from pdeeg.runs.experiment import Experiment
from pdeeg.runs.train import labelled_features

_CHOICES = {"model": "logistic", "transform": "bandpower"}


def baseline_scores(lab: StudyContext, places: Mapping[str, Experiment]) -> dict[str, dict[str, Any]]:
    """Return the metrics per person in each place, given a network's experiment there."""
    config = compose([f"{group}={option}" for group, option in _CHOICES.items()])
    plain, settings, scores = build.experiment(config), {group: config[group] for group in _CHOICES}, {}
    for place, network in places.items():
        own = network.changed(model=plain.model, transform=plain.transform)
        found = cross_validate(own.learner, labelled_features(own), own.cv, own.seed, own.compute)
        lab.fits.add_evaluation("baseline", f"baseline {place}", found, own.seed, settings, **_CHOICES)
        scores[place] = found.scores(own.seed)["subject"]
    return scores
