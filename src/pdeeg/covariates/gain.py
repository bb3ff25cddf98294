"""What the EEG adds to clinical columns: the same folds are run on those columns alone."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from pdeeg.base.errors import listing
from pdeeg.base.parallel import Compute
from pdeeg.covariates.columns import Covariates
from pdeeg.covariates.model import Adjusted
from pdeeg.evaluate.crossval import Evaluation, cross_validate
from pdeeg.report.text import interval, number
from pdeeg.targets import Target
from pdeeg.targets.intervals import estimate
from pdeeg.transforms.features import Features


def covariate_metrics(covariates: Covariates, X: Features, found: Evaluation, seed: int) -> dict[str, Any]:
    """Return the entry ``covariates`` of ``metrics.json``. ``gain`` is the main metric less that of ``alone``."""
    if not covariates.names:
        return {}
    about: dict[str, Any] = {"removed": covariates.remove, "added": covariates.add}
    if covariates.add:
        alone = cross_validate(Adjusted(model=None, add=covariates.add), X, found.cv, seed, Compute(n_jobs=1))
        both, columns = (X.target.scorer(one.predictions, found.cv.paired) for one in (found, alone))
        weights = np.vstack([np.ones(len(both.people)), both.draws(seed)])
        gains = both(weights)[X.target.main] - columns(weights)[X.target.main]
        t = abs(gains[0]) / max(both.design.error(gains[1:]), 1e-9)
        about |= {"alone": columns.summary(seed), **estimate("gain", gains[0], gains[1:], both.design)}
        about["p"] = float(2 * stats.t.sf(t, both.design.freedom)) if np.isfinite(t) else None
    return {"covariates": about}


def covariate_remarks(metrics: Mapping[str, Any], target: Target) -> list[str]:
    about, remarks = metrics.get("covariates", {}), []
    if about.get("removed"):
        remarks.append(
            f"Taken out of the features, by slopes from each fold's training people: {listing(about['removed'])}."
        )
    if about.get("added"):
        main, ends = target.main, about["gain_ci"]
        verdict = "no clear gain" if not ends or ends[0] <= 0 <= ends[1] else "a gain" if ends[0] > 0 else "a loss"
        remarks.append(
            f"From {listing(about['added'])} alone, {target.metrics[main].title} is {number(about['alone'][main])} "
            f"(95% CI {interval(about['alone'][f'{main}_ci'])}). EEG adds {number(about['gain'])} "
            f"(95% CI {interval(ends)}): {verdict}."
        )
    return remarks
