"""What every file in conf/ must do. A new model or transform is tested here without a line being added."""

import numpy as np
import pytest

from pdeeg.config.build import experiment, inputs
from pdeeg.config.compose import compose
from pdeeg.config.groups import groups
from pdeeg.evaluate.fold import fit
from pdeeg.models.stored import Pipeline
from pdeeg.recipes.settings import study

OPTIONS = groups()
STUDIES = OPTIONS.pop("study", [])
SURVIVAL = ["data=demo_conversion", "target=survival", "target.time=years", "data.n_per_group=12", "data.duration=8"]
NEEDED = {
    "cox": SURVIVAL,
    "bids": ["data.root=x"],
    "features": ["data.root=x"],
    "folder": ["data.root=x"],
    "table": ["data.table=x"],
}
QUICK = {"epochs": 1, "weights": "random", "items_per_person": 2}
SMALL = ["preprocess.channels=[F3,C3,O1,O2]"]


@pytest.mark.parametrize("choice", [f"{group}={option}" for group in OPTIONS for option in OPTIONS[group]])
def test_every_option_builds(choice):
    group, option = choice.split("=")
    built = experiment(compose([choice, *NEEDED.get(option, [])]))
    assert built.choices[group] == option


@pytest.mark.parametrize("name", STUDIES)
def test_every_study_builds(name):
    recipe, lab = study(name, [])
    assert recipe.title
    assert lab.experiment().choices["study"] == name


@pytest.mark.parametrize("name", OPTIONS["transform"])
def test_every_transform_gives_finite_items_for_everyone(name, tiny):
    X = inputs(compose([f"transform={name}", *tiny, *SMALL])).extraction.features
    assert X.load().shape == X.shape
    assert np.isfinite(X.load()).all()
    assert X.load().std(axis=0).max() > 0
    assert X.table["subject"].nunique() == 12


@pytest.mark.parametrize("name", OPTIONS["model"])
def test_every_model_is_seeded_and_survives_a_round_trip(name, tiny, tmp_path):
    words = [f"model={name}", *NEEDED.get(name, tiny), *SMALL]
    keys = compose(words)["model"]
    built = experiment(compose(words + [f"model.{key}={value}" for key, value in QUICK.items() if key in keys]))
    X = built.extraction.features
    model = fit(built.model, X, seed=1)
    found = model.outputs(X.unlabelled())
    assert found.shape == (len(X), len(X.target.columns))
    if X.classes:
        np.testing.assert_allclose(found.sum(axis=1), 1)
    np.testing.assert_array_equal(fit(built.model, X, seed=1).outputs(X), found)

    Pipeline(built.cleaning, built.transform, model, X.classes, target=X.target).save(tmp_path / "model")
    loaded = Pipeline.load(tmp_path / "model")
    assert (loaded.cleaning, loaded.transform) == (built.cleaning, built.transform)
    np.testing.assert_allclose(loaded.model.outputs(X), found, atol=1e-6)
