from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest

from pdeeg.config.build import experiment, inputs
from pdeeg.config.compose import compose
from pdeeg.data.recording import Recording
from pdeeg.explain.command import held_out
from pdeeg.models.stored import describe_transform, restore_transform
from pdeeg.runs.train import train
from pdeeg.signal import vmd
from pdeeg.transforms.cache import entry_key
from pdeeg.transforms.vmd import Vmd

RELEASED = {**asdict(Vmd()), "max_iter": 5, "backend": "pdeeg"}


def stored(**settings):
    about = {"class": "pdeeg.transforms.vmd.Vmd", "version": 1, "settings": RELEASED | settings}
    return restore_transform(about, Path("model"))


@pytest.mark.parametrize(("cohort", "label"), [("dementia-rest", "Group"), ("pd-iowa", "GROUP")])
def test_default_modes_are_converged_on_real_eeg(real_data, cohort, label):
    built = inputs(compose(["transform=vmd", "data=bids", f"data.root={real_data / cohort}", f"data.label={label}"]))
    assert built.transform == Vmd()
    x = next(Recording(built.cohort.sources[0], built.cleaning).windows()).data[:4, :10]
    x = (x - x.mean(axis=-1, keepdims=True)).reshape(40, -1)
    limit = vmd(x, 32, alpha=built.transform.alpha, tol=1e-13, max_iter=5000)[0]
    found, _ = built.transform.decompose(x, built.cleaning)
    errors = np.linalg.norm(found - limit, axis=(1, 2)) / np.linalg.norm(limit, axis=(1, 2))
    assert errors.mean() < 0.05
    assert (errors < 0.05).mean() >= 0.9


@pytest.mark.parametrize("layout", ["planes", "squares"])
def test_reaching_the_limit_is_reported_also_from_the_cache(tiny, layout):
    def messages(*words):
        built = inputs(
            compose(["transform=vmd", *tiny, "preprocess.channels=[O1]", f"transform.layout={layout}", *words])
        )
        return [notice.message for notice in built.extraction.notices if notice.code == "vmd_unconverged"]

    (message,) = messages("transform.max_iter=5")
    assert "limit of 5 iterations in 96 of 96 signals" in message
    assert messages("transform.max_iter=5") == [message]
    assert not messages()
    assert not messages("transform.max_iter=5", "transform.tol=0")


def test_a_stored_model_keeps_its_iterations(tiny):
    cleaning = inputs(compose(tiny)).cleaning
    x = np.random.default_rng(0).standard_normal((2, 128))
    for max_iter in (5, 60):
        expected = vmd(x, 32, alpha=16384, max_iter=max_iter)[0]
        np.testing.assert_array_equal(stored(max_iter=max_iter).decompose(x, cleaning)[0], expected)


def test_a_model_stored_when_vmdpy_ignored_the_limit_keeps_vmdpys_own():
    assert stored(backend="vmdpy").max_iter == 498
    limited = Vmd(backend="vmdpy", max_iter=5)
    assert restore_transform(describe_transform(limited), Path("model")) == limited


def test_only_what_vmdpy_cached_without_the_limit_is_computed_again(tiny, monkeypatch):
    built = inputs(compose(tiny))
    recording, plain = Recording(built.cohort.sources[0], built.cleaning), Vmd(**RELEASED)

    def keys():
        return [entry_key("signal", recording, transform) for transform in (plain, replace(plain, backend="vmdpy"))]

    now = keys()
    monkeypatch.setattr(Vmd, "stamp", lambda self: 1)
    assert [key == then for key, then in zip(now, keys(), strict=True)] == [True, False]


def test_a_run_stored_when_vmdpy_ignored_the_limit_is_explained_on_its_own_images(tiny, home):
    words = [*tiny, "transform=vmd", "model=logistic", "preprocess.channels=[O1]", "final_fit=false"]
    words += ["transform.backend=vmdpy", "transform.n_modes=2", "transform.tol=1e-3"]
    made = experiment(compose([*words, "transform.max_iter=498"]))
    run = train(made)
    assert run.result.info.transform_stamp == 2
    old = replace(run, result=replace(run.result, info=replace(run.result.info, transform_stamp=1)))
    named = experiment(compose([*words, "transform.max_iter=1"]))
    expected = held_out(made, run)[0].X.load()
    np.testing.assert_array_equal(held_out(named, old)[0].X.load(), expected)
    assert not np.array_equal(held_out(named, run)[0].X.load(), expected)
