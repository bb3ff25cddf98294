"""The baseline of the spectrogram networks."""

from dataclasses import dataclass

from torch import nn

from pdeeg.models.networks.frames import FrameClassifier


@dataclass(repr=False, eq=False, kw_only=True)
class Shallow(FrameClassifier):
    """One hidden layer of 1,024 units on the flattened frame."""

    def body(self, n_channels: int, n_freqs: int, n_times: int, n_classes: int) -> nn.Module:
        return nn.Sequential(*self.dense(n_channels * n_freqs * n_times, (1024,), n_classes))
