import numpy as np
import pandas as pd
import pytest

from pdeeg.base.errors import InputError
from pdeeg.data import components
from pdeeg.data.cohort import Source
from pdeeg.data.components import component_notices
from pdeeg.data.preprocess import Preprocess
from pdeeg.data.readers import EegFile
from pdeeg.data.recording import Recording


def test_recordings_that_lose_over_a_third_of_their_components_are_named():
    removed = ["2 eye, 7 muscle", "6 muscle", "", "too short for ICA"]
    quality = pd.DataFrame({"recording": ["a.edf", "b.edf", "c.edf", "d.edf"], "components": removed})
    (notice,) = component_notices(quality, 32)
    assert "20 components in 1 of 4 recordings" in notice.message
    assert "a.edf: 9 (2 eye, 7 muscle)" in notice.message
    assert "b.edf: 6" in component_notices(quality, 16)[0].message
    assert not component_notices(quality[1:], 32)


def test_iclabel_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(components, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"mne-icalabel.*pip install"):
        components.labelled_artefacts(None, None)


@pytest.mark.slow
def test_iclabel_removes_planted_blinks_and_keeps_the_back_of_the_head(real_data, tmp_path):
    pytest.importorskip("mne_icalabel")
    import mne

    from pdeeg.data.channels import montage

    file = EegFile(sorted(real_data.glob("dementia-rest/sub-*/eeg/*.edf"))[0])
    clean = file.read(file.channels, 0, int(120 * file.sfreq))
    times, places = np.arange(clean.shape[1]) / file.sfreq, montage().get_positions()["ch_pos"]
    distances = np.array([np.linalg.norm(places[name] - places["Fpz"]) for name in file.channels])
    blinks = sum(np.exp(-(((times - at) / 0.1) ** 2)) for at in np.random.default_rng(0).uniform(0, 120, 40))
    noisy = clean + 300 * np.outer(np.exp(-distances / 0.045), blinks)
    info = mne.create_info(list(file.channels), file.sfreq, "eeg")
    mne.io.RawArray(noisy * 1e-6, info, verbose="error").save(path := tmp_path / "blinks_raw.fif", verbose="error")

    repair = Recording(Source("p", path), Preprocess(ica="iclabel").resolve([EegFile(path)])).repair
    order = [file.channels.index(name) for name in sorted(file.channels)]
    before, truth = (x[order] - x.mean(axis=0) for x in (noisy, clean))
    after = repair.matrix @ before
    front, back = (sorted(file.channels).index(name) for name in ("Fp1", "O1"))
    assert "eye" in repair.findings["components"]
    assert np.corrcoef(before[front], blinks)[0, 1] > 0.8 > 0.3 > abs(np.corrcoef(after[front], blinks)[0, 1])
    assert np.corrcoef(after[back], truth[back])[0, 1] > 0.85
