"""Scalp maps: the loss without each channel, and how each channel's value of a measure goes with the label."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pdeeg.data.channels import has_position, standard_name
from pdeeg.explain.ablation_scores import ITEMS_PER_PERSON, mean_item
from pdeeg.explain.heldout import HeldOut, sample_items
from pdeeg.explain.parts import Part, is_row, read_name
from pdeeg.report.head import scalp_map
from pdeeg.report.style import canvas, literal

_MOST_MEASURES = 5


def on_scalp(channels: Sequence[str]) -> bool:
    return sum(map(has_position, channels)) > 1


def loss_map(table: pd.DataFrame, title: str, label: str, marks: Sequence[str]) -> Figure:
    """Draw a table of `pdeeg.explain.ablation_scores.ablate` whose parts are channels."""
    limit = max(table["loss"].abs().max(), 0.05)  # So that small losses look pale.
    channels = [standard_name(name) for name in table["part"]]
    with canvas(marks, height=4.2) as figure:
        axes = figure.subplots()
        drawn = scalp_map(axes, channels, table["loss"], limits=(-limit, limit), cmap="PuOr_r", marked=table["low"] > 0)
        axes.set_title(title)
        figure.colorbar(drawn, label=label, shrink=0.8)
    return figure


def associations(
    folds: Sequence[HeldOut], measures: Mapping[str, Part], channels: Mapping[str, Part]
) -> dict[str, pd.Series]:
    """Return, for the first few ``measures`` that have channels, each channel's Spearman correlation with the label.

    A person's value is the mean over their items, and over all that the measure and the channel share, such as that
    channel's pairs. Of a feature with several frequencies, the one with the largest correlations is taken. The label is
    the last class against the others, the score, or the martingale residual of a time to an event.
    """
    X = folds[0].X[:1]
    people, values = _people(folds)
    label = pd.Series(X.target.response(people["subject"], X.target.y(people["label"])).values[:, -1])

    def flat(part: Part) -> np.ndarray:
        return np.broadcast_to(part(X), X.shape).ravel()

    places = {name: flat(part) for name, part in channels.items() if has_position(name)}
    exact = np.array([read_name(str(name))[1] for name in X.axes[0].values]) if is_row(X) else None
    found = {}
    for measure, part in measures.items():
        inside, options = np.flatnonzero(flat(part)), {}
        for name in [measure] if exact is None else dict.fromkeys(exact[inside].tolist()):
            columns = inside if exact is None else inside[exact[inside] == name]
            shared = {channel: columns[mask[columns]] for channel, mask in places.items() if mask[columns].any()}
            if len(shared) > 1:
                means = pd.DataFrame(
                    {channel: pd.DataFrame(values[:, at]).mean(axis=1) for channel, at in shared.items()}
                )
                with np.errstate(divide="ignore", invalid="ignore"):  # A constant has no correlation.
                    options[name] = means.assign(_=label).corr("spearman")["_"].drop("_")
        if strength := {name: rho.abs().mean() for name, rho in options.items() if rho.notna().any()}:
            best = max(strength, key=strength.__getitem__)
            found[best] = options[best]
        if len(found) == _MOST_MEASURES:
            break
    return found


def association_maps(found: Mapping[str, pd.Series], marks: Sequence[str]) -> Figure:
    # Never under 0.5, so that the correlations of noise look pale.
    limit = max(0.5, *(rho.abs().max() for rho in found.values()))
    with canvas(marks, width=10.4, height=2.9) as figure:
        panels = figure.subplots(1, len(found), squeeze=False)[0]
        for axes, (name, rho) in zip(panels, found.items(), strict=True):
            channels = [standard_name(channel) for channel in rho.index]
            drawn = scalp_map(axes, channels, rho, limits=(-limit, limit), cmap="RdBu_r")
            axes.set_title(literal(name, 26), loc="center", size=9)
        figure.colorbar(drawn, ax=panels, label="Spearman's rho", shrink=0.75, pad=0.01)
    return figure


def _people(folds: Sequence[HeldOut]) -> tuple[pd.DataFrame, np.ndarray]:
    """Return each held-out person and label, and their mean item as a row."""
    means = {}
    for X in (sample_items(fold.X, ITEMS_PER_PERSON) for fold in folds):
        for who, rows in X.table.groupby(["subject", "label"]).indices.items():
            if who not in means:
                means[who] = mean_item(X[rows]).ravel()
    return pd.DataFrame(list(means), columns=["subject", "label"]), np.stack(list(means.values()))
