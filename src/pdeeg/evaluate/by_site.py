"""Each site's metrics, and their mean. A pooled score also rises or falls with an offset between sites."""

from typing import Any

import numpy as np
import pandas as pd

from pdeeg.base.seeds import derive_seed
from pdeeg.data.text import fold
from pdeeg.evaluate.crossval import per_person
from pdeeg.targets import Target
from pdeeg.targets.intervals import Design, estimate
from pdeeg.targets.scorer import Scorer


def site_names(table: pd.DataFrame) -> pd.Series:
    """Return each row's site in one spelling: the first that occurs."""
    return (
        table["site"]
        .groupby(table["site"].map({name: fold(name) for name in table["site"].unique()}))
        .transform("first")
    )


def several_sites(table: pd.DataFrame) -> bool:
    return len(set(site_names(table)) - {""}) > 1


def site_metrics(windows: pd.DataFrame, target: Target, seed: int = 0, *, paired: bool = False) -> dict[str, Any]:
    """Return the entries ``sites`` and ``site_mean`` of ``metrics.json``, per person.

    The mean weighs sites equally. It is over those where the main metric is defined, if there are two or more.
    """
    sites, scorers = {}, {}
    for name, rows in windows.groupby(site_names(windows)):
        if name:
            scorer = target.scorer(per_person(rows, target), paired)
            sites[str(name)] = own = {"n_subjects": len(scorer.people), **scorer.summary(seed)}
            if own[target.main] is not None:
                scorers[str(name)] = scorer
    if len(scorers) < 2:
        return {"sites": sites}
    return {"sites": sites, "site_mean": _mean(scorers, target, seed, shared_training=windows["fold"].nunique() > 1)}


def _mean(scorers: dict[str, Scorer], target: Target, seed: int, *, shared_training: bool) -> dict[str, Any]:
    """Redraw people within each site. The interval holds for these sites, and says nothing of a further one."""
    designs = [scorer.design for scorer in scorers.values()]
    design = Design(
        n_people=sum(one.n_people for one in designs),
        n_strata=sum(one.n_strata for one in designs),
        fewest=sum(one.fewest for one in designs),
        shared_training=shared_training,
    )
    points = [scorer.point() for scorer in scorers.values()]
    draws = [scorer(scorer.draws(derive_seed(seed, "site", name))) for name, scorer in scorers.items()]
    mean: dict[str, Any] = {"n_subjects": design.n_people, "over": list(scorers)}
    for key, metric in target.metrics.items():
        value = float(np.mean([point[key] for point in points]))
        mean |= estimate(key, value, np.mean([drawn[key] for drawn in draws], axis=0), design, metric)
    return mean
