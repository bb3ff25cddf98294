import pytest

from pdeeg.base.errors import InputError
from pdeeg.config.build import experiment
from pdeeg.config.compose import as_yaml, compose
from pdeeg.config.groups import groups, packaged
from pdeeg.recipes.settings import study
from pdeeg.search.space import Range, apply, current, grid

FILES = sorted((packaged() / "search" / "spaces").glob("[mt]*/*.yaml"))


def search(*words):
    return experiment(compose(["model=logistic", "search=tpe", *words])).model


@pytest.mark.slow
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_every_space_builds_and_reaches_its_model(path):
    choices = {"model": "logistic", path.parent.name: path.stem}
    choices |= {"target": "survival"} if path.stem == "cox" else {}
    built = experiment(compose(["search=grid", *(f"{group}={option}" for group, option in choices.items())])).model
    assert any(key.startswith(path.parent.name) for key in built.space)
    for key, values in grid(built.space).items():
        for value in values:
            model, transform = apply({key: value}, built.model, built.transform)
            assert current(model, transform or built.transform)[key] == value


def test_every_model_that_does_not_tune_itself_has_a_space():
    assert set(groups()["model"]) - {path.stem for path in FILES} <= {"auto"}
    assert groups()["search"] == ["grid", "none", "tpe"]


def test_the_workspace_and_the_command_line_change_a_space(own_workspace):
    assert list(search("model.C=3").space) == ["transform.relative"]
    assert search("~search.space.transform", "search.space.model.C={low:1,high:9}").space == {"model.C": Range(1, 9)}
    path = own_workspace / "conf" / "search" / "spaces" / "model" / "logistic.yaml"
    path.parent.mkdir(parents=True)
    path.write_text("tabular:\n  items_per_person: [4, null]\n")
    assert search().space == {"transform.relative": [True, False], "tabular.items_per_person": [4, None]}


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("search.space.model.c=[1]", "Did you mean search.space.model.C"),
        ("search.space.model.C=[-1]", "holds -1"),
        ("search.space.model.C=3", "must be a list"),
        ("search.space.model.C={low:0,high:1,log:true}", "above 0"),
        ("search.space.transform.relative={low:0,high:1}", "features computed"),
        ("search.space={}", "nothing to search"),
        ("search.trails=3", "Did you mean search.trials"),
        ("search.trials=null", "no end"),
    ],
)
def test_mistakes_are_named(word, message):
    with pytest.raises(InputError, match=message):
        search(word)


def test_settings_need_a_search():
    with pytest.raises(InputError, match="Add search=tpe"):
        experiment(compose(["model=logistic", "search.trials=3"]))


@pytest.mark.parametrize("url", ["nodriver://me:s3@cret@/db", "nodriver:///db?password=s3cret"])
def test_a_password_is_used_but_never_shown(url, monkeypatch):
    from pdeeg.runs.train import describe

    words = ["model=logistic", "search=tpe", f"search.storage={url}"]
    monkeypatch.setattr("sys.argv", ["pdeeg", *words])
    built = experiment(compose(words))
    assert built.model.storage == url
    with pytest.raises(InputError, match="cannot be used") as error:
        built.model.check(())
    assert "cret" not in f"{built.config} {as_yaml(compose(words))} {describe(built)} {error.value}"


@pytest.mark.slow
def test_the_sleep_study_searches_the_grid_of_its_paper():
    _, lab = study("sleep_mci", ["search=grid", "size=paper"])
    for model in ("cwt_cnn", "vmd_cnn"):
        built = lab.experiment({"model": model}).model
        assert list(built.space) == ["model.epochs", "model.optimizer", "model.lr", "model.batch_size"]
        assert all(current(built.model, None)[key] in values for key, values in built.space.items())


def test_the_members_of_auto_are_searched_one_by_one():
    own = "search.space.model.members.absolute.transform.relative=[true]"
    built = search("model=auto_windows", "model.members.forest=null", "model.members.linear.estimator.C=2", own)
    assert {key.split(".")[2] for key in built.space if "members" in key} == set(built.model.members) - {
        "forest",
        "linear",
    }
    changes = {"model.members.absolute.estimator.C": 5.0, "model.members.absolute.transform.relative": True}
    model, transform = apply(changes, built.model, built.transform)
    assert (model.members["absolute"].estimator.C, model.members["absolute"].transform.relative) == (5.0, True)
    assert (model.members["linear"].estimator.C, built.model.members["absolute"].estimator.C) == (2, 0.01)
    assert transform is None
