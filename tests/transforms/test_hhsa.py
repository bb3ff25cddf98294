from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Span
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Windows
from pdeeg.transforms.hhsa import EMPTY, Hhsa, as_shares

CLEANING = Cleaning(("O1",), (), 95.0, 0.5, None, None, 8.0, 0.0, None, 0.1)
TIME = np.arange(760) / 95


def piece(condition, onset, carriers, am=3):
    epochs = (1 + 0.5 * np.cos(2 * np.pi * am * TIME)) * np.cos(2 * np.pi * np.outer(carriers, TIME))
    return Windows(epochs[:, None], onset + 8.0 * np.arange(len(epochs)), Span(onset, 8 * len(epochs), condition))


def blocks(*pieces, **changes):
    recording = SimpleNamespace(cleaning=CLEANING, windows=lambda: iter(pieces))
    return list(Hhsa(**{"n_trials": 2, **changes}).apply(recording))


def test_axes_are_octaves_that_hold_signal():
    _, am, carrier = Hhsa().axes(CLEANING)
    assert carrier.values == (0.707, 1.41, 2.83, 5.66, 11.3, 22.6, 45.3)
    assert am.values == (0, *carrier.values[:-1])
    assert Hhsa().axes(replace(CLEANING, sfreq=512.0))[2].values[-1] == 181
    assert Hhsa().axes(replace(CLEANING, sfreq=512.0, h_freq=45.0))[2] == carrier


@pytest.mark.parametrize("backend", ["pdeeg", pytest.param("pyemd", marks=pytest.mark.slow)])
def test_an_item_holds_log_shares(backend):
    (block,) = blocks(piece("", 0, [20]), backend=backend, noise=0.05)
    shares = np.exp(block.values[0, 0])
    assert shares.sum() == pytest.approx(1, abs=1e-4)
    assert np.argsort(shares, axis=None)[-2:].tolist() == [3 * 7 + 5, 5]  # AM 2-4 Hz, then the trend, of 16-32 Hz
    assert shares[0, 5] == pytest.approx(0.8, abs=0.05)
    assert (block.values[0, 0][np.tril_indices(7, -1)] == EMPTY).all()


def test_a_condition_is_one_item_across_its_spans():
    closed, opened = blocks(piece("closed", 0, [12]), piece("open", 8, [24]), piece("closed", 16, [12, 24]), noise=0)
    assert (closed.span.condition, closed.onsets[0], closed.duration, opened.duration) == ("closed", 0, 24, 8)
    np.testing.assert_allclose(np.exp(closed.values[0, 0]).sum(axis=0)[4:6], [2 / 3, 1 / 3], atol=0.03)


def test_power_is_in_squared_microvolts_only_on_request():
    quiet = piece("a", 0, [20, 20])
    loud = replace(quiet, data=3 * quiet.data[:1], onsets=quiet.onsets[:1])
    (low,), (high,) = (blocks(part, relative=False, noise=0) for part in (quiet, loud))
    assert np.exp(low.values[0, 0, [0, 3], 5]) == pytest.approx([1, 0.25], rel=0.15)
    assert high.values[0, 0, 0, 5] - low.values[0, 0, 0, 5] == pytest.approx(np.log(9), abs=1e-3)
    # A stored description has no such key, and gives shares.
    power = np.exp(high.values)
    np.testing.assert_allclose(np.exp(blocks(loud, noise=0)[0].values), power / power.sum(), atol=1e-5)
    faint = replace(loud, data=loud.data / 5)
    stored = blocks(faint, relative=False, noise=0)[0].values.astype(np.float32).astype(float)
    assert (as_shares(stored)[0, 0][np.tril_indices(7, -1)] == EMPTY).all()
    np.testing.assert_allclose(np.exp(as_shares(stored)), power / power.sum(), atol=1e-4)


def test_the_cap_takes_evenly_spaced_epochs_and_leaves_their_values():
    pieces = piece("a", 0, [10, 11, 12, 13]), piece("b", 32, [20]), piece("a", 40, [14, 15])
    capped, every = (blocks(*pieces, average=False, max_epochs=cap) for cap in (2, None))
    assert [list(block.onsets) for block in capped] == [[8], [32], [40]]
    np.testing.assert_array_equal(capped[0].values[0], every[0].values[1])


@pytest.mark.parametrize(("lowest", "message"), [(0.1, "less than a cycle"), (30, "Nyquist")])
def test_impossible_bands_are_refused(lowest, message):
    with pytest.raises(InputError, match=message):
        Hhsa(lowest=lowest).axes(CLEANING)
