"""Where a site's features lie and how widely they spread, against all training sites. No label is used.

Feature g of a person at site i is taken to be ``centre_g + spread_g * (gamma_ig + delta_ig * noise)``. Re-centring
removes gamma as observed. ComBat removes gamma and delta, each shrunk towards its mean over the site's features by
parametric empirical Bayes (Johnson, Li and Rabinovic 2007, Biostatistics 8, 118).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pdeeg.targets.intervals import Floats

Method = Literal["recentre", "combat"]

_FEWEST_FOR_PRIOR = 3  # features
_MOST_STEPS = 200


@dataclass(frozen=True)
class Moments:
    """For each feature at one site: the people with a value, its mean, and its variance with divisor n."""

    n: Floats
    mean: Floats
    variance: Floats


def reference(sites: Sequence[Moments]) -> Floats:
    """Return the centre, which is the mean of all people, and the spread, which is the pooled SD within sites."""
    total = np.maximum(sum(site.n for site in sites), 1e-12)
    centre = sum(site.n * site.mean for site in sites) / total
    return np.stack([centre, np.sqrt(sum(site.n * site.variance for site in sites) / total)])


def correction(site: Moments, centre: Floats, spread: Floats, method: Method) -> Floats:
    """Return the ``gain`` and ``offset`` by which ``gain * x + offset`` moves a site's features to the reference.

    A feature that does not vary, or that fewer than two people have, stays as it is.
    """
    gain, offset = np.ones_like(centre), np.zeros_like(centre)
    usable = (site.n >= 2) & (spread > 1e-6 * np.abs(centre)) & (site.variance > 1e-12 * spread**2)
    n, centre, spread = site.n[usable], centre[usable], spread[usable]
    gamma, delta_squared = (site.mean[usable] - centre) / spread, np.ones(len(n))
    if method == "combat":
        gamma, delta_squared = _shrunk(gamma, site.variance[usable] * n / (n - 1) / spread**2, n)
    gain[usable] = 1 / np.sqrt(delta_squared)
    offset[usable] = centre - gain[usable] * (centre + spread * gamma)
    return np.stack([gain, offset])


def _shrunk(means: Floats, variances: Floats, n: Floats) -> tuple[Floats, Floats]:
    """Return posterior means under a normal prior for gamma and an inverse gamma one for delta squared."""
    if len(means) < _FEWEST_FOR_PRIOR or variances.var() < 1e-12:
        return means, variances
    prior_mean, prior_variance = means.mean(), means.var(ddof=1)
    shape = 2 + variances.mean() ** 2 / variances.var(ddof=1)
    scale = variances.mean() * (shape - 1)
    gamma, delta_squared = means, variances
    for _ in range(_MOST_STEPS):
        before = delta_squared
        gamma = (n * prior_variance * means + delta_squared * prior_mean) / (n * prior_variance + delta_squared)
        squares = (n - 1) * variances + n * (means - gamma) ** 2
        delta_squared = (scale + squares / 2) / (n / 2 + shape - 1)
        if np.allclose(delta_squared, before, rtol=1e-8, atol=0):
            break
    return gamma, delta_squared
