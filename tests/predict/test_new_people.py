"""Scores, risks and covariates for new recordings. The oracle is the stored model on the run's own features."""

import json
import shutil
from types import SimpleNamespace

import pandas as pd
import pytest

from pdeeg.base.errors import InputError
from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.predict.predictor import Predictor
from pdeeg.predict.pyfunc import FileModel
from pdeeg.runs.train import labelled_features, train
from pdeeg.tracking.model import signature


def trained(home, template_home, *words):
    shutil.copy(template_home / "mlflow.db", home)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PDEEG_HOME", str(home))
        patch.delenv("MLFLOW_TRACKING_URI", raising=False)
        built = experiment(compose(["cv.n_splits=2", "data.n_per_group=8", "data.duration=16", *words]))
        folder, X = train(built).folder, labelled_features(built)
    predictor, source = Predictor.load(folder / "model"), built.cohort.sources[0]
    expected = predictor.pipeline.model.outputs(X[(X.table["subject"] == source.subject).to_numpy()]).mean()
    return SimpleNamespace(folder=folder, predictor=predictor, source=source, expected=expected)


@pytest.fixture(scope="module")
def score(tmp_path_factory, template_home):
    words = ["model=logistic", "target=score", "data.label=moca", "covariates.remove=[age]", "covariates.add=[sex]"]
    return trained(tmp_path_factory.mktemp("score"), template_home, *words)


@pytest.fixture
def loose(score, tmp_path):
    """The first person's recording, outside its BIDS folder."""
    return shutil.copy(score.source.path, tmp_path / "loose.edf")


def test_a_score_takes_its_covariates_from_participants_tsv(score, pdeeg, tmp_path):
    done = pdeeg("predict", score.folder, score.source.path, "--json", "--out", tmp_path / "page.html")
    (found,) = json.loads(done.out)
    assert (found["predicted"], found["label"]) == (pytest.approx(score.expected), None)
    assert found["covariates"]["age"] == score.source.attributes["age"]
    assert f"Predicted moca<b>{score.expected:.2f}" in (tmp_path / "page.html").read_text()


def test_given_covariates_stand_in_for_the_table_and_go_before_it(score, loose, pdeeg):
    own = score.source.attributes
    words = ["--covariate", f"AGE={own['age']}", "--covariate", f"gender={own['sex']}"]
    (found,) = json.loads(pdeeg("predict", score.folder, loose, "--json", *words).out)
    assert found["predicted"] == pytest.approx(score.expected, abs=0.01)
    assert abs(score.predictor.predict(score.source.path, covariates={"age": 150}).predicted - score.expected) > 0.01
    assert "2 files and 1 values of AGE" in pdeeg("predict", score.folder, loose, loose, *words).err


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"sex": "F"}, "needs the age of loose.edf"),
        ({"age": "old", "sex": "F"}, "needs a number"),
        ({"age": 70, "sex": "7"}, "the model knows"),
    ],
)
def test_a_covariate_is_never_guessed(score, loose, given, words):
    with pytest.raises(InputError, match=words):
        score.predictor.predict(loose, covariates=given)


def test_the_mlflow_model_reads_covariates_from_its_table(score, loose):
    own = score.source.attributes
    given = pd.DataFrame({"file": loose, "Age": [float(own["age"]), None], "sex": own["sex"], "note": "unused"})
    answers = FileModel(score.predictor, ()).predict(given)
    assert list(answers) == signature(score.predictor.pipeline.target).outputs.input_names()
    assert answers["predicted"][0] == pytest.approx(score.expected, abs=0.01)
    assert ["covariate" in codes for codes in answers["warnings"]] == [False, True]


@pytest.mark.slow
def test_a_risk_is_shown_among_the_held_out_ones(tmp_path, template_home, pdeeg):
    run = trained(
        tmp_path,
        template_home,
        "data=demo_conversion",
        "target=survival",
        "target.time=years",
        "model=cox",
        "data.n_per_group=16",
    )
    done = pdeeg("predict", run.folder, run.source.path, "--out", tmp_path / "page.html")
    assert f"{run.expected:.2f}" in done.out
    assert "Harrell" in done.out
    assert f"Predicted risk<b>{run.expected:.2f}" in (tmp_path / "page.html").read_text()
