"""The network for images of variational modes (doi 10.1371/journal.pone.0286506)."""

from dataclasses import dataclass

from pdeeg.models.networks.conv import ConvClassifier


@dataclass(repr=False, eq=False, kw_only=True)
class VmdCnn(ConvClassifier):
    """Fifteen convolutions in six blocks, and four hidden dense layers."""

    blocks = ((3, 32), (3, 64), (3, 128), (3, 256), (2, 512), (1, 1024))
    dense = (128, 64, 32, 16)
