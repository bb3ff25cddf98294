"""The explanation of the image networks: Grad-CAM, and then the loss without each band."""

from collections.abc import Sequence

from pdeeg.explain import ablation
from pdeeg.explain.gradcam_figures import evidence_figure
from pdeeg.explain.gradcam_maps import evidence, has_time_and_frequency
from pdeeg.explain.heldout import HeldOut, sides_note
from pdeeg.report.page import Page, Plot

METHOD = (
    "Bright places speak for the true class of a held-out window. People count equally in a mean. The single window is "
    "the one of median output for its class, not the best, and its map is scaled to its own maximum."
)


def explain(folds: Sequence[HeldOut], page: Page, marks: Sequence[str]) -> None:
    section = page.section("Grad-CAM")
    if has_time_and_frequency(folds[0].X):
        section.text(METHOD + sides_note(folds)).plots([gradcam_plot(folds, marks)])
    else:
        section.text("Left out: this transform's items are not images of frequency over time.")
    ablation.explain(folds, page, marks)


def gradcam_plot(folds: Sequence[HeldOut], marks: Sequence[str], title: str = "", *, margin: bool = True) -> Plot:
    """Draw the maps, with a caption that says which layer they come from."""
    found = evidence(folds, margin=margin)
    layer, X = found.layer, folds[0].X
    which = "the last" if layer.last else "the last that resolves frequency"
    caption = (
        f"Convolution {layer.number} of {layer.of}, {which}: "
        f"{layer.rows} steps of frequency by {layer.columns} of time."
    )
    if not layer.last:
        caption += " Filters are weighted by frequency, against their training mean: a lack of power can be bright too."
    if len(X.axes) == 3 and len(X.axes[0]) > 1:
        caption += " A map covers all channels, and the window is shown as their mean."
    return Plot(evidence_figure(found, title, marks), caption, wide=True)
