"""The report's sections on the frames, the networks and their scores."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from torch import nn

from pdeeg.evaluate.metrics import summarise
from pdeeg.evaluate.pairs import equal_items
from pdeeg.models.networks.eegnet import FilterBank
from pdeeg.models.networks.network import NetworkClassifier
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Card, Plot, Section
from pdeeg.report.style import literal
from pdeeg.report.text import interval, number
from pdeeg.runs.experiment import Experiment
from pdeeg.runs.train import Run, labelled_features
from pdeeg.search.model import untuned
from pdeeg.studies.rbd_conversion.figures import frames_figure, histogram_figure
from pdeeg.studies.rbd_conversion.scan import column_titles, over_folds, shown_metrics
from pdeeg.targets.base import Results
from pdeeg.transforms.features import Features

_UNITS = {"relative": "log10 relative power", "amplitude": "Amplitude (µV)"}


def used_features(setup: Experiment) -> Features:
    """Return the items that an experiment's split trains and tests on."""
    X = labelled_features(setup)
    return X[equal_items(X.table, getattr(setup.cv, "items_per_person", None))]


def add_method(lab: StudyContext, section: Section, setups: Mapping[str, Experiment], channel: str) -> None:
    """Show one frame under each kind of taper, and the size of each network."""
    first = next(iter(setups.values()))
    kinds = {setup.choice("transform"): setup for setup in setups.values() if setup.axes == first.axes}
    views = {kind: setup.features.only("channel", channel) for kind, setup in kinds.items()}
    images = {f"{kind.capitalize()} of {literal(channel)}": X.load([0])[0, 0] for kind, X in views.items()}
    channels, freqs, times = first.axes
    figure = frames_figure(images, freqs, times, _UNITS[first.config["transform"]["scale"]], lab.marks)
    caption = f"The cohort's first frame at one channel. A whole frame stacks {len(channels)} such."
    section.plots([Plot(figure, caption, wide=True, name="frame")])
    table = pd.DataFrame({"Model": name, **_layers(setup)} for name, setup in setups.items())
    lab.table(section, "networks", table, "Each network's input, and the units or filters of its layers")


def add_performance(lab: StudyContext, section: Section, runs: Mapping[str, Run], X: Features) -> None:
    target, result = X.target, next(iter(runs.values())).result
    main, title, rows = target.main, target.metrics[target.main].title, []
    for name, run in runs.items():
        scores = run.result.metrics
        row: dict[str, Any] = {"Model": name, **over_folds(run.result.folds, target)}
        # The interval is that of all held-out people together. For pairs, that is also the mean over folds.
        row |= {main: scores["subject"][main], f"{title}, 95% CI": interval(scores["subject"][f"{main}_ci"])}
        rows.append(
            row | {f"{label} per frame": scores["window"][key] for key, label in shown_metrics(target).values()}
        )
    section.cards(
        Card(f"{title} of {row['Model']}", number(row[main]), "95% CI " + row[f"{title}, 95% CI"]) for row in rows
    )
    counts = X.table.groupby(["subject", "label"]).size()
    short = f" ({short} of them fewer)" if (short := (counts < counts.max()).sum()) else ""
    tested = f"{result.predictions['subject'].nunique()} of {X.table['subject'].nunique()} people"
    if target.classes:
        task = " against ".join(X.classes)
        design = (
            f"Each of {len(result.folds)} repeats holds out one person of each class, which tests {tested}. AUC is "
            "the share of those pairs ranked correctly, and guessing scores 0.5."
        )
    else:
        task = f"{target.task(lab.cohort.label).capitalize()} ({target.census(X.table)})"
        design = f"There are no classes to pair, so {len(result.folds)} folds test {tested}. {target.meaning()}"
    section.text(
        f"{task}, on {X.shape[1]} channels unless one is named. People give {counts.max()} frames each{short}. "
        f"{design} The standard error (SE) is over fits, as in the paper: more fits shrink it without adding a person. "
        "The 95% interval resamples people, and is the one to quote."
    )
    lab.table(
        section, "performance", pd.DataFrame(rows).rename(columns=column_titles(target)), "Scores of held-out people"
    )
    if target.classes:
        _add_pooled(lab, section, runs)


