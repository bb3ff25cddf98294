from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import fft
from vmdpy import VMD

from pdeeg.base.errors import InputError
from pdeeg.signal import solve_vmd, vmd
from pdeeg.signal.reference import solve_with_vmdpy, vmd_with_vmdpy

both = pytest.mark.parametrize("decompose", [vmd, vmd_with_vmdpy])
accelerated = partial(vmd, accelerate=True)
every = pytest.mark.parametrize("decompose", [vmd, accelerated, vmd_with_vmdpy])
CENTRES = np.array([0.02, 0.15, 0.35])


def tones(n_times):
    return np.array([[1.0], [0.6], [0.3]]) * np.cos(2 * np.pi * CENTRES[:, None] * np.arange(n_times))


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def distance(found, truth):
    return np.linalg.norm(found - truth) / np.linalg.norm(truth)


@every
@pytest.mark.parametrize("n_times", [600, 601])
def test_recovers_planted_tones(decompose, n_times):
    truth = tones(n_times)
    modes, centres = decompose(truth.sum(axis=0), 3)
    assert modes.shape == truth.shape
    assert_allclose(centres, CENTRES, atol=1e-3)
    assert_allclose(modes[:, 100:-100], truth[:, 100:-100], atol=2e-3)


@pytest.mark.parametrize(("n_modes", "alpha", "tau"), [(1, 2000, 0), (5, 2000, 0), (24, 500, 0), (4, 200, 0.5)])
def test_matches_vmdpy_at_equal_iterations(n_modes, alpha, tau):
    x = noise(150).cumsum()
    expected, _, history = VMD(x, alpha, tau, n_modes, 0, 1, 0.0)
    order = np.argsort(history[-1])
    modes, centres = vmd(x, n_modes, alpha=alpha, tau=tau, tol=0, max_iter=len(history) - 1)
    assert_allclose(centres, history[-1, order], atol=1e-9)
    # vmdpy fills the Nyquist bin, which is zero for a mirrored signal, with a copy of its neighbour.
    alternating = (-1.0) ** np.arange(len(x))
    error = modes - expected[order]
    assert_allclose(error - np.outer(error @ alternating / len(x), alternating), 0, atol=1e-8)
    assert distance(modes, expected[order]) < 0.01


@pytest.mark.parametrize("max_iter", [1, 2, 7])
def test_early_iterations_match_vmdpy(max_iter):
    x = noise(64)
    history = VMD(x, 2000, 0, 3, 0, 1, 0.0)[2]
    assert_allclose(vmd(x, 3, tol=0, max_iter=max_iter)[1], np.sort(history[max_iter]), atol=1e-12)


def test_stops_at_the_first_iteration_within_tolerance():
    x, tol = tones(300).sum(axis=0) + 50, 1e-5
    iterates = np.array([vmd(x, 3, tol=0, max_iter=n)[0] for n in range(1, 30)])
    changes = (fft.dct(np.diff(iterates, axis=0)) ** 2).sum(axis=(1, 2))
    last = 1 + np.flatnonzero(changes < tol * (fft.dct(x - x.mean()) ** 2).sum())[0]
    assert_allclose(vmd(x, 3, tol=tol)[0], iterates[last], atol=1e-10)


@pytest.mark.parametrize("max_iter", [1, 7, 520])
def test_vmdpy_runs_as_many_iterations_as_asked(max_iter):
    x = noise(64).cumsum()
    found, expected = (split(x, 12, tol=0, max_iter=max_iter)[1] for split in (vmd_with_vmdpy, vmd))
    assert_allclose(found, expected, atol=1e-10)


@pytest.mark.parametrize("solve", [solve_vmd, partial(solve_vmd, accelerate=True), solve_with_vmdpy])
def test_says_which_signals_reached_the_limit(solve):
    x = np.stack([np.zeros(200), tones(200).sum(axis=0), noise(200)])
    settings = {"alpha": 2000, "tau": 0, "tol": 1e-9}
    assert solve(x, 3, max_iter=22, **settings).converged.tolist() == [True, True, False]
    assert solve(x, 3, max_iter=498, **settings).converged.all()


@pytest.mark.parametrize(("n_modes", "alpha"), [(4, 2000), (16, 4096), (32, 16384), (64, 65536)])
def test_acceleration_finds_the_limit_of_the_plain_iteration(n_modes, alpha):
    x = noise(20, 256).cumsum(axis=1) + 2 * noise(20, 256, seed=1)
    x -= x.mean(axis=1, keepdims=True)
    limit = vmd(x, n_modes, alpha=alpha, tol=1e-13, max_iter=5000)[0]
    found = solve_vmd(x, n_modes, alpha=alpha, accelerate=True, max_iter=100)
    errors = np.array(list(map(distance, found.modes, limit)))
    assert found.converged.all()
    assert np.median(errors) < 0.005
    assert (errors < 0.05).mean() >= 0.85


@given(st.integers(2, 140), st.integers(1, 12), st.sampled_from([50, 2000, 1e5]), st.integers(0, 99))
def test_accelerated_modes_satisfy_the_equations_of_vmd(n_times, n_modes, alpha, seed):
    x = noise(n_times, seed=seed)
    modes, centres, converged = solve_vmd(x, n_modes, alpha=alpha, tol=1e-9, max_iter=5000, accelerate=True)
    assert converged
    spectra, freqs = fft.dct(modes), np.arange(n_times) / (2 * n_times)
    left_by_others = fft.dct(x) - spectra.sum(axis=0) + spectra
    assert distance(left_by_others / (1 + alpha * (freqs - centres[:, None]) ** 2), spectra) < 2e-3
    power = spectra**2
    assert_allclose((power @ freqs - power.sum(axis=1) * centres) / power.sum(), 0, atol=1e-4)


