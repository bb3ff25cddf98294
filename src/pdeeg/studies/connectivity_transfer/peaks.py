"""The image that most excites the latent feature on which a score's LASSO leans most: Table 7 and Figure 6."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.explain.connections import STRONGEST, channel_names
from pdeeg.explain.heldout import HeldOut
from pdeeg.models.networks.transfer import FineTuned
from pdeeg.studies.connectivity_transfer.lasso import Regression


@dataclass(frozen=True)
class Latents:
    """One fold's images, training ones first: whose each is, its matrix, and its features in that fold's network."""

    images: pd.DataFrame
    matrices: NDArray[np.floating]
    values: NDArray[np.floating]
    channels: list[str]

    @classmethod
    def of(cls, fold: HeldOut) -> "Latents":
        model, parts = fold.model, (fold.train, fold.X)
        assert isinstance(model, FineTuned)
        images = pd.concat([X.table.assign(held_out=X is fold.X) for X in parts], ignore_index=True)
        matrices, values = np.concatenate([X.load() for X in parts]), np.concatenate([model.latent(X) for X in parts])
        if matrices.ndim == 4:  # Bands that are stacked in one item excite a feature together.
            matrices, images = matrices.mean(axis=1), images.assign(channel="all bands")
        return cls(images.rename(columns={"channel": "band"}), matrices, values, channel_names(fold.X))

    def people(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the mean features of each training person, and of each test person."""
        means = pd.DataFrame(self.values).groupby([self.images["held_out"], self.images["subject"]]).mean()
        tested = means.index.get_level_values("held_out").to_numpy(bool)
        return means[~tested].droplevel("held_out"), means[tested].droplevel("held_out")


@dataclass(frozen=True)
class Peak:
    """A fold's leading latent ``feature``, and the row of `Latents` in which it is highest."""

    fold: int
    feature: int
    coefficient: float
    stable: bool
    image: int


def peaks(found: Regression, latents: Sequence[Latents], stability: float) -> list[Peak]:
    """Return a peak for each fold with a coefficient, the largest first. Stable coefficients rank above all others.

    Each fold has a network of its own, so its features cannot be averaged with another's.
    """
    leading = []
    for fold in found.coefficients.index:
        if not (ranked := ranking(found.coefficients.loc[fold], found.shares.loc[fold], stability)).empty:
            feature, weight, stable = ranked.index[0], ranked["weight"].iloc[0], ranked["solid"].iloc[0]
            leading.append(Peak(fold, feature, weight, bool(stable), int(latents[fold].values[:, feature].argmax())))
    return sorted(leading, key=lambda peak: (peak.stable, abs(peak.coefficient)), reverse=True)


def ranking(coefficients: pd.Series, shares: pd.Series, stability: float) -> pd.DataFrame:
    """Return the non-zero coefficients as ``weight``, by size, with the stable ones (``solid``) first."""
    rows = pd.DataFrame({"weight": coefficients, "share of runs": shares, "solid": shares >= stability})
    return rows[rows["weight"] != 0].sort_values(["solid", "weight"], key=abs, ascending=False)


def peak_row(found: Sequence[Peak], latents: Sequence[Latents]) -> dict[str, object]:
    """Describe the first peak, and count the folds whose peak is in the same band."""
    first, images = found[0], [latents[peak.fold].images.iloc[peak.image] for peak in found]
    return {
        "Person": images[0]["subject"],
        "Class": images[0]["label"],
        "Band": images[0]["band"],
        "Held out": bool(images[0]["held_out"]),
        "Fold": first.fold,
        "Feature": first.feature,
        "Coefficient": first.coefficient,
        "Stable": first.stable,
        "Folds with that band": f"{sum(image['band'] == images[0]['band'] for image in images)} of {len(latents)}",
    }


def peak_edges(peak: Peak, latents: Sequence[Latents]) -> pd.DataFrame:
    """Return the strongest connections of a peak's image, on the image's own scale of 0 to 1."""
    own = latents[peak.fold]
    matrix, pairs = own.matrices[peak.image], pd.MultiIndex.from_product([own.channels] * 2, names=["target", "source"])
    weights = pd.Series(((matrix - matrix.min()) / (np.ptp(matrix) or 1)).ravel(), pairs, name="weight")
    edges = weights[~np.eye(len(matrix), dtype=bool).ravel()].nlargest(STRONGEST).reset_index()
    return edges.assign(band=own.images["band"].iloc[peak.image], solid=peak.stable)
