"""What covariates change in an explanation, and how much the whole model depends on each added one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pdeeg.base.errors import listing
from pdeeg.covariates.model import Adjusted
from pdeeg.explain.ablation import add_losses
from pdeeg.explain.ablation_scores import ITEMS_PER_PERSON, losses
from pdeeg.explain.heldout import HeldOut, sample_items
from pdeeg.report.page import Page
from pdeeg.transforms.features import COVARIATE, Features


def explain(folds: Sequence[HeldOut], page: Page, marks: Sequence[str]) -> None:
    wholes = [fold.whole for fold in folds if fold.whole]
    if not wholes or not isinstance(model := wholes[0].model, Adjusted):
        return
    section = page.section("Covariates")
    if model.remove:
        section.text(f"The sections below show the EEG as the model gets it: with {listing(model.remove)} taken out.")
    if model.add:
        section.text(
            f"The model combines {listing(model.add)} with the answer of an EEG model. Here each is replaced by its "
            "mean over the training people. The sections below explain the EEG model alone."
        )
        wholes = [replace(fold, X=sample_items(fold.X, ITEMS_PER_PERSON)) for fold in wholes]
        outputs = [
            np.stack([fold.X.target.predict(fold.model, X.unlabelled()) for X in _variants(fold.X, model.add)])
            for fold in wholes
        ]
        add_losses(section, wholes, {"covariate": losses(wholes, outputs, model.add)}, marks)


def _variants(X: Features, names: Sequence[str]) -> list[Features]:
    """Return the items as they are, and then with each covariate missing, which the model takes for the mean."""
    return [X, *(replace(X, table=X.table.assign(**{COVARIATE + name: ""})) for name in names)]
