"""Features leave one experiment as tables, and enter another."""

import json

import numpy as np
import pandas as pd
import pytest

from pdeeg.base.errors import InputError
from pdeeg.config.build import experiment, inputs
from pdeeg.config.compose import compose
from pdeeg.data.features.folder import write_folder
from pdeeg.evaluate.fold import fit
from pdeeg.models.base import Monitor
from pdeeg.models.stored import Pipeline
from pdeeg.runs.export import export_features
from pdeeg.runs.train import train
from pdeeg.transforms.rows import read_rows


@pytest.fixture
def table(tmp_path):
    """Forty people at two sites. O1_alpha is lower in patients, and C3_beta has gaps."""
    rng, ill = np.random.default_rng(0), np.arange(40) % 2
    features = pd.DataFrame(rng.normal(size=(40, 3)), columns=["O1_alpha", "C3_beta", "Fz_theta"])
    features["O1_alpha"] -= 4 * ill
    features.loc[::7, "C3_beta"] = np.nan
    people = pd.DataFrame({"group": np.where(ill, "PD", "HC"), "site": ["a"] * 20 + ["b"] * 20})
    people = people.assign(age=rng.integers(50, 80, 40), event=ill, wait=rng.uniform(1, 9, 40))
    ids = [f"p{number:02}" for number in range(40)]
    write_folder(tmp_path / "t", features.assign(participant_id=ids), people.assign(participant_id=ids))
    return ["data=features", f"data.root={tmp_path / 't'}"]


@pytest.mark.slow
def test_a_run_finds_the_planted_column_and_its_model_takes_rows(home, table, tmp_path):
    run = train(experiment(compose([*table, "model=logistic", "cv=leave_site_out", f"out={tmp_path / 'run'}"])))
    assert run.result.metrics["subject"]["auc"] > 0.95
    assert "missing_features" in {notice.code for notice in run.result.notices}
    stored = Pipeline.load(run.folder / "model")
    new = pd.DataFrame({"O1_alpha": [0, -4], "Fz_theta": 0, "C3_beta": [np.nan, 0]})
    assert stored.model.predict(read_rows(new, stored.transform, stored.target)[0]).tolist() == [0, 1]


@pytest.mark.parametrize(
    "words",
    [
        ["model=logistic", "covariates.remove=[age]"],
        ["model=logistic", "covariates.add=[age]"],
        ["model=logistic", "search=grid"],
        ["model=auto"],
        ["model=auto", "target=score", "data.label=event"],
        ["model=cox", "target=survival", "data.label=event", "target.time=wait"],
    ],
    ids=" ".join,
)
def test_models_learn_from_a_table_with_gaps(table, words):
    built = experiment(compose([*table, *words]))
    built.check()
    X = built.features
    outputs = fit(built.learner, X[:30], 0, Monitor()).outputs(X[30:].unlabelled())[:, -1]
    assert outputs[1::2].mean() > outputs[::2].mean()


@pytest.mark.slow
def test_a_table_says_what_it_cannot_feed(table):
    with pytest.raises(InputError, match="Add model=auto"):
        experiment(compose(table)).check()
    with pytest.raises(InputError, match="transform=vmd needs recordings"):
        experiment(compose([*table, "model=logistic", "transform=vmd"])).check()


def test_exported_rows_are_the_means_of_windows_and_need_no_label(tiny, tmp_path):
    files = [source.path for source in inputs(compose(tiny)).cohort.sources[:2]]
    pd.DataFrame({"subject": "p1", "session": ["1", "2"], "file": files}).to_csv(tmp_path / "c.csv", index=False)
    words = ["data=table", f"data.table={tmp_path / 'c.csv'}", "transform=bandpower"]
    export_features(inputs(compose(words)), tmp_path / "out")
    written = pd.read_csv(tmp_path / "out" / "features.tsv", sep="\t")
    X = inputs(compose([*words, "data.label=session"])).extraction.features
    channel = X.axes[0].values[1]
    expected = [X[X.table["session"] == session].load()[:, 1, 2].mean(dtype=float) for session in "12"]
    np.testing.assert_allclose(written[f"{channel}_alpha"], expected, rtol=1e-12)
    assert list(written)[:2] == ["participant_id", "session"]
    assert json.loads((tmp_path / "out" / "features.json").read_text())["format"] == 1
    back = inputs(compose(["data=features", f"data.root={tmp_path / 'out'}", "data.label=session"]))
    assert back.extraction.features.shape == (2, X.shape[1] * X.shape[2])
    assert back.preparation["window"] == 4

    with pytest.raises(InputError, match="overwrite=true"):
        export_features(inputs(compose(words)), tmp_path / "out")
    with pytest.raises(InputError, match="Name a new folder"):
        export_features(inputs(compose(words)), tmp_path, overwrite=True)
