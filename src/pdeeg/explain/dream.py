"""The explanation of the spectrogram networks: DeepDream for each class, and the difference."""

from collections.abc import Sequence

import numpy as np

from pdeeg.explain.dream_ascent import dream, measured
from pdeeg.explain.dream_figures import dream_figure, profile_figure
from pdeeg.explain.heldout import HeldOut, as_classes, sides_note
from pdeeg.report.page import Page, Plot
from pdeeg.report.style import literal

METHOD = (
    "Gradient ascent turns noise into the frame that the network takes most surely for each class, at no more than "
    "a real frame's distance from the mean. A dream is made from the weights alone and is nobody's EEG: it shows "
    "what the network responds to. Trust a frequency where the folds agree, and the held-out people do too. The "
    "timing of a burst is arbitrary."
)
_MOST_DREAMS = 10


def explain(folds: Sequence[HeldOut], page: Page, marks: Sequence[str], title: str = "DeepDream") -> None:
    method, folds = METHOD + sides_note(folds), as_classes(folds)
    channels, rows, times = folds[0].X.axes
    names = [literal(name, 14) for name in folds[0].X.classes]
    contrast = f"{names[-1]} minus {names[0]}"
    dreams = np.array([dream(fold.model, seed).mean(axis=1) for seed, fold in enumerate(folds[:_MOST_DREAMS])])
    differences = dreams[:, -1] - dreams[:, 0]
    # A fold may hold out one class only, so each class is averaged over the folds that have it.
    spectra = np.ma.masked_invalid([measured(fold).mean(axis=(1, 3)) for fold in folds]).mean(axis=0)
    real = np.ma.filled(spectra[-1] - spectra[0], np.nan)
    where = f"mean of {len(channels)} channels" if len(channels) > 1 else f"channel {channels.values[0]}"
    images = dict(zip(names, dreams[0], strict=True)) | {contrast: differences[0]}
    page.section(title).text(method).plots(
        [
            Plot(dream_figure(images, rows, times, marks), f"The first fold's network; {where}.", wide=True),
            Plot(
                profile_figure(differences.mean(axis=-1), real, rows, contrast, marks),
                f"Averaged over time. Thin lines are the networks of {len(dreams)} folds. The dashed line is the same "
                "difference, measured in the people whom their fold's network never saw.",
                wide=True,
            ),
        ]
    )
