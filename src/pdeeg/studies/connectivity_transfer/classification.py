"""The networks' scores, beside other models and beside the same networks without pretraining."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pdeeg.compare.paired import PairedBootstrap
from pdeeg.explain.heldout import HeldOut
from pdeeg.models.networks.transfer import FineTuned, Fixed, Network
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Section
from pdeeg.report.text import interval
from pdeeg.runs.plots import run_plots
from pdeeg.runs.train import Run

MAIN = "fine-tuned"
NETWORKS = {MAIN: "vgg16", "frozen": "vgg16_frozen"}
LEAKY, RANDOM = " leaky", " from random weights"
BASELINE = "logistic on band power"

_METRICS = {"accuracy": "Accuracy", "precision": "Precision", "sensitivity": "Recall", "f1": "F1", "auc": "AUC"}


def scores(lab: StudyContext, section: Section, folds: Mapping[str, Sequence[HeldOut]]) -> None:
    """Add both networks' layers, scores and curves. ``folds`` holds the models of each."""
    rows = []
    for name in NETWORKS:
        for split, level, unit in [("", "subject", "person"), ("", "window", "image"), (LEAKY, "window", "image")]:
            if run := lab.runs.get(name + split):
                row = {"Model": name, "Split by": "image (leaky)" if split else "person", "Scored per": unit}
                rows.append(row | _metrics(run, level))
    section.text(
        "Only a split by person says how a model does on someone new. A split by image, as in the paper, trains on "
        "the other bands of the people whom it tests."
    )
    lab.table(section, "metrics", pd.DataFrame(rows), "Held-out scores")
    fits = pd.DataFrame({"Model": name} | _fit(own) for name, own in folds.items())
    lab.table(section, "fine_tuning", fits, "Accuracy and cross-entropy per image: means over splits by person")
    networks = pd.DataFrame({"Model": name} | _network(own[0]) for name, own in folds.items())
    lab.table(section, "networks", networks, "A backbone, a global max-pool, the latent layer and the classes")
    for name in NETWORKS:
        plots = run_plots(lab.runs[name].result)
        chosen = (plots[key] for key in ("roc", "confusion", "learning_curves"))
        section.plots(replace(plot, caption=f"The {name} model. {plot.caption}") for plot in chosen)


def rivals(lab: StudyContext, section: Section, names: Sequence[str]) -> None:
    """Set the networks and the runs with these ``names`` beside the baseline."""
    rows = [
        {"Model": name} | _metrics(lab.runs[name], "subject") | _gain(lab.runs[name], lab.runs[BASELINE])
        for name in [*NETWORKS, *names]
    ]
    table = pd.DataFrame([*rows, {"Model": BASELINE} | _metrics(lab.runs[BASELINE], "subject")])
    section.text(
        "All models are split by person in the same way, and scored per person. The gain is a model's AUC less the "
        "baseline's, on the people whom both tested. Its interval and p are not corrected for the number of models."
    )
    lab.table(section, "models", table.fillna({"95% CI of gain": "n/a"}), "Each model beside the baseline")


def pretraining(lab: StudyContext, section: Section) -> None:
    """Set each network beside its twin that started from random weights."""
    rows = []
    for name in NETWORKS:
        pair = {"Pretrained": lab.runs[name], "Random": lab.runs[name + RANDOM]}
        row: dict[str, object] = {"Model": name}
        for start, run in pair.items():
            found = _metrics(run, "subject")
            row |= {f"{start} AUC": found["AUC"], f"95% CI, {start.lower()}": found["95% CI of AUC"]}
        rows.append(row | _gain(*pair.values()))
    section.text(
        "Each network is trained again with the same folds, seeds and settings, from one draw of random weights. The "
        "gain is the paired difference in AUC per person. If its interval includes 0, pretraining is not shown to help."
    )
    lab.table(section, "pretraining", pd.DataFrame(rows), "Pretrained against random weights")


def _metrics(run: Run, level: str) -> dict[str, object]:
    found = run.result.metrics[level]
    return {title: found[key] for key, title in _METRICS.items()} | {"95% CI of AUC": interval(found["auc_ci"], 2)}


def _gain(run: Run, other: Run) -> dict[str, object]:
    tables, paired = [[one.result.predictions] for one in (run, other)], run.result.info.cv == "leave_pair_out"
    gap = PairedBootstrap(tables, run.result.target, paired).difference(0, 1, "auc")
    return {"Gain": gap.value, "95% CI of gain": interval((gap.low, gap.high), 2), "p": gap.p}


def _fit(folds: Sequence[HeldOut]) -> dict[str, float]:
    rows = []
    for fold in folds:
        row = {}
        for part, X in (("Train", fold.train), ("Test", fold.X)):
            probabilities = fold.model.outputs(X)
            row[f"{part} accuracy"] = np.mean(probabilities.argmax(axis=1) == X.y)
            row[f"{part} loss"] = -np.log(probabilities[np.arange(len(X)), X.y].clip(1e-15)).mean()
        rows.append(row)
    return {str(name): value for name, value in pd.DataFrame(rows).mean().items()}


def _network(fold: HeldOut) -> dict[str, object]:
    model = fold.model
    assert isinstance(model, FineTuned) and isinstance(model.network_, Network)
    encoder = model.network_.encoder
    fixed = encoder.module.parameters() if isinstance(encoder, Fixed) else ()
    return {
        "Backbone": model.backbone,
        "Pixels": model.resize,
        "Trained weights": sum(weight.numel() for weight in model.network_.parameters()),
        "Fixed weights": sum(weight.numel() for weight in fixed),
        "Optimiser": model.optimizer,
        "Rate": f"{model.lr:g}",
        "Decay": f"{model.decay:g}",
        "Batch": model.batch_size,
        "Epochs": model.epochs,
    }
