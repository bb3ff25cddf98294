import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdeeg.base.errors import InputError
from pdeeg.signal import gopdc, mvar_order

SFREQ, FREQS = 100.0, np.arange(1.0, 50)
EDGES = {(1, 0), (2, 0), (3, 0), (4, 3), (3, 4)}  # Target, source
NOISE = np.array([10, 5, 1, 1.5, 2])


def true_lags():
    A, q = np.zeros((3, 5, 5)), np.sqrt(2)
    A[0, 0, 0], A[1, 0, 0], A[1, 1, 0], A[2, 2, 0], A[1, 3, 0] = 0.95 * q, -0.9025, 0.5, -0.4, -0.5
    A[0, 3:, 3:] = 0.25 * q * np.array([[1, 1], [-1, 1]])
    return A


@pytest.fixture(scope="module")
def x():
    A, y = true_lags(), np.random.default_rng(0).normal(0, NOISE, (20_000, 5))
    for t in range(3, len(y)):
        y[t] += A[0] @ y[t - 1] + A[1] @ y[t - 2] + A[2] @ y[t - 3]
    return y[500:].T


def by_formula(lags, variances):
    flows = []
    for f in FREQS:
        A = np.eye(5) - sum(a * np.exp(-2j * np.pi * f * r / SFREQ) for r, a in enumerate(lags, 1))
        flows.append(abs(A.real * A.imag) / np.outer(variances, (1 / variances) @ abs(A) ** 2) * (1 - np.eye(5)))
    return np.array(flows)


def test_exactly_the_five_edges_are_found(x):
    flow = gopdc(x, SFREQ, FREQS).mean(axis=0)
    assert mvar_order(x) == 3
    assert set(zip(*np.nonzero(flow > 0.001), strict=True)) == EDGES
    np.testing.assert_allclose(flow, by_formula(true_lags(), NOISE**2).mean(axis=0), rtol=0.15, atol=5e-4)


@pytest.mark.parametrize("order", [1, 4])
def test_it_equals_plain_least_squares(x, order):
    y = x[:, :400] - x[:, :400].mean(axis=1, keepdims=True)
    past = np.vstack([y[:, order - lag : -lag] for lag in range(1, order + 1)]).T
    weights, squares = np.linalg.lstsq(past, y[:, order:].T)[:2]
    expected = by_formula(weights.reshape(order, 5, 5).swapaxes(1, 2), squares)
    np.testing.assert_allclose(gopdc(y, SFREQ, FREQS, order=order), expected, atol=1e-7)


@given(st.lists(st.floats(-12, 12), min_size=5, max_size=5), st.booleans())
def test_the_units_of_a_channel_do_not_matter(x, exponents, average):
    y = x[:, :1000] - average * x[:, :1000].mean(axis=0)
    scaled = y * 10 ** np.array(exponents)[:, None]
    np.testing.assert_allclose(gopdc(scaled, SFREQ, FREQS), gopdc(y, SFREQ, FREQS), atol=1e-7)


def test_an_edge_survives_an_average_reference_and_its_rounding():
    y = np.random.default_rng(0).normal(size=(12, 6000))
    y[7, 2:] += 0.8 * y[2, :-2]
    y -= y.mean(axis=0)
    flow = gopdc(y, SFREQ, FREQS).mean(axis=0)
    assert flow[7, 2] > 10 * np.sort(flow.ravel())[-2]
    np.testing.assert_allclose(gopdc(y.astype(np.float32), SFREQ, FREQS).mean(axis=0), flow, atol=1e-5)


def test_a_flat_channel_has_no_flow_and_changes_no_other(x):
    flow = gopdc(np.vstack([np.full(1000, 0.1), x[:, :1000]]), SFREQ, FREQS)
    assert not flow[:, 0].any() and not flow[:, :, 0].any()
    np.testing.assert_allclose(flow[:, 1:, 1:], gopdc(x[:, :1000], SFREQ, FREQS))


@pytest.mark.parametrize(
    ("part", "order", "message"),
    [(np.s_[0], None, "n_channels, n_times"), (np.s_[:, :40], 3, "needs 48 samples"), (np.s_[:], 0, "order must")],
)
def test_bad_input_is_named(x, part, order, message):
    with pytest.raises(InputError, match=message):
        gopdc(x[part], SFREQ, FREQS, order=order)
