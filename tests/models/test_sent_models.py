"""Stored models that someone has edited."""

import json
import shutil
import sys
import zipfile
from pathlib import Path

import pytest
from sklearn.preprocessing import StandardScaler

from pdeeg.base.errors import InputError
from pdeeg.evaluate.result import RunResult
from pdeeg.models.classical import skops_file
from pdeeg.models.classical.skops_file import write_estimator
from pdeeg.models.stored import Pipeline

RELEASED = Path(__file__).parents[1] / "stored" / "format-1" / "logistic"


@pytest.fixture
def model(tmp_path, monkeypatch):
    """A released model, and a module named ``planted`` that must never be imported."""
    (tmp_path / "planted.py").write_text("class Thing: ...\n")
    monkeypatch.syspath_prepend(tmp_path)
    yield shutil.copytree(RELEASED, tmp_path / "run") / "model"
    assert sys.modules.pop("planted", None) is None


def write_skops(model, schema):
    with zipfile.ZipFile(model / "estimator.skops", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("schema.json", schema)


def node(loader, name, **more):
    module, _, attribute = name.rpartition(".")
    return {"__loader__": loader, "__module__": module, "__class__": attribute, "protocol": 2, **more}


@pytest.mark.parametrize("loader", ["ConstructorFromReduceNode", "FunctionNode", "TypeNode"])
@pytest.mark.parametrize(
    "name",
    [
        "pdeeg.models.classical.skops_file.write_estimator",  # A function.
        "pdeeg.models.stored.Path",  # A class that is only imported there.
        "pdeeg.models.stored.Pipeline",  # One of pdeeg's that is no estimator.
        "sklearn.tree._tree.TreeBuilder",  # It starts as a trusted name does.
        "planted.Thing",
    ],
)
def test_a_skops_file_names_only_estimators_and_their_parts(model, loader, name):
    write_skops(model, json.dumps(node(loader, name, content=node("TupleNode", "builtins.tuple", content=[]))))
    with pytest.raises(InputError, match=f"does not trust: {name}"):
        Pipeline.load(model)


def test_a_skops_file_holds_the_kind_that_was_promised(model):
    write_estimator(model / "estimator.skops", StandardScaler())
    with pytest.raises(InputError, match="holds a StandardScaler, not a Tabular"):
        Pipeline.load(model)


def test_a_skops_file_is_neither_endless_nor_huge(model, monkeypatch):
    write_skops(model, "[" * 100_000)
    with pytest.raises(InputError, match=r"damaged.*recursion"):
        Pipeline.load(model)
    monkeypatch.setattr(skops_file, "_MOST_BYTES", 1000)
    with pytest.raises(InputError, match="would unpack to 100,000"):
        Pipeline.load(model)


@pytest.mark.parametrize("name", ["planted.Thing", "pdeeg.models.stored.Pipeline", "pdeeg.base.files.remove"])
@pytest.mark.parametrize("part", ["model", "transform"])
def test_a_pipeline_names_only_a_model_and_a_transform(model, part, name):
    about = json.loads((model / "pipeline.json").read_text())
    about[part] = name if part == "model" else about[part] | {"class": name}
    (model / "pipeline.json").write_text(json.dumps(about))
    with pytest.raises(InputError, match=f"^{name} is (refused|not a)"):
        Pipeline.load(model)


@pytest.mark.parametrize("levels", [100, 100_000])
@pytest.mark.parametrize("file", ["model/pipeline.json", "model/seen.json", "run.json", "metrics.json"])
def test_deep_json_is_refused(model, file, levels):
    (model.parent / file).write_text(f'{{"format": 1, "deep": {"[" * levels}{"]" * levels}}}')
    with pytest.raises(InputError, match=f"{Path(file).name}.*nested"):
        Pipeline.load(model) if file.startswith("model") else RunResult.read(model.parent)
