import edfio
import numpy as np
import pytest
from scipy.signal import resample

from pdeeg.config.build import inputs
from pdeeg.config.compose import compose
from pdeeg.data.cohort import Source
from pdeeg.data.filters import band_pass
from pdeeg.data.preprocess import Preprocess
from pdeeg.data.readers import EegFile
from pdeeg.data.recording import Recording
from pdeeg.data.simulate.rhythms import background
from pdeeg.signal.patterns import wavelet_patterns
from pdeeg.transforms.patterns import Patterns

NOISE = 8 * background(np.random.default_rng(0), 1, 240 * 512, 512, 1.6)[0]
HUM = 20 * np.sin(2 * np.pi * 50 * np.arange(len(NOISE)) / 512)


def written(path, signal, sfreq=512, filters=""):
    signal = resample(signal, len(signal) * sfreq // 512)
    edfio.Edf([edfio.EdfSignal(signal, sfreq, label="C3", physical_dimension="uV", prefiltering=filters)]).write(path)
    return Source("a", path)


def gamma(source, preprocess, transform):
    """Return the number and the mean duration of the patterns from 32 to 40 Hz."""
    recording = Recording(source, preprocess.resolve([EegFile(source.path)]))
    count, duration = np.concatenate([block.values for block in transform.apply(recording)])[:, 0, -4:].T
    return count.sum(), (count * duration).sum() / count.sum()


@pytest.fixture(scope="module")
def reference():
    """The same of the noise itself: at 512 Hz, without hum and through no filter."""
    found = wavelet_patterns(NOISE, 512, norm="energy").query("frequency >= 32")
    return len(found), found["duration"].mean()


@pytest.mark.parametrize(("size", "sfreq"), [("compact", 512), ("compact", 128), ("paper", 200)])
def test_the_defaults_leave_gamma_as_it_is_whatever_the_rate_and_the_hum(tmp_path, reference, size, sfreq):
    built = inputs(compose(["transform=patterns", f"size={size}"]))
    source = written(tmp_path / "a.edf", NOISE + HUM, sfreq)
    np.testing.assert_allclose(gamma(source, built.preprocess, built.transform), reference, rtol=0.05)
    assert not built.transform.notices([source], built.preprocess.resolve([EegFile(source.path)]), {})


def test_a_description_without_rate_and_norm_gives_what_it_gave_before_them(tmp_path):
    found = gamma(written(tmp_path / "a.edf", NOISE), Preprocess(window=30), Patterns())
    np.testing.assert_allclose(found, (749, 0.07867), rtol=0.003)


@pytest.mark.parametrize(
    ("file", "settings", "says"),
    [
        ({"sfreq": 100}, {}, "from 30 to 40 Hz are distorted by a sampling rate of 100 Hz."),
        ({}, {"sfreq": 100}, "from 30 to 40 Hz are distorted by resampling to 100 Hz."),
        ({}, {"h_freq": 45}, "from 30 to 40 Hz are distorted by preprocess.h_freq=45."),
        ({"filters": "HP:0.3Hz LP:35Hz"}, {}, "from 24 to 40 Hz are distorted by a stated low-pass filter at 35 Hz."),
        ({"signal": band_pass(NOISE[None], 512, None, 35)[0]}, {}, "from 22 to 40 Hz are distorted by a spectrum"),
        ({"signal": NOISE + HUM}, {"notch": 60}, "from 24 to 40 Hz are distorted by hum at 50 Hz"),
    ],
)
def test_bands_that_a_recording_cannot_support_are_named(tmp_path, file, settings, says):
    source = written(tmp_path / "a.edf", **{"signal": NOISE} | file)
    cleaning = Preprocess(**{"h_freq": None} | settings).resolve([EegFile(source.path)])
    (notice,) = Patterns().notices([source], cleaning, {})
    assert says in notice.message
    assert not Patterns(fmax=float(notice.message.rpartition("=")[2][:-1])).notices([source], cleaning, {})


def test_one_filtered_recording_is_named(tmp_path):
    sources = [written(tmp_path / f"{name}.edf", NOISE, filters=f"LP:{name}Hz") for name in (70, 35)]
    (notice,) = Patterns().notices(sources, Preprocess(h_freq=None).resolve([EegFile(sources[0].path)]), {})
    assert "at 35 Hz in 35.edf." in notice.message


def test_the_warning_travels_with_the_features():
    words = ["transform=patterns", "data=demo_sleep", "data.n_per_group=1", "data.duration=30", "data.sfreq=100"]
    found = inputs(compose([*words, "preprocess.channels=[O1]", "compute.n_jobs=1"])).extraction
    assert "distorted_bands" in [notice.code for notice in found.notices]
