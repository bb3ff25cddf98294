"""The connections that a network on gOPDC images relies on, as arrows on a head."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import torch
from captum.attr import IntegratedGradients

from pdeeg.explain import ablation
from pdeeg.explain.connection_figures import arrows_figure
from pdeeg.explain.heldout import HeldOut, as_classes, sides_note
from pdeeg.explain.margins import margins
from pdeeg.models.networks.network import NetworkClassifier
from pdeeg.report.page import Page, Plot
from pdeeg.transforms.features import Features
from pdeeg.transforms.gopdc import by_band, is_connectivity

METHOD = (
    "Integrated gradients, from the training people's mean matrix to each held-out person's. A connection's "
    "contribution is how far it moves the network's output towards the person's own class, with classes counting "
    "equally. Scalp electrodes mix sources, so an arrow is not a pathway in the brain."
)
STRONGEST = 10
_STEPS = 8
_ITEMS_PER_BAND = 2


def explain(folds: Sequence[HeldOut], page: Page, marks: Sequence[str]) -> None:
    X = folds[0].X
    if not is_connectivity(X):
        return ablation.explain(folds, page, marks)
    found = contributions(folds)
    top = found.nlargest(STRONGEST, "Contribution").reset_index()
    edges = top.assign(weight=top["Contribution"], solid=True).query("weight > 0")
    figure = arrows_figure(edges, channel_names(X), found.index.unique("band").tolist(), "What the network uses", marks)
    section = page.section("The connections that the network uses").text(METHOD + sides_note(folds))
    section.plots([Plot(figure, "From source to target. A wider arrow contributes more.")])
    section.table(top.rename(columns=str.capitalize), f"The {len(top)} largest contributions", digits=4)


def channel_names(X: Features) -> list[str]:
    return [str(name) for name in X.axes[-1].values]


def contributions(folds: Sequence[HeldOut]) -> pd.DataFrame:
    """Return, by band, target and source, the mean contribution and the class in which the flow is strongest."""
    folds = as_classes(folds)
    samples = [_sample(fold.X) for fold in folds]
    moved = pd.concat(by_band(X, _attribute(fold, X)) for fold, X in zip(folds, samples, strict=True))
    flows = pd.concat(by_band(X, X.load()) for X in samples)
    moved, flows = (table.groupby(["subject", "label"]).mean().groupby("label").mean() for table in (moved, flows))
    return pd.DataFrame({"Contribution": moved.mean(), "Strongest in": flows.idxmax()})


def _sample(X: Features) -> Features:
    return X[X.table.groupby(["subject", "label", "channel"]).cumcount().to_numpy() < _ITEMS_PER_BAND]


def _attribute(fold: HeldOut, X: Features) -> np.ndarray:
    assert isinstance(fold.model, NetworkClassifier)
    network = fold.model.network_.eval()
    where = next(network.parameters()).device
    method = IntegratedGradients(lambda batch: margins(network(batch)))
    found = np.empty(X.shape, np.float32)
    for band, rows in X.table.groupby("channel").indices.items():
        mean = fold.train[fold.train.table["channel"].to_numpy() == band].load().mean(axis=0, keepdims=True)
        items, baseline, y = (torch.tensor(values, device=where) for values in (X.load(rows), mean, X.y[rows]))
        for part in np.array_split(np.arange(len(rows)), -(-len(rows) // 2)):  # Two at a time bounds the memory.
            moved = method.attribute(items[part], baseline, y[part], n_steps=_STEPS)
            found[rows[part]] = moved.detach().cpu().numpy()
    return found
