"""Class folders from end to end: inspect, train, and predict on a folder."""

import json

import pandas as pd
import pytest

from pdeeg import cross_validate, load


def test_from_class_folders_to_a_table_of_answers(pdeeg, home, tmp_path):
    bids, root = tmp_path / "bids", tmp_path / "my study"
    assert pdeeg("simulate", bids, "data.n_per_group=4", "data.duration=12").code == 0
    people = pd.read_csv(bids / "participants.tsv", sep="\t", index_col=0)
    for name, group in people["group"].items():
        (root / group).mkdir(parents=True, exist_ok=True)
        next((bids / name).rglob("*.edf")).rename(root / group / f"{name}.edf")
    people[["age"]].to_csv(root / "participants.csv")

    facts = json.loads(pdeeg("inspect", root, "--json").out)
    assert {own["subject"]: own["labels"][0] for own in facts["people"]} == people["group"].to_dict()
    (ages,) = (row for row in facts["demographics"] if row[""] == "age")
    assert ages["pd"].startswith(f"{people.groupby('group')['age'].mean()['pd']:.1f}")

    run, words = tmp_path / "run", ["cv.n_splits=2", "covariates.add=[age]"]
    result = cross_validate(root, model="logistic", out=run, overrides=words)
    assert result.predictions.groupby("subject")["label"].first().to_dict() == people["group"].to_dict()

    (root / "pd" / "bad.edf").write_text("no EEG")
    done = pdeeg("predict", run, root, "--out", tmp_path / "answers.csv")
    table = pd.read_csv(tmp_path / "answers.csv", index_col="file")
    assert (done.code, len(table), list(table["error"].dropna().index)) == (1, 9, [str(root / "pd" / "bad.edf")])
    name, (group, age) = people.index[0], people.iloc[0][["group", "age"]]
    alone = load(run).predict(file := root / group / f"{name}.edf", covariates={"age": age})
    assert table.loc[str(file), ["label", "p_pd"]].tolist() == [alone.label, pytest.approx(alone.probabilities["pd"])]

    (tmp_path / "new").mkdir()
    file.rename(tmp_path / "new" / "one.edf")
    assert pdeeg("predict", run, tmp_path / "new", "--covariate", f"age={age}").code == 0
    assert pd.read_csv(next(run.glob("predictions/*.csv")))["label"].tolist() == [alone.label]
