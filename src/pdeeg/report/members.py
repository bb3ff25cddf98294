"""What `model=auto` weighted in each fold."""

from typing import Any

import pandas as pd

from pdeeg.report.page import Page

METHOD = (
    "Each fold weighted these members by how well they predicted its training people, each held out in turn. "
    "No test person had a say. Members that see the same effect share its weight, so a low weight does not show that "
    "a member's features are useless."
)


def add_members(page: Page, details: list[dict[str, Any]]) -> None:
    """Add a section on the members, if the folds' ``details`` name any."""
    table = members_table(details)
    if table.empty:
        return
    section = page.section("Members").text(METHOD)
    if table["Inner loss"].notna().any():
        section.text(f"Guessing has a loss of {details[0]['chance_loss']:.2f}; lower is better.")
    else:
        section.text("There were too few people to hold any out, so the weights are equal.")
    section.table(table, "Members, and their weight in each fold", digits=2)
    for name, reason in {name: why for fold in details for name, why in fold.get("skipped", {}).items()}.items():
        section.text(f"The member {name} was skipped. {reason}")


def members_table(details: list[dict[str, Any]]) -> pd.DataFrame:
    """List the members, heaviest first. Past ten folds, the lowest and highest weight stand for them all."""
    rows = [row | {"fold": fold} for fold, about in enumerate(details) for row in about.get("members", [])]
    if not rows:
        return pd.DataFrame()
    found = pd.DataFrame(rows).astype({"loss": float})
    weights = found.pivot_table("weight", "name", "fold", fill_value=0.0)
    folds = weights.add_prefix("Fold ")
    if len(details) > 10:
        folds = pd.DataFrame({"Lowest": weights.min(axis=1), "Highest": weights.max(axis=1)})
    table = pd.DataFrame({"Mean weight": weights.mean(axis=1), "Inner loss": found.groupby("name")["loss"].mean()})
    return table.join(folds).sort_values("Mean weight", ascending=False).rename_axis("Member").reset_index()
