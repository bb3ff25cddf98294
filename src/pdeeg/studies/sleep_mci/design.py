"""Tables of what went into the study: its images, its networks and their training."""

from collections.abc import Mapping
from itertools import accumulate
from typing import cast

import pandas as pd
import torch
from torch import nn

from pdeeg.evaluate.result import RunResult
from pdeeg.models.networks.conv import ConvClassifier
from pdeeg.runs.experiment import Experiment
from pdeeg.search.model import untuned
from pdeeg.studies.sleep_mci.cells import Cell, first_of_each

Experiments = Mapping[Cell, Experiment]


def classifier(experiment: Experiment) -> ConvClassifier:
    """Return an experiment's network settings, as they are before any search."""
    return cast(ConvClassifier, untuned(experiment.model))


def image_shape(experiment: Experiment) -> tuple[int, ...]:
    return tuple(map(len, experiment.axes))


def image_size(experiment: Experiment) -> str:
    return "{} x {}".format(*image_shape(experiment)[-2:])


def blank_network(experiment: Experiment) -> nn.Module:
    """Build the network on torch's meta device, where it has shapes and no numbers."""
    with torch.device("meta"):
        return classifier(experiment).build(image_shape(experiment), len(experiment.cohort.classes))


def count_table(experiments: Experiments) -> pd.DataFrame:
    """Count each cell's images: in all, by class and by person, and the windows that cleaning dropped."""
    rows = []
    for cell, experiment in experiments.items():
        X, tallies = experiment.extraction.features, [entry.quality.tally for entry in experiment.extraction.entries]
        by_person, by_class = X.table["subject"].value_counts(), X.table["label"].value_counts()
        row = {"Model": cell.method, "Cell": cell.place, "Size": image_size(experiment), "Images": len(X)}
        row |= {f"Of {name}": by_class.get(name, 0) for name in X.classes}
        row |= {"People": len(by_person), "Per person": _range(by_person)}
        dropped = sum(count for tally in tallies for reason, count in tally.items() if reason != "kept")
        rows.append(row | {"Minutes": X.table["duration"].sum() / 60, "Windows dropped": dropped})
    return pd.DataFrame(rows)


def layer_table(experiments: Experiments) -> pd.DataFrame:
    """Describe each method's network, once for each size of image."""
    rows = []
    for (method, size), experiment in {(c.method, image_size(one)): one for c, one in experiments.items()}.items():
        network, side = blank_network(experiment), classifier(experiment).resize
        counts = [count for count, _ in classifier(experiment).blocks]
        filters = [layer.out_channels for layer in network.modules() if isinstance(layer, nn.Conv2d)]
        blocks = (f"{count} x {filters[end - 1]}" for count, end in zip(counts, accumulate(counts), strict=True))
        rows.append(
            {
                "Model": method,
                "Input": size + f", resized to {side} x {side}" * bool(side),
                "Convolutions x filters": ", ".join(blocks),
                "Dense units": ", ".join(str(n.out_features) for n in network.modules() if isinstance(n, nn.Linear)),
                "Weights": sum(weights.numel() for weights in network.parameters()),
            }
        )
    return pd.DataFrame(rows)


def training_table(experiments: Experiments, results: Mapping[Cell, RunResult]) -> pd.DataFrame:
    rows = []
    for first in first_of_each(experiments, "method"):
        model = classifier(experiments[first])
        histories = [result.history for cell, result in results.items() if cell.method == first.method]
        epochs = pd.concat(history.groupby("fold")["epoch"].max() for history in histories)
        rows.append(
            {
                "Model": first.method,
                "Optimiser": model.optimizer,
                "Learning rate": f"{model.lr:g}, {model.schedule.replace('_', ' ')}",
                "Largest batch": model.batch_size,
                "Most epochs": model.epochs,
                "Epochs run": _range(epochs),
                "Images of a person in an epoch": f"Up to {most}" if (most := model.items_per_person) else "All",
            }
        )
    return pd.DataFrame(rows)


def _range(counts: pd.Series) -> str:
    return " to ".join(dict.fromkeys(f"{count:,}" for count in (counts.min(), counts.max())))
