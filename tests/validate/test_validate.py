import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from pdeeg.base.errors import InputError
from pdeeg.validate.labels import match_classes

COLUMNS = [f"{channel}_{band}" for channel in ("C3", "C4", "O1", "O2") for band in ("delta", "theta", "alpha", "beta")]


def hospital(seed, n=24):
    rng, sick = np.random.default_rng(seed), np.arange(n) % 2
    table = pd.DataFrame(rng.normal(size=(n, len(COLUMNS))) + 0.6 * sick[:, None], columns=COLUMNS)
    return table.assign(
        participant_id=[f"sub-{number:03}" for number in range(n)],
        group=np.array(["HC", "PD"])[sick],
        age=rng.integers(50, 80, n),
        moca=28 - 4 * sick + rng.integers(-2, 3, n),
        converted=sick,
        years=rng.uniform(1, 5, n).round(1),
    )


def data(folder, **tables):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.tsv", sep="\t", index=False)
    return ["data=features", f"data.root=[{','.join(str(folder / f'{name}.tsv') for name in tables)}]"]


def results(done, folder):
    assert done.code == 0, done.err
    metrics = json.loads((folder / "metrics.json").read_text())
    return metrics, pd.read_csv(folder / "predictions.csv"), {warning["code"] for warning in metrics["warnings"]}


@pytest.mark.parametrize(
    ("found", "in_order", "expected"),
    [
        (["Control", "PD"], False, {"Control": "HC", "PD": "PD"}),
        (["patient", "CTL"], True, {"CTL": "HC", "patient": "PD"}),
        (["HC", "PD", "RBD"], False, {"HC": "HC", "PD": "PD"}),
        (["1", "0"], True, {"1": "HC", "0": "PD"}),
    ],
)
def test_classes_with_one_reading_are_matched(found, in_order, expected):
    assert match_classes(found, ["HC", "PD"], in_order=in_order) == expected


@pytest.mark.parametrize("found", [["0", "1"], ["Control", "AD"], ["HC", "Control", "PD"]])
def test_other_classes_are_not_guessed(found):
    with pytest.raises(InputError, match=r"data\.classes"):
        match_classes(found, ["HC", "PD"])


def test_a_table_is_scored_without_those_who_were_in_training(home, pdeeg, tmp_path):
    training, run, out = hospital(0), tmp_path / "run", tmp_path / "out"
    assert pdeeg("train", *data(tmp_path, a=training), "model=logistic", f"out={run}").code == 0
    copies = training[:3].round(1).assign(participant_id=["x1", "x2", "x3"])
    other = pd.concat([hospital(1), copies]).replace({"group": {"HC": "Control"}}).drop(columns=COLUMNS[:2])
    done = pdeeg("validate", run, *data(tmp_path, b=other.iloc[:, ::-1]), f"out={out}")
    metrics, predictions, codes = results(done, out)
    assert list(metrics["validation"]["left_out"]) == ["x1", "x2", "x3"]
    assert len(predictions) == 24
    assert metrics["subject"]["auc"] == pytest.approx(roc_auc_score(predictions["label"], predictions["p_PD"]), 1e-5)
    assert metrics["subject"]["auc"] > 0.8
    assert {"training_overlap", "shared_ids", "missing_features", "renamed_classes"} <= codes

    assert "were in training" in pdeeg("validate", run, *data(tmp_path, c=training.round(2))).err
    assert "At most 25%" in pdeeg("validate", run, *data(tmp_path, d=hospital(1).drop(columns=COLUMNS[:5]))).err
    assert "never replaces" in pdeeg("validate", run, *data(tmp_path, b=other), f"out={run}", "overwrite=true").err
    assert "takes no model" in pdeeg("validate", run, *data(tmp_path, b=other), "model=auto").err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "main"),
    [
        (["target=score", "data.label=moca", "model=logistic", "covariates.add=[age]", "harmonise=combat"], "r"),
        (["target=survival", "data.label=converted", "target.time=years", "model=cox"], "c_index"),
    ],
)
def test_every_target_is_reported_by_site_and_validated(home, pdeeg, tmp_path, words, main):
    run, out = tmp_path / "run", tmp_path / "out"
    done = pdeeg("train", *data(tmp_path, a=hospital(0), b=hospital(1)), *words, "cv=leave_site_out", f"out={run}")
    trained = results(done, run)[0]
    assert done.out.index("Mean of sites") < done.out.index("Sites pooled")
    done = pdeeg("validate", run, *data(tmp_path, c=hospital(2), d=hospital(3)), f"out={out}")
    for metrics, sites in ((trained, "ab"), (results(done, out)[0], "cd")):
        assert list(metrics["sites"]) == list(sites)
        mean, (low, high) = metrics["site_mean"][main], metrics["site_mean"][f"{main}_ci"]
        assert mean == pytest.approx(np.mean([own[main] for own in metrics["sites"].values()]), abs=1e-5)
        assert low < mean < high
        assert mean > {"r": 0.2, "c_index": 0.6}[main]


