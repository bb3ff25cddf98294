"""Mild cognitive impairment from one channel of sleep EEG, by networks on wavelet and VMD images."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from pdeeg.base.bounds import Several
from pdeeg.base.console import say
from pdeeg.base.errors import InputError, listing
from pdeeg.data.readers import EegFile
from pdeeg.data.sleep.staging import stage_names
from pdeeg.explain import ablation, gradcam
from pdeeg.explain.ablation_scores import ablate, parts_of
from pdeeg.explain.gradcam_figures import images_figure
from pdeeg.explain.gradcam_maps import picture
from pdeeg.explain.heldout import HeldOut
from pdeeg.recipes.base import Study
from pdeeg.recipes.context import StudyContext
from pdeeg.recipes.counterparts import Counterpart
from pdeeg.report.page import Page, Plot
from pdeeg.report.style import literal
from pdeeg.runs.experiment import Experiment, Inputs
from pdeeg.search.report import choices_table, searches
from pdeeg.studies.sleep_mci import design, paper, timing
from pdeeg.studies.sleep_mci import tables as show
from pdeeg.studies.sleep_mci.baseline import baseline_scores
from pdeeg.studies.sleep_mci.cells import Cell, first_of_each

Folds = Callable[[], list[HeldOut]]
Scores = Mapping[Cell, show.Scored]

# Below this, the images would end before the beta band does.
_LOWEST_SFREQ = 64


@dataclass(frozen=True, kw_only=True)
class SleepMci(Study):
    """``conf/study/sleep_mci.yaml`` explains the settings."""

    title = "Cognitive impairment from sleep EEG"
    paper = "PLOS ONE 2023, doi 10.1371/journal.pone.0286506"

    cells: dict[str, list[str] | str]
    models: list[Literal["cwt_cnn", "vmd_cnn"]] = field(default_factory=lambda: ["cwt_cnn", "vmd_cnn"])
    n2_scales: Several | None = None
    leaky: bool = True
    transforms: list[Literal["dwt", "wpt", "gabor", "margenau_hill"]] = field(default_factory=list)
    options: dict[str, dict[str, Any]] = field(default_factory=dict)
    baseline: bool = False
    gradcam: Literal["margin", "logit"] = "margin"

    def plan(self, lab: StudyContext) -> list[Inputs]:
        if not (cells := self._cells()):
            raise InputError("study.cells and study.models each need an entry, as in 'study.cells={N2:[C3]}'.")
        used = dict.fromkeys(cell.images for cell in cells)
        if unused := [name for name in self.options if name not in used]:
            raise InputError(f"study.options names {listing(unused)}, and the transforms in use are {listing(used)}.")
        base = lab.experiment()
        if base.cv.leaky:
            raise InputError("This study needs held-out people, and adds the leaky split itself. Use cv=subject_kfold.")
        if (sfreq := base.cleaning.sfreq) < _LOWEST_SFREQ:
            raise InputError(
                f"This study needs EEG at {_LOWEST_SFREQ} Hz or more, and {base.data.name} comes to {sfreq:g} Hz. "
                "Leave out the slowest recordings, or raise preprocess.sfreq or preprocess.max_sfreq if you set them."
            )
        # Channels come first: they take only headers, and a night without a hypnogram would be staged.
        for cell in cells:
            with _blamed_on(cell):
                self._experiment(lab, cell).preprocess.resolve(
                    [EegFile(source.path, source.not_eeg) for source in base.cohort.sources]
                )
        for cell in cells:
            with _blamed_on(cell):
                self._experiment(lab, cell).check()
        splits = (False, True) if self.leaky else (False,)
        return [self._experiment(lab, cell, leaky) for cell in cells for leaky in splits]

    def run(self, lab: StudyContext, page: Page) -> None:
        experiments, scores, folds = self._experiments(lab), {}, {}
        places = {cell.place: experiments[cell] for cell in first_of_each(experiments, "place")}
        baselines = baseline_scores(lab, places) if self.baseline else {}
        for cell, experiment in experiments.items():
            run = lab.train(str(cell), experiment)
            leaky = lab.train(f"{cell} leaky", self._experiment(lab, cell, True)).result if self.leaky else None
            scores[cell] = show.Scored(cell.method, cell.place, run.result, leaky, baselines.get(cell.place))
            # At the paper's size, twelve cells' networks would not fit in memory together.
            folds[cell] = partial(lab.held_out, experiment, run)
        say("\nFigures and explanations")
        _scores(lab, page, list(scores.values()))
        _choices(lab, page, list(scores.values()))
        _images(lab, page, experiments)
        _networks(lab, page, experiments, scores)
        self._explanations(lab, page, folds)
        _timing(lab, page, experiments, folds, scores)

    def counterparts(self, lab: StudyContext) -> list[Counterpart]:
        return paper.counterparts(self, lab, self._experiments(lab))

    def _cells(self) -> list[Cell]:
        places = [
            (stage, channel)
            for name, channels in self.cells.items()
            for stage in ["+".join(stage_names([name]))]
            for channel in ([channels] if isinstance(channels, str) else channels)
        ]
        methods = [*((model, "") for model in self.models), *(("cwt_cnn", name) for name in self.transforms)]
        return list(dict.fromkeys(Cell(model, *place, images) for model, images in methods for place in places))

    def _experiments(self, lab: StudyContext) -> design.Experiments:
        return {cell: self._experiment(lab, cell) for cell in self._cells()}

    def _experiment(self, lab: StudyContext, cell: Cell, leaky: bool = False) -> Experiment:
        settings: dict[str, Any] = {
            "model": cell.model,
            "data.stages": cell.stage.split("+"),
            "preprocess.channels": [cell.channel],
        }
        if cell.transform:
            settings["transform"] = cell.transform
        if self.n2_scales and (cell.images, cell.stage) == ("cwt", "N2"):
            settings["transform.n_scales"] = self.n2_scales
        settings |= {f"transform.{key}": value for key, value in self.options.get(cell.images, {}).items()}
        return lab.experiment(settings | ({"cv": "window_kfold"} if leaky else {}))

    def _explanations(self, lab: StudyContext, page: Page, folds: Mapping[Cell, Folds]) -> None:
        maps, losses = page.section("Grad-CAM").text(gradcam.METHOD), []
        drawn, margin = first_of_each(folds, "method", "stage"), self.gradcam == "margin"
        for cell, load in folds.items():
            held = load()
            if cell in drawn:
                maps.plots([gradcam.gradcam_plot(held, lab.marks, f"{cell.method}, {cell.place}", margin=margin)])
            bands = next(iter(parts_of(held[0].X).values()))
            losses.append(ablate(held, bands).assign(model=cell.method, cell=cell.place))
        table = pd.concat(losses, ignore_index=True)
        section = page.section("What each band contributes").text(
            f"This goes beyond the paper. A mode belongs to the band of its centre in that window. {ablation.METHOD}"
        )
        section.plots(
            Plot(show.bands_figure(rows, str(model), lab.marks), "A star: the 95% interval over people excludes 0.")
            for model, rows in table.groupby("model", sort=False)
        )
        names = {"model": "Model", "cell": "Cell"} | ablation.COLUMNS
        lab.table(section, "bands", table[list(names)].rename(columns=names), "Loss in AUC without each band")


def _images(lab: StudyContext, page: Page, experiments: design.Experiments) -> None:
    caption = "Each cell's images, before they are split into folds. Size is rows by columns"
    lab.table(page.section("Image counts"), "image_counts", design.count_table(experiments), caption, digits=1)
    rows: dict[str, dict] = {}
    for cell in first_of_each(experiments, "method", "stage"):
        X = experiments[cell].extraction.features
        for name in X.classes:
            if len(own := np.flatnonzero(X.table["label"] == name)):
                title = f"{literal(cell.place, 14)}, {literal(name, 12)}"
                rows.setdefault(cell.method, {}).setdefault(name, {})[title] = picture(X, own[len(own) // 2])
    page.section("Sample images").plots(
        Plot(images_figure(list(grid.values()), lab.marks), f"What {method} sees: each class's middle item.", True)
        for method, grid in rows.items()
    )


def _networks(lab: StudyContext, page: Page, experiments: design.Experiments, scores: Scores) -> None:
    section, results = page.section("Networks"), {cell: score.honest for cell, score in scores.items()}
    lab.table(section, "layers", design.layer_table(experiments), "The layers, block by block")
    caption = "Training" + ", with the settings that the search starts from" * any(map(searches, results.values()))
    lab.table(section, "training", design.training_table(experiments, results), caption)


def _timing(
    lab: StudyContext, page: Page, experiments: design.Experiments, folds: Mapping[Cell, Folds], scores: Scores
) -> None:
    rows = []
    for cell in first_of_each(experiments, "method"):
        training = np.mean([s.honest.folds["seconds"].mean() for s in scores.values() if s.model == cell.method])
        rows.append((cell.method, *timing.seconds(experiments[cell], folds[cell]()[0]), training))
    columns = ["Model", "Reading and transform (s)", "Network (s)", "Training and testing a fold (s)"]
    caption = f"Wall time on this machine: to make and classify the images of {timing.TIMED} s of EEG, and for a fold"
    lab.table(page.section("Timing"), "timing", pd.DataFrame(rows, columns=columns), caption)


def _scores(lab: StudyContext, page: Page, scores: Sequence[show.Scored]) -> None:
    section = page.section("Scores").text(
        "Each cell is scored on people whom its networks never saw. The best of many cells is flattered by chance."
    )
    if any(score.baseline for score in scores):
        section.text("The baseline is logistic regression on band power, per person, in the same windows and folds.")
    if any(score.leaky for score in scores):
        section.text(
            "The paper's counts point to a split by image, which puts every person in both training and test. That "
            "leaky score is shown for comparison only. Set it against the score per image for unseen people: the "
            "score per person also gains from averaging a night's images."
        )
    section.plots([Plot(show.auc_figure(scores, lab.marks), "Lines are 95% intervals over people.", wide=True)])
    lab.table(section, "auc", show.auc_table(scores), "AUC of all folds together")
    lab.table(section, "metrics", show.metric_table(scores), "Per person: mean ± SD over folds")
    table = show.metric_table(scores, per_image=True)
    lab.table(section, "metrics_per_image", table, "Per image of unseen people: mean ± SD over folds")
    if any(score.leaky for score in scores):
        table = show.metric_table(scores, leaky=True)
        lab.table(section, "metrics_leaky", table, "LEAKY, per image as in the paper: mean ± SD over folds")
    page.section("ROC curves and confusion matrices").plots(show.score_plots(scores, lab.marks))


def _choices(lab: StudyContext, page: Page, scores: Sequence[show.Scored]) -> None:
    tables = {(s.model, s.cell): choices_table(found) for s in scores if (found := searches(s.honest))}
    if tables:
        section = page.section("Search").text(
            "Each fold chose its settings on inner folds of its own training people, by the Brier score per person. "
            "Trial 0 has the default settings. Each cell's own report has the history of its search."
        )
        table = pd.concat(tables, names=["Model", "Cell"]).reset_index(["Model", "Cell"])
        lab.table(section, "search", table, "What each fold chose")


@contextmanager
def _blamed_on(cell: Cell) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(
            f"The cell {cell.place} cannot be run. {error} The study takes its stages and channels from study.cells, "
            "as in 'study.cells={N2:[C3,C4],REM:[C3]}'."
        ) from error
