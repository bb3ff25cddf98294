"""What the EEG adds to clinical columns: the same folds are run on those columns alone."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pdeeg.base.errors import listing
from pdeeg.base.parallel import Compute
from pdeeg.covariates.columns import Covariates
from pdeeg.covariates.model import Adjusted
from pdeeg.evaluate.crossval import Evaluation, cross_validate
from pdeeg.report.text import interval, number
from pdeeg.targets import Target
from pdeeg.targets.intervals import paired_test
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
        main = X.target.main
        test = paired_test(both(weights)[main], columns(weights)[main], both.design, X.target.metrics[main])
        defined = np.isfinite(test.p)
        about |= {
            "alone": columns.summary(seed),
            "gain": round(test.value, 6) if np.isfinite(test.value) else None,
            "gain_ci": [round(test.low, 6), round(test.high, 6)] if defined else None,
            "p": test.p if defined else None,
        }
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
