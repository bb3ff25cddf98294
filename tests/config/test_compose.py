import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdeeg.base.errors import InputError
from pdeeg.config.build import experiment
from pdeeg.config.compose import as_yaml, compose
from pdeeg.config.overrides import sweep


def test_a_model_brings_its_transform_unless_another_is_named():
    assert compose(["model=cwt_cnn"])["choices"]["transform"] == "cwt"
    assert compose(["model=logistic"])["choices"]["transform"] == "bandpower"
    assert compose(["model=vmd_cnn", "transform=cwt"])["choices"]["transform"] == "cwt"
    assert compose(["transform=vmd", "model=logistic"])["choices"]["transform"] == "vmd"


def test_size_changes_model_and_transform_and_a_key_wins_over_it():
    paper = compose(["size=paper", "model.epochs=3"])
    assert (paper["transform"]["n_modes"], paper["model"]["lr"], paper["model"]["epochs"]) == (256, 1e-5, 3)


def test_the_workspace_can_add_and_replace_options(own_workspace):
    (own_workspace / "conf" / "cv").mkdir(parents=True)
    for name in ("mine", "holdout"):
        (own_workspace / "conf" / "cv" / f"{name}.yaml").write_text("_target_: pdeeg.evaluate.splits.Holdout\n")
    assert compose(["cv=mine"])["cv"] == compose(["cv=holdout"])["cv"] == {"_target_": "pdeeg.evaluate.splits.Holdout"}


@given(st.text("abü é()-_/.", min_size=1).map(lambda text: f"/x{text}x"))
def test_a_path_needs_no_second_pair_of_quotes(path):
    assert compose(["data=bids", f"data.root={path}"])["data"]["root"] == path


def test_a_sweep_is_every_combination():
    assert sweep(["model=a,b", "seed=range(0,2)", "data.classes=[x,y]"]) == [
        [f"model={model}", f"seed={seed}", "data.classes=[x,y]"] for model in "ab" for seed in (0, 1)
    ]


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("model=vmd", "There is no model=vmd. Choose from: .*vmd_cnn"),
        ("cv.n_split=3", "Did you mean cv.n_splits"),
        ("sed=3", "Did you mean seed"),
        ("cv.n_splits=1", "cv.n_splits=1 is not valid"),
        ("preprocess.window=long", "preprocess.window=long is not valid"),
        ("model.C=-1", "model cannot be used.*'C'"),
        ("seed=1,2", "Add -m"),
        ("logistic", "Write key=value"),
        ("data=bids", "data.root has no default"),
    ],
)
def test_a_wrong_setting_is_explained(word, message):
    with pytest.raises(InputError, match=message):
        experiment(compose(["model=logistic", word]))


def test_a_config_to_start_from_brings_neither_its_folder_nor_leave_to_overwrite_it(tmp_path):
    (tmp_path / "config.yaml").write_text(as_yaml(compose(["seed=3", "out=first", "overwrite=true"])))
    again = compose(base=tmp_path / "config.yaml")
    assert (again["seed"], again["out"], again["overwrite"]) == (3, None, False)
