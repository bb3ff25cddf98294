import json

import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from pdeeg.base.errors import InputError
from pdeeg.data.simulate import resting
from pdeeg.evaluate.crossval import cross_validate
from pdeeg.evaluate.metrics import summarise
from pdeeg.evaluate.result import RunResult
from pdeeg.recipes.conduct import checked_plan
from pdeeg.recipes.settings import study
from pdeeg.report.page import Section
from pdeeg.studies.rbd_conversion import bursts
from pdeeg.tracking.query import finished_runs
from pdeeg.tracking.store import open_store

SMALL = ["data.n_per_group=4", "data.duration=21"]
ALONE = ["study.models=[spectnet]", "study.scan=[]", "study.multitaper=false", "study.raw=false", "study.bursts=false"]
SURVIVAL = ["data=demo_conversion", "target=survival", "target.time=years", "data.n_per_group=80"]


@pytest.fixture
def few_bursts(monkeypatch):
    monkeypatch.setattr(bursts, "JITTERS", (0.0,))
    monkeypatch.setattr(bursts, "_TRAINING", 256)


def unanswered(out):
    """Return the paper's parts that the report has no section for."""
    table = pd.read_csv(out / "tables" / "beside_the_paper.csv")
    assert len(table) <= 20
    return list(table["The paper"][table["Here"] == "Not in this report"])


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (["data.duration=12"], "20 s of unbroken EEG"),
        (["preprocess.sfreq=64"], "transform.fmax"),
        (["data.n_per_group=3"], "study.scan_pairs"),
        (["study.models=[]"], "study.models is empty"),
        (["study.channel=Oz"], "study.channel=Oz is not among"),
    ],
)
def test_what_is_lacking_is_said_before_any_work(words, says):
    with pytest.raises(InputError, match=says):
        checked_plan(*study("rbd_conversion", [*SMALL, *words]))


@pytest.mark.parametrize(
    ("words", "channel"), [([], "P4"), (["preprocess.channels=[Fz,O1,O2]"], "O2"), (["study.channel=cz"], "Cz")]
)
def test_the_one_channel_is_p4_or_the_nearest_unless_it_is_named(words, channel):
    recipe, lab = study("rbd_conversion", [*SMALL, *ALONE, *words])
    assert recipe.plan(lab)[1].cleaning.channels == (channel,)
    row = next(row for row in recipe.counterparts(lab) if row.paper.startswith("Figure 4"))
    assert (row.section, row.difference == "None.") == (f"DeepDream of spectnet on {channel}", channel == "P4")


def test_the_papers_next_steps_are_planned_by_default():
    recipe, lab = study("rbd_conversion", [*SMALL, "study.models=[gru]", "study.scan=[]", "transform.block=0.25"])
    planned = [(one.choice("model"), type(one.transform).__name__) for one in checked_plan(recipe, lab)]
    assert planned[2:] == [("gru", "Multitaper"), ("eegnet", "Raw")]


def test_size_paper_links_the_ears_repeats_people_and_descends_plainly(monkeypatch):
    monkeypatch.setattr(resting, "_CHANNELS", (*resting._CHANNELS, "A1", "A2"))
    recipe, lab = study("rbd_conversion", [*SMALL, *ALONE, "size=paper"])
    alone = recipe.plan(lab)[1]
    assert (alone.cleaning.channels, alone.cleaning.reference) == (("P4",), ("A1", "A2"))
    assert (alone.cv.replicate, alone.model.items_per_person, alone.model.optimizer) == (True, None, "sgd")


@pytest.mark.slow
def test_the_burst_check_warns_of_a_network_that_does_not_learn(few_bursts, tmp_path):
    _, lab = study("rbd_conversion", [*SMALL, "model.lr=1e-9", "model.epochs=1"])
    lab.folder = tmp_path
    bursts.add_burst_check(lab, Section(""), lab.experiment())
    assert [notice.code for notice in lab.notices] == ["burst_check"]


@pytest.mark.slow
@pytest.mark.parametrize("cohort", [["data.n_per_group=6"], SURVIVAL], ids=["classes", "survival"])
def test_nothing_is_found_where_nothing_is_planted(cohort):
    words = [*cohort, *ALONE, "data.duration=21", "data.effect=0", "preprocess.channels=[P4]", "model.epochs=3"]
    recipe, lab = study("rbd_conversion", words)
    (setup,) = recipe.plan(lab)
    found, main = cross_validate(setup.model, setup.features, setup.cv), setup.target.main
    assert (
        summarise(found.predictions, found.target)[f"{main}_ci"][0] < 0.5 < found.folds[f"train_subject_{main}"].mean()
    )


@pytest.mark.slow
def test_the_planted_hazard_is_found(pdeeg, home, tmp_path):
    cohort = [*SURVIVAL, "data.duration=21", "data.effect=3", "preprocess.channels=[P4]"]
    done = pdeeg("study", "rbd_conversion", *cohort, *ALONE, "model.epochs=3", f"out={tmp_path / 'study'}")
    assert done.code == 0, done.err
    (row,) = pd.read_csv(tmp_path / "study" / "tables" / "performance.csv").to_dict("records")
    assert row["Harrell's C"] > float(row["Harrell's C, 95% CI"].split()[0]) > 0.5
    assert "4: people convert at different times" not in unanswered(tmp_path / "study")


@pytest.mark.slow
def test_the_study_runs_from_end_to_end(pdeeg, home, tiny, tmp_path, few_bursts):
    out = tmp_path / "study"
    words = ["preprocess.channels=[O1,Fz]", "study.models=[spectnet]", "cv.n_repeats=2", "model.epochs=3"]
    words += ["study.multitaper=false", "study.raw=false"]
    done = pdeeg("study", "rbd_conversion", *tiny, *words, f"out={out}")
    assert done.code == 0, done.err

    result = RunResult.read(out / "runs" / "spectnet")
    scores = result.predictions.pivot_table(index="repeat", columns="label", values="p_pd")
    share = (scores["pd"] > scores["control"]).mean()
    table = pd.read_csv(out / "tables" / "performance.csv", index_col="Model")
    assert len(scores) == 2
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
    assert list(table.index) == ["spectnet", "spectnet on O1"]
    assert len(finished_runs()) == 2
    training = pd.read_csv(out / "tables" / "training.csv", index_col=["Model", "Per"])["Accuracy, training"]
    assert training["spectnet", "frame"].startswith(f"{result.folds['train_window_balanced_accuracy'].mean():.2f}")
    pooled = pd.read_csv(out / "tables" / "pooled.csv", index_col="Model").loc["spectnet", "Pooled AUC"]
    assert pooled == roc_auc_score(result.predictions["label"] == "pd", result.predictions["p_pd"])
    steady, control = pd.read_csv(out / "tables" / "bursts.csv")["Accuracy per frame"]
    assert steady >= 0.95
    assert control == pytest.approx(0.5, abs=0.06)
    assert [part[:2] for part in unanswered(out)] == ["4:"] * 4  # The next steps, which this run leaves out.
    assert "DeepDream of each channel" in (out / "report.html").read_text()
