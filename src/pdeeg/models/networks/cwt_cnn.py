"""The network for images of wavelet magnitude (doi 10.1371/journal.pone.0286506)."""

from dataclasses import dataclass

from pdeeg.models.networks.conv import ConvClassifier


@dataclass(repr=False, eq=False, kw_only=True)
class CwtCnn(ConvClassifier):
    """Ten convolutions in four blocks, and three hidden dense layers."""

    blocks = ((3, 32), (3, 64), (2, 128), (2, 256))
    dense = (128, 64, 32)
