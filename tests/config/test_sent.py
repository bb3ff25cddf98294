"""A run's config.yaml may come from anyone."""

import copy
import json
import sys
from functools import cache

import pytest
import yaml

from pdeeg.base.errors import InputError
from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.config.groups import groups

# Importing it leaves a mark beside it.
THIRD_PARTY = """
from pathlib import Path
from sklearn.linear_model import LogisticRegression

Path(__file__).with_suffix(".imported").touch()

class Model(LogisticRegression):
    pass
"""
SLURM = {"_target_": "pdeeg.base.slurm.Slurm", "setup": ["echo theirs"]}
LOGISTIC = {"_target_": "sklearn.linear_model.LogisticRegression"}

composed = cache(compose)


@pytest.fixture
def send(tmp_path):
    def write(changes, words=("model=logistic",)):
        config = copy.deepcopy(composed(tuple(words)))
        for key, value in changes.items():
            *parents, last = key.split(".")
            section = config
            for parent in parents:
                section = section.setdefault(parent, {})
            section[last] = value
        (tmp_path / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
        return tmp_path / "config.yaml"

    return write


@pytest.fixture
def mark(tmp_path, monkeypatch):
    (tmp_path / "third.py").write_text(THIRD_PARTY)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path / "third.imported"
    sys.modules.pop("third", None)


@pytest.mark.parametrize("command", [["train"], ["audit"], ["inspect"], ["simulate", "new"]])
def test_no_command_imports_an_unknown_class(pdeeg, send, mark, command, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    done = pdeeg(*command, "--from", send({"data._target_": "third.Model"}))
    assert (done.code, "third.Model is refused" in done.err, mark.exists()) == (1, True, False)


@pytest.mark.parametrize("key", ["model", "model.C", "tabular.reducer", "cv", "seed", "audit.x", "search.space.model"])
def test_an_unknown_class_is_refused_at_any_key(send, mark, key):
    for value in ({"_target_": "third.Model"}, [{"_target_": "third.Model"}]):
        with pytest.raises(InputError, match=r"third\.Model"):
            compose(base=send({key: value}))
    assert not mark.exists()


@pytest.mark.parametrize(
    ("key", "name"),
    [
        ("model", "pdeeg.base.slurm.Slurm"),
        ("model", "pdeeg.search.model.Search"),
        ("model", "pdeeg.predict.predictor.Predictor"),
        ("model", "sklearn.preprocessing.StandardScaler"),
        ("model", "sklearn.model_selection.GridSearchCV"),
        ("model.C", "pdeeg.base.files.Path"),
        ("model.C", "pdeeg.base.files.remove"),
        ("model.C", "pdeeg.__main__.main"),
        ("model.C", "sklearn.pipeline.Parallel"),
        ("transform", "pdeeg.evaluate.splits.Holdout"),
        ("data.label", "pdeeg.data.bids.BidsDataset"),
    ],
)
def test_a_known_package_gives_only_the_kind_that_belongs_there(send, key, name):
    with pytest.raises(InputError, match=name):
        compose(base=send({key: {"_target_": name}}))


@pytest.mark.parametrize("text", ["${oc.env:SECRET}", r"\${oc.env:SECRET}", r"\\${oc.env:SECRET}", "${oc.env:SECRET"])
def test_nothing_is_resolved_even_through_the_users_own_words(send, monkeypatch, text):
    monkeypatch.setenv("SECRET", "s3cret")
    path = send({"name": text})
    config = compose(["data.label=${name}", "model.C=${oc.decode:'2'}"], path)
    assert (config["name"], config["data"]["label"], config["model"]["C"]) == (text, text, 2)
    with pytest.raises(InputError) as error:
        experiment(compose(["seed=${oc.decode:${name}}"], path))
    assert "s3cret" not in str(error.value)


def test_it_chooses_no_machine_database_or_folder(send, tmp_path):
    theirs = {"compute": SLURM, "search.storage": "sqlite:///theirs.db", "data.root": str(tmp_path / "new")}
    path = send(theirs | {"out": "theirs", "overwrite": True}, ["model=logistic", "search=tpe"])
    built = experiment(compose(base=path))
    assert type(built.compute).__name__ == "Compute"
    assert (built.model.storage, built.data.root, built.out, built.overwrite) == (None, None, None, False)

    built = experiment(compose(["compute=slurm", "search.storage=sqlite:///mine.db", "data.root=mine"], path))
    assert (type(built.compute).__name__, built.compute.setup, built.choices["compute"]) == ("Slurm", (), "slurm")
    assert (built.model.storage, built.data.root) == ("sqlite:///mine.db", "mine")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"choices.model": "x/../../../elsewhere"}, "plain name"),
        ({"model": {"_target_": "sklearn.pipeline.Pipeline", "steps": [["a", LOGISTIC]], "memory": "m"}}, "pickles"),
        ({"search.space": {"model.a\nb.memory": ["m"]}}, "pickles"),
        ({"data.root": r"\\host\share"}, "another host"),
    ],
)
def test_other_ways_out_are_refused(send, changes, message):
    with pytest.raises(InputError, match=message):
        compose(base=send(changes))


