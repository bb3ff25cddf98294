"""Fitting again the folds whose models a run did not keep, so that more of its people can be explained."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pdeeg.base.console import progress
from pdeeg.base.parallel import Compute
from pdeeg.base.seeds import derive_seed
from pdeeg.evaluate.fold import fit, fold_features
from pdeeg.evaluate.splits import Fold
from pdeeg.explain.heldout import HeldOut, unwrap
from pdeeg.runs.experiment import Experiment
from pdeeg.search.model import Search
from pdeeg.transforms.features import Features

REFIT_SECONDS = 120.0


def missing_folds(X: Features, folds: Sequence[Fold], stored: Sequence[Fold]) -> list[Fold]:
    """Return folds that test the people whom the ``stored`` ones do not, from the least covered stratum first."""
    people, strata = X.table["subject"].to_numpy(), X.strata
    tested = {fold.number: set(zip(people[fold.test], strata[fold.test], strict=True)) for fold in folds}
    covered = {unit for fold in stored for unit in tested[fold.number]}
    missing: list[Fold] = []
    while left := [fold for fold in folds if tested[fold.number] - covered]:
        counts = Counter(stratum for _, stratum in covered)
        need = [min(counts[stratum] for _, stratum in tested[fold.number] - covered) for fold in left]
        missing.append(left[need.index(min(need))])
        covered |= tested[missing[-1].number]
    return missing


def affordable(folds: Sequence[Fold], seconds: Mapping[int, float], budget: float) -> list[Fold]:
    """Return the first folds whose fits took at most ``budget`` seconds in all."""
    chosen = []
    for fold in folds:
        if (budget := budget - seconds[fold.number]) < 0:
            break
        chosen.append(fold)
    return chosen


def refit(experiment: Experiment, X: Features, folds: Sequence[Fold]) -> list[HeldOut]:
    """Fit folds with the rows and seeds that cross-validation gave them."""
    if not folds:
        return []
    if isinstance(experiment.model, Search):  # Explaining a run adds nothing to its search's database.
        experiment = experiment.changed(model=replace(experiment.model, storage=None, compute=Compute()))
    found = []
    with progress("Fitting folds again", len(folds)) as bar:
        for own, fold in (fold_features(X, fold) for fold in folds):
            model = fit(experiment.learner, own[fold.train], derive_seed(experiment.seed, "fold", fold.number))
            found.append(unwrap(model, own[fold.test], own[fold.train]))
            bar.update(len(found), "")
    return found
