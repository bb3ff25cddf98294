import numpy as np
import pytest

from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.evaluate.fold import fit
from pdeeg.evaluate.result import RunResult
from pdeeg.search.model import Search
from pdeeg.tracking.store import open_store


@pytest.mark.slow
def test_a_search_is_stored_tracked_reported_and_explained(pdeeg, home, tiny):
    out = home / "run"
    done = pdeeg("train", "model=logistic", "search=tpe", "search.trials=4", "cv.n_splits=2", f"out={out}", *tiny)
    assert done.code == 0, done.err
    assert sorted(path.name for path in out.glob("folds/*.db")) == ["0.study.db", "1.study.db", "final.study.db"]
    assert "What each fold chose" in (out / "report.html").read_text()
    store, parent = open_store(), RunResult.read(out).info.mlflow_run_id
    children = store.client.search_runs([store.experiment_id], f"tags.mlflow.parentRunId = '{parent}'")
    assert sorted(run.data.tags["trial"] for run in children) == sorted("0123" * 3)
    assert all(set(run.data.params) == {"model.C", "transform.relative"} for run in children)
    assert pdeeg("explain", out).code == 0


@pytest.mark.slow
def test_a_chosen_transform_is_saved_and_explained(tiny, tmp_path):
    from pdeeg.explain.heldout import load_held_out

    # The simulated effect is in the slow bands, which the default here lacks.
    words = ["transform.bands={gamma:[40,45]}", "transform.relative=false"]
    space = "search.space={transform:{bands:[{theta:[4,8],alpha:[8,13]}]}}"
    built = experiment(compose(["model=logistic", "search=grid", *words, space, *tiny]))
    X = built.extraction.features
    found = fit(built.model, X, 0)
    assert list(found.transform_.bands) == ["theta", "alpha"]
    (tmp_path / "0").mkdir()
    found.save(tmp_path / "0")
    np.testing.assert_array_equal(Search.load(tmp_path / "0").predict_proba(X.unlabelled()), found.predict_proba(X))
    (held,) = load_held_out(Search, X, built.cv.folds(X, 0)[:1], tmp_path)
    assert np.prod(held.X.shape[1:]) == held.model.scaler_.n_features_in_ == 2 * np.prod(X.shape[1:])
