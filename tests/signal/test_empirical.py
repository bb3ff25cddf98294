import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.interpolate import CubicSpline
from scipy.signal import argrelextrema

from pdeeg.base.errors import InputError
from pdeeg.signal import iceemdan
from pdeeg.signal.empirical import iceemdan_rows, noise_modes
from pdeeg.signal.reference import ceemdan_with_pyemd
from pdeeg.signal.sifting import first_modes


def white(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def sift(x, n_sifts):
    def upper(y):
        (at,) = argrelextrema(y, np.greater)
        heights = np.r_[max(y[0], y[at[0]]), y[at], max(y[-1], y[at[-1]])]
        return CubicSpline(np.r_[0, at, len(y) - 1], heights, bc_type="natural")(np.arange(len(y)))

    for _ in range(n_sifts):
        x = x - (upper(x) - upper(-x)) / 2
    return x


@pytest.mark.parametrize("n_sifts", [1, 10])
def test_sifting_agrees_with_scipy_splines(n_sifts):
    rows = np.r_[white(20, 301), white(20, 301).cumsum(axis=1) / 10].astype(np.float32)
    expected = [sift(row.astype(float), n_sifts) for row in rows]
    np.testing.assert_allclose(first_modes(rows, n_sifts), expected, atol=1e-4)


def test_imfs_follow_the_improved_algorithm():
    x = white(400).cumsum()
    residue = x
    for imf, modes in zip(iceemdan(x, n_trials=5, n_sifts=3)[:3], noise_modes(400, 5, 0, 3), strict=False):
        trials = residue + 0.2 * residue.std() * np.r_[modes, -modes][:5]
        local_mean = np.mean([trial - sift(trial, 3) for trial in trials], axis=0)
        np.testing.assert_allclose(imf, residue - local_mean, atol=1e-3)
        residue = local_mean


# Both let a neighbouring IMF take part of the slowest tone.
@pytest.mark.parametrize(("backend", "least"), [(iceemdan_rows, 0.9), (ceemdan_with_pyemd, 0.75)])
def test_tones_are_separated_in_order_as_by_pyemd(backend, least):
    tones = np.sin(2 * np.pi * np.outer([40, 10, 2], np.arange(512) / 128))
    (imfs,) = backend(tones.sum(axis=0)[None], n_trials=4, noise=0.05, seed=0, n_sifts=10)
    match = np.corrcoef(tones, imfs[:-1])[:3, 3:]
    assert (match.max(axis=1) > [0.95, 0.95, least]).all()
    assert (np.diff(match.argmax(axis=1)) > 0).all()
    np.testing.assert_allclose(imfs.sum(axis=0), tones.sum(axis=0), atol=1e-12)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(arrays(float, st.integers(2, 99), elements=st.floats(-1e6, 1e6)), st.integers(1, 5), st.sampled_from([0, 0.2]))
def test_imfs_sum_to_any_signal(x, n_trials, noise):
    imfs = iceemdan(x, n_trials=n_trials, noise=noise)
    assert np.isfinite(imfs).all()
    np.testing.assert_allclose(imfs.sum(axis=0), x, atol=1e-8)


def test_only_the_seed_changes_the_result():
    rows = white(3, 8193)
    alone = iceemdan(rows[2], n_trials=34, n_sifts=2, n_jobs=1)
    together = iceemdan_rows(rows, n_trials=34, noise=0.2, seed=0, n_sifts=2, n_jobs=3)
    np.testing.assert_array_equal(together[2], alone)
    assert not np.allclose(iceemdan(rows[2], n_trials=34, n_sifts=2, seed=1)[0], alone[0])


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e-200, 0), (1e200, 0), (1, 1e5)])
def test_unit_and_offset_do_not_matter(scale, offset):
    x = white(501)
    np.testing.assert_allclose(iceemdan(scale * x + offset)[:-1] / scale, iceemdan(x)[:-1], atol=1e-3)


@pytest.mark.parametrize("x", [np.zeros(64), np.full(65, 3), np.arange(64) // 4, np.hanning(64), [1, 2]])
def test_a_trend_is_its_own_only_row(x):
    np.testing.assert_array_equal(iceemdan(x), [x])
    np.testing.assert_array_equal(ceemdan_with_pyemd(np.array([x]))[0], [x])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": [0, np.nan, 1]}, "NaN"),
        ({"x": np.ones((2, 9))}, "one signal"),
        ({"n_trials": 0}, "n_trials"),
        ({"noise": -1}, "noise"),
        ({"noise": 20}, "share"),
        ({"seed": -1}, "seed"),
        ({"n_sifts": 0.5}, "n_sifts"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        iceemdan(**{"x": white(32), **change})
