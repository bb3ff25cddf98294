"""What the reader of a harmonised run must know."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pdeeg.base.errors import Notice, listing
from pdeeg.evaluate.by_site import site_names
from pdeeg.harmonise.model import FEWEST_PEOPLE, small_sites
from pdeeg.transforms.features import Features

_MOST_GAP = 0.3  # In SDs of the label. For two even classes, that is 15 points in the share of patients.


def harmonise_notices(X: Features) -> list[Notice]:
    """Warn of sites that differ in their labels, and of those too small to be placed."""
    units = X.table.assign(site=site_names(X.table))[["subject", "label", "site"]].drop_duplicates()
    values = pd.DataFrame(X.target.response(units["subject"], X.target.y(units["label"])).values)
    means, notices = values.groupby(units["site"].to_numpy()).mean(), []
    if (means.max() - means.min() > _MOST_GAP * values.std(ddof=0)).any():
        counts = "; ".join(f"{site or 'no site'} ({X.target.census(rows)})" for site, rows in units.groupby("site"))
        message = f"The sites differ in their people: {counts}. Harmonisation takes that for equipment, and removes"
        notices.append(Notice("unequal_sites", f"{message} part of the disease. Compare with harmonise=null."))
    if small := small_sites(X):
        message = f"These sites have fewer than {FEWEST_PEOPLE} people, and are left as they are"
        notices.append(Notice("not_harmonised", f"{message}: {listing(name or 'no site' for name in small)}."))
    return notices


def harmonise_remarks(metrics: Mapping[str, Any]) -> list[str]:
    if not (method := metrics.get("harmonise")):
        return []
    return [
        f"Sites are harmonised ({method}) without labels. A site that was not in training is placed by its own "
        "people's features, so the scores hold for a cohort, not for one new person. Where sites differ in their "
        "share of patients, this removes part of the disease."
    ]