def _add_pooled(lab: StudyContext, section: Section, runs: Mapping[str, Run]) -> None:
    rows = []
    for name, run in runs.items():
        pooled = summarise(run.result.predictions, run.result.target, run.result.info.seed)
        rows.append({"Model": name, "Pooled AUC": pooled["auc"], "95% CI": interval(pooled["auc_ci"])})
    section.text(
        "The pooled AUC ranks every held-out person against all of the other class, and not only against their "
        "partner. Where pairs are few, its interval is the narrower."
    )
    lab.table(section, "pooled", pd.DataFrame(rows), "All held-out people together")


def add_training(lab: StudyContext, section: Section, runs: Mapping[str, Run]) -> None:
    """Tabulate each network's scores on the people whom it was trained on, beside those on the people held out."""
    rows = []
    for name, run in runs.items():
        for level, unit in (("window", "frame"), ("subject", "person")):
            row = {"Model": name, "Per": unit}
            for key, title in shown_metrics(run.result.target).values():
                for side, column in (("training", f"train_{level}_{key}"), ("test", f"{level}_{key}")):
                    scores = run.result.folds[column]
                    row[f"{title}, {side}"] = f"{number(scores.mean(), 2)} ({number(scores.std(), 2)})"
            rows.append(row)
    section.text(
        "A training score shows how well a network fits the people whom it has seen, and says nothing of new ones. "
        "Far above the test score, it shows that the network has learned those people by heart."
    )
    lab.table(section, "training", pd.DataFrame(rows), "Mean (SD) over fits, each scored by itself")


def add_scores(lab: StudyContext, section: Section, runs: Mapping[str, Run]) -> None:
    """Draw each network's held-out scores by class or, without classes, the target's own main figure."""
    section.text("A person's score is the mean over their frames, and over the fits that held them out.")
    plots = []
    for name, result in ((name, run.result) for name, run in runs.items()):
        if result.classes:
            figure = histogram_figure(result.windows, result.predictions, result.classes, name, lab.marks)
            caption = "Held-out scores by true class. The dotted line divides the predicted classes."
            plots.append(Plot(figure, caption, wide=True))
        else:
            results = Results(result.predictions, result.windows, result.metrics, result.info.label, lab.marks)
            plot = next(iter(result.target.plots(results).values()))
            if isinstance(plot.image, Figure):
                plot.image.axes[0].set_title(literal(name), loc="right", fontsize=9)
            plots.append(replace(plot, name=f"risk groups of {name}"))
    section.plots(plots)


def _layers(setup: Experiment) -> dict[str, Any]:
    model, shape = untuned(setup.model), tuple(map(len, setup.axes))
    assert isinstance(model, NetworkClassifier)
    network, layers = model.build(shape, len(setup.target.of(setup.cohort.classes).columns)), []
    for layer in network.modules():
        if isinstance(layer, FilterBank):
            layers.append(f"{len(layer.temporal)} filters of {layer.temporal.shape[1]}")
        elif isinstance(layer, nn.Conv1d | nn.Conv2d):
            layers.append(f"{layer.out_channels} filters of {' x '.join(map(str, layer.kernel_size))}")
        elif isinstance(layer, nn.RNNBase):
            layers.append(f"{layer.num_layers} x {layer.hidden_size} {layer.mode} cells")
        elif isinstance(layer, nn.Linear):
            layers.append(f"{layer.out_features} linear")
    weights = sum(weight.numel() for weight in network.parameters())
    return {"Input": " x ".join(map(str, shape)), "Layers": ", ".join(layers), "Weights": weights}