def test_a_test_site_does_not_choose_the_columns(home, pdeeg, tmp_path):
    words = ["model=logistic", "cv=leave_site_out", "cv.test_sites=[b,c]"]
    answers = []
    for name, lacking in (("whole", []), ("cut", COLUMNS[:4])):
        tables = data(tmp_path, a=hospital(0), b=hospital(1), c=hospital(2).drop(columns=lacking))
        predictions = results(pdeeg("train", *tables, *words, f"out={tmp_path / name}"), tmp_path / name)[1]
        answers.append(predictions[predictions["subject"].str.startswith("b:")]["p_PD"])
    np.testing.assert_allclose(*answers)
    stored = json.loads((tmp_path / "cut" / "model" / "pipeline.json").read_text())
    assert len(stored["transform"]["settings"]["names"]) == 12


@pytest.mark.slow
def test_recordings_and_their_features_stand_for_each_other(home, pdeeg, tiny, tmp_path):
    other = [*tiny[1:], f"data.root={tmp_path / 'other'}", "data.seed=1"]
    for name, words in (("own", tiny), ("new", other)):
        assert pdeeg("features", *words, "transform=bandpower", f"out={tmp_path / name}").code == 0
    own, new = (["data=features", f"data.root={tmp_path / name}"] for name in ("own", "new"))
    for name, words in (("recordings", [*tiny, "harmonise=recentre"]), ("table", own)):
        run, answers = tmp_path / name, []
        assert pdeeg("train", *words, "model=logistic", f"out={run}").code == 0
        for number, cohort in enumerate((other, new)):
            out = tmp_path / f"{name}{number}"
            metrics, predictions, _ = results(pdeeg("validate", run, *cohort, f"out={out}"), out)
            assert metrics["subject"]["auc"] > 0.8
            assert not metrics["validation"]["left_out"]
            answers.append(predictions["p_pd"])
        np.testing.assert_allclose(*answers, atol=1e-4 if name == "table" else 0.2)
        assert "were in training" in pdeeg("validate", run, *(own if name == "recordings" else tiny)).err
    assert (
        "or a copy of one"
        in pdeeg("validate", tmp_path / "recordings", *tiny[1:], f"data.root={tmp_path / 'copy'}").err
    )


@pytest.mark.slow
def test_a_model_of_the_first_release_is_validated(home, pdeeg, tiny, tmp_path):
    run = Path(__file__).parents[1] / "stored" / "format-1" / "logistic"
    done = pdeeg("validate", run, *tiny[1:], "data.seed=7", f"out={tmp_path / 'out'}")
    metrics, predictions, _ = results(done, tmp_path / "out")
    assert len(predictions) == 11  # One recording is too noisy for the model's cleaning.
    assert metrics["subject"]["auc"] > 0.8
