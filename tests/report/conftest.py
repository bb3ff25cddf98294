import numpy as np
import pandas as pd
import pytest

from pdeeg.evaluate.metrics import point_metrics, summarise
from pdeeg.evaluate.result import RunInfo, RunResult
from pdeeg.targets.class_metrics import probability_columns


@pytest.fixture(scope="session")
def make_result():
    """Make a run of 8 people a class, scored by a noisy guesser. Other keywords are those of `RunInfo`."""

    def make(classes=("HC", "PD"), *, absent=(), repeats=1, epochs=0, warnings=(), **about):
        rng, columns = np.random.default_rng(0), probability_columns(classes)
        rows = [
            (f"s{code}{person}", name, repeat, person % 2, *rng.dirichlet(1 + 0.5 * np.eye(len(classes))[code]))
            for code, name in enumerate(classes)
            for person in range(8)
            for repeat in range(repeats)
            for _ in range(3)
            if name not in absent
        ]
        keys = ["subject", "label", "repeat", "fold"]
        windows = pd.DataFrame(rows, columns=keys + columns)
        people = windows.groupby(keys, as_index=False)[columns].mean()
        folds = [
            {"fold": fold, "n_train": len(part), "n_test": len(part), "seconds": 1.6}
            | {f"subject_{name}": value for name, value in point_metrics(part, classes).items()}
            for fold, part in people.groupby("fold")
        ]
        history = [
            {"fold": fold, "epoch": epoch, "train_loss": 1 / epoch, "val_loss": 0.2 + fold + 1 / epoch}
            for fold in range(2)
            for epoch in range(1, epochs + 1)
        ]
        subjects = people["subject"].unique()
        return RunResult(
            info=RunInfo(**{"name": "trial", "model": "logistic", "transform": "bandpower", "data": "clinic"} | about),
            config={"seed": 0, "data": {"classes": list(classes)}},
            metrics={
                "format": 1,
                "n_subjects": len(subjects),
                "classes": list(classes),
                "subject": summarise(people, classes),
                "window": summarise(windows, classes),
                "warnings": list(warnings),
            },
            predictions=people,
            windows=windows,
            folds=pd.DataFrame(folds),
            history=pd.DataFrame(history),
            quality=pd.DataFrame({"subject": subjects, "recording": subjects + ".edf", "kept": 3, "flat": 0}),
        )

    return make


@pytest.fixture
def figures(monkeypatch):
    """Collect a run's figures instead of rendering them, which is what takes the time."""
    drawn = []
    monkeypatch.setattr("pdeeg.runs.plots.png", lambda figure: drawn.append(figure) or b"")
    return drawn
