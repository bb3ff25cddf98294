import json

import numpy as np
import pytest
from scipy.signal import welch

from pdeeg.base.errors import InputError
from pdeeg.base.files import digest
from pdeeg.data.simulate.night import SleepDemo


def person(group, **settings):
    return SleepDemo(duration=60, **settings).person(np.random.default_rng(0), group)


def loss(group, effect):
    """Return the dB that a person lacks, at each whole frequency."""
    without, planted = (person(group, effect=effect, gamma_loss=size) for size in (None, 11))
    assert planted.row == without.row and planted.events.equals(without.events)
    return 10 * np.log10(np.divide(*(welch(each.eeg, 128, nperseg=128)[1].mean(axis=0) for each in (without, planted))))


def test_patients_lack_gamma_in_proportion_to_the_effect_and_nothing_else_changes():
    usual = loss("pd", 1)
    assert 5 < usual[40] < 22
    assert np.abs(usual[:20]).max() < 0.1
    np.testing.assert_allclose([loss("pd", 2)[40] / 2, loss("pd_mci", 1)[40]], usual[40], rtol=0.05)
    assert not loss("pd", 0).any() and not loss("control", 1).any()


def test_a_folder_without_the_loss_keeps_its_key_and_is_not_taken_for_one_with_it():
    settings = {"n_per_group": 1, "effect": 1.0, "seed": 0, "sfreq": 128, "duration": 10}
    old = SleepDemo(**settings).write()
    described = json.loads((old / "dataset_description.json").read_text())
    assert described["GeneratedBy"][0]["Description"] == digest(2, "demo_sleep", settings)
    assert SleepDemo(**settings, gamma_loss=11).write() != old
    with pytest.raises(InputError, match="already holds other data"):
        SleepDemo(**settings, gamma_loss=11, root=str(old)).write()
