"""The plots of one run."""

from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure

from pdeeg.base.files import atomic
from pdeeg.base.tables import write_csv
from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.wording import item, marks
from pdeeg.report.figures import learning_figure
from pdeeg.report.page import Plot
from pdeeg.report.style import png
from pdeeg.targets.base import Results


def run_plots(result: RunResult) -> dict[str, Plot]:
    """Return the plots by file name. Only a model trained in epochs has ``learning_curves``."""
    info = result.info
    tables = result.predictions, result.windows, result.metrics
    paired, folds = info.cv == "leave_pair_out", info.cv != "validation"
    plots = result.target.plots(Results(*tables, info.label, marks(info), paired, item(info), folds))
    if not result.history.empty:
        figure = learning_figure([rows for _, rows in result.history.groupby("fold")], marks(result.info))
        caption = "One line per fold. Validation data are set aside from that fold's training data."
        plots["learning_curves"] = Plot(figure, caption, wide=True)
    return {name: _rendered(plot, name) for name, plot in plots.items()}


def write_plots(result: RunResult, folder: Path) -> dict[str, Plot]:
    """Write each plot as a PNG, and the points of the main one as CSV."""
    plots = run_plots(result)
    (folder / "learning_curves.png").unlink(missing_ok=True)
    for name, plot in plots.items():
        with atomic(folder / f"{name}.png") as draft:
            draft.write_bytes(_png(plot.image))
    name, points = result.target.curve(result.predictions)
    write_csv(folder / name, points)
    return plots


def _rendered(plot: Plot, name: str) -> Plot:
    source = plot.image if isinstance(plot.image, Figure) else plot.source
    return replace(plot, image=_png(plot.image), name=name, source=source)


def _png(image: Figure | bytes) -> bytes:
    return image if isinstance(image, bytes) else png(image)
