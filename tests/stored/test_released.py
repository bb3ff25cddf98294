"""Runs of a simulated cohort, as released versions stored them. Never rewrite them: add a folder for a new format."""

import json
from pathlib import Path

import numpy as np
import pytest
from pdeeg.runs.predict import Predictor

from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.evaluate.metrics import point_metrics
from pdeeg.evaluate.result import RunResult
from pdeeg.models.stored import describe_transform, restore_transform

RUNS = pytest.mark.parametrize("run", sorted(Path(__file__).parent.glob("format-*/*/")), ids=lambda path: path.name)


@RUNS
def test_its_results_and_config_open(run):
    result = RunResult.read(run)
    assert point_metrics(result.predictions, result.classes)["auc"] == pytest.approx(
        result.metrics["subject"]["auc"], abs=1e-6
    )
    assert experiment(compose(base=run / "config.yaml")).choices["model"] == result.info.model


@RUNS
def test_its_model_gives_the_answer_that_it_gave(run):
    found = Predictor.load(run / "model").predict(str(run.parent / "new.edf")).probabilities
    expected = json.loads((run.parent / "answers.json").read_text())[run.name]
    np.testing.assert_allclose([found[name] for name in expected], list(expected.values()), atol=1e-4)


@pytest.mark.parametrize("about", json.loads((Path(__file__).parent / "format-1" / "transforms.json").read_text()))
def test_a_released_transform_is_described_as_it_was(about):
    """Cache keys and stored models rest on this description."""
    assert json.loads(json.dumps(describe_transform(restore_transform(about, Path("model"))))) == about
