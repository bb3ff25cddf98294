import json

import pandas as pd
import pytest

from pdeeg.base.errors import InputError
from pdeeg.evaluate.result import RunResult
from pdeeg.recipes.conduct import checked_plan
from pdeeg.recipes.settings import study
from pdeeg.tracking.query import finished_runs
from pdeeg.tracking.store import open_store


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (["data.duration=12"], "20 s of unbroken EEG"),
        (["preprocess.sfreq=64"], "transform.fmax"),
        (["data.n_per_group=3"], "study.scan_pairs"),
        (["study.models=[]"], "study.models is empty"),
    ],
)
def test_what_is_lacking_is_said_before_any_work(words, says):
    with pytest.raises(InputError, match=says):
        checked_plan(*study("rbd_conversion", ["data.n_per_group=4", "data.duration=21", *words]))


@pytest.mark.slow
def test_the_study_runs_from_end_to_end(pdeeg, home, tiny, tmp_path):
    out = tmp_path / "study"
    words = ["preprocess.channels=[O1,Fz]", "study.models=[spectnet,gru]", "cv.n_repeats=4", f"out={out}"]
    done = pdeeg("study", "rbd_conversion", *tiny, *words)
    assert done.code == 0, done.err

    result = RunResult.read(out / "runs" / "spectnet")
    scores = result.predictions.pivot_table(index="repeat", columns="label", values="p_pd")
    share = (scores["pd"] > scores["control"]).mean()
    table = pd.read_csv(out / "tables" / "performance.csv", index_col="Model")
    assert len(scores) == 4
    assert table.loc["spectnet", "AUC"] == result.metrics["subject"]["auc"] == share >= 0.75
    assert set(pd.read_csv(out / "tables" / "channels_spectnet.csv")["Channel"]) == {"O1", "Fz"}
    store = open_store()
    scan = store.client.search_runs([store.experiment_id], "tags.fit = 'scan'")
    parent = json.loads((out / "study.json").read_text())["mlflow_run_id"]
    by_channel = pd.read_csv(out / "tables" / "channels_spectnet.csv", index_col="Channel")["AUC"]
    assert sorted(run.info.run_name for run in scan) == ["Fz: spectnet", "O1: spectnet"]
    for run in scan:
        folds = [point.value for point in store.client.get_metric_history(run.info.run_id, "fold/subject_auc")]
        assert sum(folds) / 4 == pytest.approx(by_channel[run.data.params["channel"]], abs=1e-3)
        assert run.data.tags["mlflow.parentRunId"] == parent
    assert len(finished_runs()) == 2
    page = (out / "report.html").read_text()
    assert "DeepDream of spectnet" in page
    assert page.count("<img") == 6

    assert pdeeg("explain", out / "runs" / "gru").code == 0
    assert "DeepDream" in (out / "runs" / "gru" / "explanation.html").read_text()
