"""SpectNet: a small convolutional network that finds bursts at any time, but at their own frequency."""

from dataclasses import dataclass

from torch import nn

from pdeeg.models.networks.frames import FrameClassifier

_SPAN, _POOL, _STRIDE = 4, 6, 4


@dataclass(repr=False, eq=False, kw_only=True)
class SpectNet(FrameClassifier):
    """12 filters of 3 x 3; 16 of all frequencies x 4; a max-pool over time alone; dense layers of 128 and 64."""

    def body(self, n_channels: int, n_freqs: int, n_times: int, n_classes: int) -> nn.Module:
        first, second, span = self.units(12), self.units(16), min(_SPAN, n_times)
        n_pooled = (n_times - span + 1) // _STRIDE + 1
        return nn.Sequential(
            nn.Conv2d(n_channels, first, 3, padding=1),
            nn.ReLU(),
            nn.Conv2d(first, second, (n_freqs, span)),
            nn.ReLU(),
            nn.MaxPool2d((1, _POOL), (1, _STRIDE), padding=(0, _POOL // 2)),
            *self.dense(second * n_pooled, (128, 64), n_classes),
        )
