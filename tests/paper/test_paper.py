from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from pdeeg.data.bids import BidsDataset
from pdeeg.data.simulate.resting import RestingDemo
from pdeeg.evaluate.result import RunResult
from pdeeg.paper.flow import flow_table
from pdeeg.paper.methods import methods
from pdeeg.paper.references import cited
from pdeeg.paper.tripod import tripod_table
from pdeeg.targets import Classes, Score, Survival

RELEASED = Path(__file__).parents[1] / "stored/format-1/logistic"


def test_a_released_run_is_described_as_it_was_made():
    result = RunResult.read(RELEASED)
    text = methods(result)
    for fact in ("Simulated data", "2 channels (C3, O1)", "average of 19", "C: 0.1", "2-fold", "percentiles"):
        assert fact in text
    assert "widened" not in text and "were not recorded" in text
    assert [reference.split()[0] for reference in cited(text)] == ["Welch"]
    assert flow_table(result).to_numpy().tolist() == [["Labelled and readable", 6, 6], ["Scored", 6, 6]]
    items = tripod_table(result).set_index("Item")["Status"]
    assert len(items) == 52 and items.index.is_unique
    assert items[["12a", "23a", "17", "24"]].tolist() == ["Answered", "Partly", "Author", "Not applicable"]


def test_the_paragraph_follows_the_settings():
    result = RunResult.read(RELEASED)
    config = {"covariates": {"remove": ["age"]}, "search": {"sampler": "tpe", "trials": 7, "folds": 3}}
    info = replace(result.info, leaky=True, cleaning=result.info.cleaning | {"h_freq": None, "ica": "iclabel"})
    text = methods(replace(result, info=info, config=result.config | config))
    for fact in ("regressed on age", "up to 7 trials", "do not hold for a new person"):
        assert fact in text
    assert "low-pass" not in text and "Nobody was in both" not in text
    assert [reference.split()[0] for reference in cited(text)] == ["Akiba", "Pion-Tonachini", "Welch"]


def test_the_flow_counts_each_planted_loss(tmp_path):
    root = RestingDemo(root=str(tmp_path / "cohort"), n_per_group=5, duration=8).write()
    people = pd.read_csv(root / "participants.tsv", sep="\t")
    people.loc[[0, 9], "group"] = None, "other"
    people.to_csv(root / "participants.tsv", sep="\t", index=False, na_rep="n/a")
    next((root / people["participant_id"][1]).rglob("*.edf")).write_bytes(b"broken")
    cohort = BidsDataset(root=str(root), classes=["control", "pd"], skip_broken=True).load()
    result = RunResult.read(RELEASED)  # It scored six people.
    table = flow_table(replace(result, info=replace(result.info, flow=list(map(asdict, cohort.flow)))))
    assert dict(zip(table["Step"], table["People"], strict=True)) == {
        "Found": 10,
        "No value for group": -1,
        "Of another class": -1,
        "Missing or unreadable": -1,
        "In no fold's test set": -1,
        "Scored": 6,
    }


def test_people_are_listed_worst_first_for_every_target():
    rows = pd.DataFrame({"subject": list("abc"), "label": ["HC", "PD", "PD"], "p_PD": [0.2, 0.9, 0.3]})
    table, text = Classes().of(["HC", "PD"]).people(rows.assign(p_HC=1 - rows["p_PD"]))
    assert table[["Person", "Misclassified"]].to_numpy().tolist() == [["c", "yes"], ["a", "no"], ["b", "no"]]
    assert "1 of 3 people" in text
    table, _ = Score().people(rows.assign(label=["20", "25", "30"], predicted=[21.0, 20.0, 32.0]))
    assert table["Error"].tolist() == [-5, 2, 1]
    table, _ = Survival().people(rows.assign(label=["4+", "1", "2"], predicted=[-1.0, 2.0, 0.0]))
    assert table[["Time", "Event"]].to_numpy().tolist() == [[1, "yes"], [2, "yes"], [4, "censored"]]
