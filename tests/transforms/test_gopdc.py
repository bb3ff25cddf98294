from dataclasses import replace

import numpy as np
import pytest

from pdeeg.base.errors import InputError
from pdeeg.config.build import inputs
from pdeeg.config.compose import compose
from pdeeg.data.recording import Recording
from pdeeg.signal import gopdc
from pdeeg.transforms.gopdc import Gopdc, by_band


@pytest.fixture
def build(tiny):
    return lambda *words: inputs(compose([*tiny, "transform=gopdc", "preprocess.channels=[F3,C3,O1,O2]", *words]))


def first_blocks(built):
    return list(built.transform.apply(Recording(built.cohort.sources[0], built.cleaning)))


def test_an_item_is_the_mean_over_windows_and_a_band(build):
    built = build("transform.band_pass=false")
    (block,) = first_blocks(built)
    (windows,) = Recording(built.cohort.sources[0], built.cleaning).windows()
    alpha = np.mean([gopdc(x, built.cleaning.sfreq, np.arange(8.25, 13, 0.5)) for x in windows.data], axis=(0, 1))
    np.testing.assert_allclose(block.values[0, 1], alpha)


def test_a_long_span_gives_several_items(build):
    assert [block.onsets[0] for block in first_blocks(build("transform.stretch=12"))] == [0, 10, 20]


def test_both_layouts_hold_the_same_connections(build):
    stack, images = (build(word).extraction.features for word in ("model=logistic", "model=vgg16"))
    assert (stack.shape, images.shape) == ((12, 4, 4, 4), (48, 4, 4))
    table = by_band(stack, stack.load())
    assert table.equals(by_band(images, images.load()))
    assert table.loc[tuple(stack.table.loc[0, ["subject", "label"]]), ("beta", "F3", "O1")] == stack.load()[0, 2, 0, 2]


def test_band_passed_fits_are_solvable_and_differ(build):
    plain, filtered = (first_blocks(build(f"transform.band_pass={on}"))[0].values for on in (False, True))
    assert ((filtered >= 0) & (filtered <= 0.5)).all()
    assert not np.allclose(plain, filtered, rtol=0.1)


def test_bands_are_filtered_by_default_but_not_for_a_description_without_the_key(build):
    assert build().transform.band_pass
    assert Gopdc() == replace(build("transform.band_pass=false").transform, bands=Gopdc().bands)


@pytest.mark.parametrize(("sfreq", "average"), [(128, False), (128, True), (1000, True)])
def test_a_planted_flow_survives_the_band_pass(build, sfreq, average):
    x, delay = np.random.default_rng(0).normal(size=(8, 60 * sfreq)), sfreq // 64
    x[5, delay:] += 0.8 * x[2, :-delay]
    x -= average * x.mean(axis=0)
    transform, cleaning = Gopdc(band_pass=True, bands={"beta": (13, 30)}), replace(build().cleaning, sfreq=sfreq)
    (flow,) = np.mean([transform.flow(window, cleaning) for window in np.split(x, 6, axis=1)], axis=0)
    assert np.unravel_index(flow.argmax(), flow.shape) == (5, 2)


def test_rounding_hardly_moves_a_band_passed_fit(build):
    built = build()
    x = next(Recording(built.cohort.sources[0], built.cleaning).windows()).data[0]
    exact, rounded = (built.transform.flow(one, built.cleaning) for one in (x, x.astype(np.float32).astype(float)))
    np.testing.assert_allclose(rounded, exact, atol=1e-3 * exact.max())


@pytest.mark.parametrize(
    ("word", "message"), [("preprocess.channels=[O1]", "2 or more channels"), ("transform.order=200", "too short")]
)
def test_what_cannot_be_fitted_is_refused_at_once(build, word, message):
    with pytest.raises(InputError, match=message):
        build(word).check()
