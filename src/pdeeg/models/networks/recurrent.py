"""Stacked LSTM or GRU cells that read a frame block by block."""

from dataclasses import dataclass
from typing import Literal

import torch
from torch import Tensor, nn

from pdeeg.models.networks.frames import FrameClassifier

Readout = Literal["mean", "last"]


class Reader(nn.Module):
    """Feed the cells all channels' spectra at each time, and return the top layer's mean or last state."""

    def __init__(self, cells: nn.Module, readout: Readout) -> None:
        super().__init__()
        self.cells, self.readout = cells, readout

    def forward(self, batch: Tensor) -> Tensor:
        steps = batch.permute(3, 0, 1, 2).flatten(2)
        if steps.is_cpu:
            states = self.cells(steps)[0]
        else:
            # Asked for bfloat16, cuDNN's cells take float16, in which small gradients become 0.
            with torch.autocast(steps.device.type, enabled=False):
                states = self.cells(steps.float())[0]
        return states.mean(dim=0) if self.readout == "mean" else states[-1]


@dataclass(repr=False, eq=False, kw_only=True)
class Recurrent(FrameClassifier):
    """Three layers of 32 cells, with dropout after each.

    Parameters
    ----------
    readout
        Classify the mean state over time, or the last one.
    """

    cell: Literal["lstm", "gru"] = "gru"
    readout: Readout = "mean"

    def body(self, n_channels: int, n_freqs: int, n_times: int, n_classes: int) -> nn.Module:
        kind, n_units = nn.LSTM if self.cell == "lstm" else nn.GRU, self.units(32)
        cells = kind(n_channels * n_freqs, n_units, num_layers=3, dropout=self.dropout)
        return nn.Sequential(Reader(cells, self.readout), nn.Dropout(self.dropout), nn.Linear(n_units, n_classes))
