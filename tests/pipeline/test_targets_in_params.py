import json

import pandas as pd
import pytest
import yaml

SCORE = {"data": {"use": "bids", "root": "data/my-study", "label": "moca"}, "target": {"use": "score"}}


def test_a_model_may_have_its_own_covariates(study, pdeeg):
    own = {"use": "logistic", "transform": "bandpower", "covariates": {"add": ["sex"]}}
    study.set(**SCORE, covariates={"remove": ["age"]}, models={"logistic": {"transform": "bandpower"}, "own": own})
    assert pdeeg("pipeline", "configure").code == 0
    configs = [yaml.safe_load(text) for _, text in sorted(study.files("pipeline/configs/models").items())]
    assert [config["covariates"] for config in configs] == [{"remove": ["age"], "add": add} for add in ([], ["sex"])]


def test_stages_that_expect_a_roc_curve_refuse_only_other_targets(study, pdeeg):
    stages = study.path / "dvc.yaml"
    stages.write_text(stages.read_text().replace("curve.csv", "roc.csv"))
    assert pdeeg("pipeline", "configure").code == 0
    study.set(**SCORE)
    assert "expects a ROC curve" in pdeeg("pipeline", "configure").err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("params", "file", "metric", "mark"),
    [({}, "roc.csv", "auc", "line"), (SCORE, "predicted.csv", "r", "point")],
)
def test_a_stage_exports_its_target_s_metrics_and_curve(study, cohort, pdeeg, params, file, metric, mark):
    study.set(**params)
    assert pdeeg("pipeline", "configure").code == pdeeg("pipeline", "train", "logistic").code == 0
    results = study.path / "pipeline/results/logistic"
    assert metric in json.loads((results / "metrics.json").read_text())["subject"]
    template = json.loads((results / "curve.vl.json").read_text())
    assert template["mark"]["type"] == mark
    assert [template["encoding"][axis]["field"] for axis in "xy"] == list(pd.read_csv(results / file))[:2]
    assert (results / "curve.csv").read_bytes() == (results / file).read_bytes()