def test_acceleration_leaves_the_dual_ascent_alone():
    x = noise(100)
    assert_array_equal(accelerated(x, 4, tau=0.5)[0], vmd(x, 4, tau=0.5)[0])


def test_dual_ascent_makes_the_modes_sum_to_the_signal():
    x = noise(200)
    assert distance(vmd(x, 6, alpha=200)[0].sum(axis=0), x) > 0.01
    assert distance(vmd(x, 6, alpha=200, tau=1, tol=0)[0].sum(axis=0), x) < 1e-9


@both
@pytest.mark.parametrize("unit", [1e-6, -1e6, 1e-200, 1e200])
def test_units_do_not_matter(decompose, unit):
    x = tones(200).sum(axis=0) + 0.1 * noise(200)
    modes, centres = decompose(x, 3)
    scaled_modes, scaled_centres = decompose(x * unit, 3)
    assert_allclose(scaled_modes / unit, modes, atol=1e-9)
    assert_allclose(scaled_centres, centres, atol=1e-9)


@every
@pytest.mark.parametrize("level", [0.0, -3.7])
def test_flat_channel_goes_into_the_first_mode(decompose, level):
    x = np.stack([np.full(101, level), tones(101).sum(axis=0)])
    modes, centres = decompose(x, 3)
    assert_array_equal(modes[0], [x[0], np.zeros(101), np.zeros(101)])
    assert_allclose(centres[0], [0, 1 / 6, 1 / 3])
    assert_allclose(modes[1], decompose(x[1], 3)[0], atol=1e-12)


@every
@pytest.mark.parametrize("dtype", [np.int16, np.uint8, np.float32, np.float64, ">f8"])
def test_takes_any_real_array_and_leaves_it_alone(decompose, dtype):
    x = np.asfortranarray((120 + 50 * tones(240)).astype(dtype))[:, ::2]
    x.flags.writeable = False
    before = x.copy()
    found = decompose(x, 2)[0]
    assert found.dtype == (np.float32 if decompose is accelerated and dtype == np.float32 else np.float64)
    rounding = 2 * np.finfo(np.float32).eps if found.dtype == np.float32 else 0
    assert_allclose(found, decompose(before.astype(float), 2)[0], rtol=rounding)
    assert_array_equal(x, before)


@pytest.mark.parametrize("decompose", [vmd, accelerated])
def test_threads_do_not_change_the_result(decompose):
    x = noise(3, 11, 401)
    expected = decompose(x, 32, max_iter=30, n_jobs=1)
    for n_jobs in (None, 3, -2):
        for found, wanted in zip(decompose(x, 32, max_iter=30, n_jobs=n_jobs), expected, strict=True):
            assert_array_equal(found, wanted)
    assert_allclose(expected[0][2, 10], decompose(x[2, 10], 32, max_iter=30)[0], atol=1e-12)


def test_reference_agrees_on_a_batch_at_the_default_tolerance():
    x = 1e-5 * (tones(300).sum(axis=0) + 0.05 * noise(2, 2, 300))
    (modes, centres), (expected, expected_centres) = vmd(x, 3), vmd_with_vmdpy(x, 3)
    assert distance(modes, expected) < 0.01
    assert_allclose(centres, expected_centres, atol=1e-4)


@given(st.lists(st.integers(0, 3), max_size=2), st.integers(2, 140), st.integers(1, 12), st.integers(0, 99))
def test_modes_are_ordered_by_their_own_centres_and_explain_the_signal(batch, n_times, n_modes, seed):
    x = noise(*batch, n_times, seed=seed)
    modes, centres = vmd(x, n_modes, max_iter=20)
    assert modes.shape == (*batch, n_modes, n_times)
    assert centres.shape == (*batch, n_modes)
    assert (np.diff(centres) >= 0).all()
    assert ((centres >= 0) & (centres < 0.5)).all()
    power = fft.dct(modes) ** 2
    assert_allclose(power @ (np.arange(n_times) / (2 * n_times)) / power.sum(axis=-1), centres, atol=1e-9)
    assert (np.linalg.norm(x - modes.sum(axis=-2), axis=-1) <= np.linalg.norm(x, axis=-1)).all()


@given(st.integers(2, 140), st.integers(1, 6), st.integers(0, 99))
def test_reversing_time_reverses_the_modes(n_times, n_modes, seed):
    x = noise(n_times, seed=seed)
    assert_allclose(vmd(x[::-1], n_modes, max_iter=10)[0][:, ::-1], vmd(x, n_modes, max_iter=10)[0], atol=1e-8)


@both
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("n_modes", 0),
        ("n_modes", 2.5),
        ("n_modes", True),
        ("alpha", 0),
        ("alpha", np.inf),
        ("alpha", "2000"),
        ("tau", -1),
        ("tau", 4),
        ("tol", np.nan),
        ("max_iter", 0),
        ("n_jobs", 0),
    ],
)
def test_bad_setting_is_named(decompose, name, value):
    with pytest.raises(InputError, match=f"^{name} must"):
        decompose(noise(50), **{"n_modes": 2, name: value})
