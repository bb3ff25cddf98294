"""The explanation of the spectrogram networks: DeepDream for each class, and the difference, channel by channel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pdeeg.explain.dream_ascent import dream, measured
from pdeeg.explain.dream_figures import channels_figure, dream_figure, grid_figure, profile_figure
from pdeeg.explain.heldout import HeldOut, as_classes, sides_note
from pdeeg.report.page import Page, Plot
from pdeeg.report.style import literal
from pdeeg.transforms.base import Axis

METHOD = (
    "Gradient ascent turns noise into the frame that the network takes most surely for each class, at no more than "
    "a real frame's distance from the mean. A dream is made from the weights alone and is nobody's EEG: it shows "
    "what the network responds to. Trust a frequency where the folds agree, and the held-out people do too. The "
    "timing of a burst is arbitrary."
)
_SHUFFLED = (
    " This network was trained with its channels shuffled, so its dreams say little about where a rhythm is. "
    "For that, set model.shuffle_channels=0, or train on one channel."
)
_MOST_DREAMS = 10


@dataclass(frozen=True)
class Dreams:
    """What the networks of some folds dream, and what their held-out people show.

    Attributes
    ----------
    frames : array, shape (n_folds, n_classes, n_channels, n_freqs, n_times)
    real : array, shape (n_channels, n_freqs)
        The last class less the first in the held-out people. NaN if one of the two was never held out.
    """

    frames: NDArray[np.floating]
    real: NDArray[np.floating]
    classes: tuple[str, ...]
    axes: tuple[Axis, ...]

    @classmethod
    def of(cls, folds: Sequence[HeldOut], most: int = _MOST_DREAMS) -> "Dreams":
        """Dream with the first ``most`` folds' networks, and measure the people of all."""
        folds = as_classes(folds)
        frames = np.array([dream(fold.model, seed) for seed, fold in enumerate(folds[:most])])
        # A fold may hold out one class only, so each class is averaged over the folds that have it.
        spectra = np.ma.masked_invalid([measured(fold).mean(axis=-1) for fold in folds]).mean(axis=0)
        return cls(frames, np.ma.filled(spectra[-1] - spectra[0], np.nan), folds[0].X.classes, folds[0].X.axes)

    @classmethod
    def joined(cls, parts: Sequence["Dreams"]) -> "Dreams":
        """Put side by side the dreams of networks that saw different channels."""
        channels = Axis("channel", tuple(name for part in parts for name in part.axes[0].values))
        frames, real = np.concatenate([part.frames for part in parts], 2), np.vstack([part.real for part in parts])
        return replace(parts[0], frames=frames, real=real, axes=(channels, *parts[0].axes[1:]))

    @property
    def differences(self) -> NDArray[np.floating]:
        return self.frames[:, -1] - self.frames[:, 0]

    @property
    def contrast(self) -> str:
        return f"{literal(self.classes[-1], 14)} minus {literal(self.classes[0], 14)}"


def explain(folds: Sequence[HeldOut], page: Page, marks: Sequence[str], title: str = "DeepDream") -> None:
    dreams, method = Dreams.of(folds), METHOD + sides_note(folds)
    if len(dreams.real) == 1:
        page.section(title).text(method).plots(one_channel_plots(dreams, 0, marks))
        return
    strongest = int(np.square(dreams.differences.mean(axis=(0, -1))).sum(axis=-1).argmax())
    method += f" The dreams differ most at {dreams.axes[0].values[strongest]}, which comes first."
    method += _SHUFFLED * bool(folds[0].model.get_params().get("shuffle_channels"))
    plots = [*one_channel_plots(dreams, strongest, marks), *every_channel_plots(dreams, marks)]
    page.section(title).text(method).plots(plots)


def one_channel_plots(dreams: Dreams, channel: int, marks: Sequence[str]) -> list[Plot]:
    """Draw each class's dream at the channel in this position, their difference, and its spectrum."""
    channels, rows, times = dreams.axes
    name, differences = channels.values[channel], dreams.differences[:, channel]
    images = dict(zip((literal(label, 14) for label in dreams.classes), dreams.frames[0, :, channel], strict=True))
    title = f"{dreams.contrast} at {literal(name)}"
    return [
        Plot(
            dream_figure(images | {dreams.contrast: differences[0]}, rows, times, marks),
            f"The first fold's network; channel {name}.",
            wide=True,
        ),
        Plot(
            profile_figure(differences.mean(axis=-1), dreams.real[channel], rows, title, marks),
            f"Averaged over time. Thin lines are the networks of {len(differences)} folds. The dashed line is the same "
            "difference, measured in the people whom their fold's network never saw.",
            wide=True,
        ),
    ]


def every_channel_plots(dreams: Dreams, marks: Sequence[str]) -> list[Plot]:
    """Draw the difference between the dreams at each channel, and its spectrum beside the measured one."""
    channels, rows, times = dreams.axes
    images = dict(zip(map(str, channels.values), dreams.differences[0], strict=True))
    spectra = {"Dreams": dreams.differences.mean(axis=(0, -1))}
    if np.isfinite(dreams.real).all():
        spectra["Held-out people"] = dreams.real
    return [
        Plot(
            grid_figure(images, rows, times, dreams.contrast, marks),
            "The difference between the dreams at each channel, in the first fold.",
            wide=True,
            name="dreams of each channel",
        ),
        Plot(
            channels_figure(spectra, channels, rows, dreams.contrast, marks),
            f"That difference, averaged over time and {len(dreams.frames)} folds, and as measured in the people whom "
            "their fold's network never saw. Each has its own colour scale.",
            wide=True,
            name="dreamed spectra of each channel",
        ),
    ]
