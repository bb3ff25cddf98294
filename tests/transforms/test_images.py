from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Span
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Windows
from pdeeg.transforms import images
from pdeeg.transforms.cwt import Cwt
from pdeeg.transforms.vmd import Vmd

SFREQ = 128
TIMES = np.arange(4 * SFREQ) / SFREQ
CLEANING = Cleaning(("O1", "O2"), (), SFREQ, 0.5, 45.0, None, 4.0, 0.0, None, 0.0)

each_kind = pytest.mark.parametrize("kind", [Vmd, Cwt])
each_layout = pytest.mark.parametrize("layout", ["planes", "squares"])


def noise(seed=0, n_windows=2):
    return np.random.default_rng(seed).normal(size=(n_windows, 2, len(TIMES)))


def tone(hertz):
    return 20 * np.sin(2 * np.pi * hertz * TIMES)


def items(transform, data, cleaning=CLEANING):
    """Transform windows (n_windows, n_channels, n_times) that start every 10 s."""
    windows = Windows(data, 10.0 * np.arange(len(data)), Span(0.0, 10.0 * len(data)))
    blocks = list(transform.apply(SimpleNamespace(cleaning=cleaning, windows=lambda: [windows])))
    values = np.concatenate([block.values for block in blocks]).astype(float)
    axes = transform.axes(cleaning)
    assert values.shape[1:] == tuple(map(len, axes))
    if blocks[0].row_freqs is None:
        hertz = np.broadcast_to(axes[-2].values, values.shape[:-1])
    else:
        hertz = np.concatenate([block.row_freqs for block in blocks])
    return SimpleNamespace(
        values=values,
        hertz=hertz,
        onsets=np.concatenate([block.onsets for block in blocks]),
        channels=np.array([name for block in blocks for name in block.channels or ()]),
    )


@each_kind
@given(first=st.floats(4, 40), second=st.floats(4, 40))
def test_a_tone_is_brightest_in_the_row_of_its_frequency(kind, first, second):
    found = items(kind(), noise(n_windows=1) + np.stack([tone(first), tone(second)]))
    rows = found.values[0].mean(axis=-1).argmax(axis=-1)
    # Half the step between two wavelets is 6%.
    assert found.hertz[0, [0, 1], rows] == pytest.approx([first, second], rel=0.08)
    assert (np.diff(found.hertz) >= 0).all()


@each_kind
def test_a_burst_is_brightest_in_its_window_channel_and_column(kind):
    data = noise()
    data[1, 0] += tone(20) * (abs(TIMES - 2.75) < 0.25)
    transform = kind(n_columns=8)
    values = items(transform, data).values
    window, channel, _, column = np.unravel_index(values.argmax(), values.shape)
    assert (window, channel, transform.axes(CLEANING)[-1].values[column]) == (1, 0, 2.75)


@each_kind
def test_a_plane_is_log_power_relative_to_its_mean(kind):
    assert (10 ** items(kind(), noise()).values).mean(axis=(2, 3)) == pytest.approx(1, abs=0.01)


@each_kind
def test_squares_know_their_channel_and_onset(kind):
    planted = {(0, "O1"): 8, (0, "O2"): 16, (1, "O1"): 24, (1, "O2"): 36}
    data = noise() + np.reshape([tone(hertz) for hertz in planted.values()], (2, 2, -1))
    found = items(kind(layout="squares"), data)
    strength = found.values.std(axis=-1) if kind is Vmd else found.values.mean(axis=-1)
    brightest = found.hertz[np.arange(len(strength)), strength.argmax(axis=-1)]
    expected = [planted[onset // 10, channel] for onset, channel in zip(found.onsets, found.channels, strict=True)]
    # At the ends of a window, a tone may spill into the next mode, which starts 2 Hz away.
    assert brightest == pytest.approx(expected, rel=0.08, abs=2 if kind is Vmd else 0)
    assert found.onsets[found.channels == "O2"].tolist() == [start + n / 4 for start in (0, 10) for n in range(16)]
    assert found.values.min() >= 0
    assert (found.values.max(axis=(1, 2)) == 1).all()


@each_kind
@each_layout
def test_unit_and_offset_do_not_change_an_image(kind, layout):
    microvolts = noise() + tone(10)
    transform = kind(layout=layout)
    expected, found = items(transform, microvolts), items(transform, (microvolts + 300) * 1e-6)
    np.testing.assert_allclose(found.values, expected.values, atol=4e-3)  # One step of float16.
    np.testing.assert_allclose(found.hertz, expected.hertz, atol=1e-3)


@each_kind
@each_layout
def test_a_flat_channel_gives_finite_images(kind, layout):
    assert np.isfinite(items(kind(layout=layout), noise() * [[0], [1]]).values).all()


@each_kind
@each_layout
def test_chunks_do_not_change_an_image(kind, layout, monkeypatch):
    whole = items(kind(layout=layout), noise())
    monkeypatch.setattr(images, "_CHUNK_VALUES", 3 * 32 * len(TIMES))
    np.testing.assert_equal(vars(items(kind(layout=layout), noise())), vars(whole))


@each_layout
def test_the_vmdpy_backend_agrees(layout, monkeypatch):
    vmdpy = pytest.importorskip("vmdpy")
    calls, original = [], vmdpy.VMD
    monkeypatch.setattr(vmdpy, "VMD", lambda *args, **kwargs: calls.append(1) or original(*args, **kwargs))
    data = noise(n_windows=1) + tone(6) + tone(22) / 2 + tone(35) / 3
    ours = Vmd(n_modes=4, max_iter=498, layout=layout, backend="pdeeg")
    found, expected = items(ours, data), items(replace(ours, backend="vmdpy"), data)
    assert len(calls) == 2
    np.testing.assert_allclose(found.values, expected.values, atol=0.02)
    np.testing.assert_allclose(found.hertz, expected.hertz, atol=0.05)


@pytest.mark.parametrize(
    ("transform", "message"),
    [
        (Vmd(layout="squares", n_modes=600), "preprocess.window to 5 or more"),
        (Cwt(fmax=64), "transform.fmax=64 is too high"),
        (Cwt(fmin=50), "transform.fmin=50 .* below 45 Hz"),
    ],
)
def test_an_impossible_image_names_the_setting(transform, message):
    with pytest.raises(InputError, match=message):
        transform.axes(CLEANING)