@pytest.mark.parametrize("way", ["conf", "words", "variable", "stage"])
def test_the_user_can_vouch_for_a_class(send, mark, own_workspace, monkeypatch, way):
    path, words = send({"model._target_": "third.Model"}), []
    (own_workspace / "conf" / "model").mkdir(parents=True)
    (own_workspace / "conf" / "model" / "old.yaml").write_text("# _target_: third.Model\n")
    with pytest.raises(InputError, match=r"PDEEG_TRUST=third\.Model"):
        compose(base=path)
    if way == "conf":
        (own_workspace / "conf" / "model" / "mine.yaml").write_text("_target_: third.Model\n")
    elif way == "words":
        words = ["model._target_=third.Model"]
    elif way == "variable":
        monkeypatch.setenv("PDEEG_TRUST", "other, third")
    else:
        (own_workspace / "pipeline" / "configs").mkdir(parents=True)
        path = path.rename(own_workspace / "pipeline" / "configs" / "mine.yaml")
    assert type(experiment(compose(words, path)).model.estimator).__module__ == "third"


@pytest.mark.slow
@pytest.mark.parametrize("group", ["model", "transform", "data", "cv", "search"])
def test_every_config_of_pdeegs_own_comes_back_unchanged(send, group):
    needed = {name: ["data.root=x"] for name in ("bids", "features", "folder")} | {"table": ["data.table=x"]}
    for option in groups()[group]:
        words = ("model=logistic", f"{group}={option}", *needed.get(option, []))
        assert compose(base=send({}, words)) == composed(words)


@pytest.mark.slow
def test_a_runs_folder_brings_no_plugins_or_configs(pdeeg, home, tiny, tmp_path, monkeypatch):
    run = tmp_path / "run"
    assert pdeeg("train", "model=logistic", "cv.n_splits=2", "final_fit=false", *tiny, f"out={run}").code == 0
    for folder in (run, run / "inner"):
        (folder / "conf").mkdir(parents=True)
        (folder / "conf" / "x.yaml").write_text("_target_: third.Model\n")
    about = json.loads((run / "run.json").read_text())
    (run / "run.json").write_text(json.dumps(about | {"directory": str(run / "inner")}))
    config = (run / "config.yaml").read_text()
    monkeypatch.delenv("PDEEG_HOME")
    monkeypatch.chdir(run)
    for name, message in (("third.Model", "is refused"), ("pdeeg.plugins.theirs.Model", "part of a run")):
        (run / "config.yaml").write_text(config.replace(LOGISTIC["_target_"], name))
        assert message in pdeeg("explain", ".").err
    assert "part of a run" in pdeeg("train", "--cfg").err
