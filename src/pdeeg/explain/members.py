"""The explanation of a blend: its weights, and what its heaviest members depend on."""

from collections.abc import Sequence

from pdeeg.explain import ablation
from pdeeg.explain.heldout import HeldOut
from pdeeg.explain.parts import parts_of
from pdeeg.report.members import add_members
from pdeeg.report.page import Page

_MOST_MEMBERS = 2


def explain(folds: Sequence[HeldOut], page: Page, marks: Sequence[str]) -> None:
    details = [fold.model.details_ for fold in folds]
    add_members(page, details)
    weights: dict[str, float] = {}
    for row in (row for about in details for row in about["members"]):
        weights[row["name"]] = weights.get(row["name"], 0) + row["weight"]
    for name in sorted(weights, key=weights.__getitem__, reverse=True)[:_MOST_MEMBERS]:
        own = [_alone(fold, name) for fold in folds if name in fold.model.models_]
        if parts_of(own[0].X):
            ablation.explain(own, page, marks, f"What the member {name} depends on")


def _alone(fold: HeldOut, name: str) -> HeldOut:
    member, model = fold.model.models_[name]
    return HeldOut(model, member.view(fold.X), member.view(fold.train))
