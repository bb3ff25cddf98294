import pandas as pd
import pytest

from pdeeg.evaluate.result import RunInfo, RunResult


@pytest.fixture
def info():
    return RunInfo(name="", model="vmd_cnn", transform="vmd", data="clinic", label="Group", seed=3)


@pytest.fixture
def result(info):
    """A result whose numbers all differ, so that none can pass for another."""
    return RunResult(
        info=info,
        config={},
        metrics={
            "format": 1,
            "n_subjects": 12,
            "classes": ["HC", "PD"],
            "subject": {"auc": 0.8, "auc_ci": [0.6, 0.9], "kappa": None, "kappa_ci": None, "confusion": [[5, 1]] * 2},
            "window": {"auc": 0.7},
            "warnings": [{"code": "small_cohort", "message": "Only <b>12</b> people."}],
        },
        predictions=pd.DataFrame({"subject": ["a"]}),
        windows=pd.DataFrame({"subject": ["a"]}),
        folds=pd.DataFrame({"fold": [0, 1, 2], "subject_auc": [0.75, None, 0.85]}),
        history=pd.DataFrame({"fold": [0, 0, 1], "epoch": [1, 2, 1], "train_loss": [0.5, 0.4, 0.3]}),
        quality=pd.DataFrame({"subject": ["a"]}),
    )
