"""Covariance matrices as vectors: their logarithms, seen from the training people's mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from sklearn.base import BaseEstimator, TransformerMixin

from pdeeg.base.errors import InputError
from pdeeg.transforms.base import Axis

Floats = NDArray[np.float64]


@dataclass(repr=False, eq=False)
class TangentSpace(TransformerMixin, BaseEstimator):
    """Project each band's matrix onto the tangent space at the weighted log-Euclidean mean of the training items.

    Parameters
    ----------
    shrinkage
        The share of each matrix that is replaced by its mean variance times the identity. An average reference, a
        rebuilt channel and ICA each cost rank, the last two differently in each person, and zero has no logarithm.
    """

    shrinkage: Annotated[float, Field(ge=1e-5, lt=1)] = 0.01

    def fit(
        self, X: NDArray, y: NDArray | None = None, sample_weight: Floats | None = None, axes: Sequence[Axis] = ()
    ) -> Self:
        from pyriemann.geometry.mean import mean_logeuclid  # pyriemann takes seconds to import.

        if len(axes) != 3 or axes[1].values != axes[2].values:
            raise InputError(
                "TangentSpace needs band x channel x channel items. Set transform=covariance, or tabular.reducer=null."
            )
        bands = np.reshape(X, (len(X), *map(len, axes))).swapaxes(0, 1)
        self.means_ = np.stack([mean_logeuclid(self._shrunk(band), sample_weight=sample_weight) for band in bands])
        return self

    def transform(self, X: NDArray) -> Floats:
        from pyriemann.geometry.tangentspace import tangent_space

        bands = np.reshape(X, (len(X), *self.means_.shape)).swapaxes(0, 1)
        pairs = zip(bands, self.means_, strict=True)
        return np.hstack([tangent_space(self._shrunk(band), mean) for band, mean in pairs])

    def _shrunk(self, matrices: NDArray) -> Floats:
        matrices, size = matrices.astype(float), matrices.shape[-1]
        variance = np.einsum("icc->i", matrices) / size + 1e-12
        return (1 - self.shrinkage) * matrices + self.shrinkage * variance[:, None, None] * np.eye(size)
