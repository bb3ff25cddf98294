"""Repairs that mix channels: rebuilding bad ones, and taking out eye and muscle components. Each is one matrix."""

from collections import Counter
from collections.abc import Collection, Sequence

import mne
import numpy as np
from numpy.typing import NDArray

from pdeeg.data.channels import has_position, montage
from pdeeg.data.components import MOST_COMPONENTS, labelled_artefacts
from pdeeg.data.preprocess import CHANNELS_FOR_AVERAGE

Array = NDArray[np.float64]

_NEAR_THE_EYES = ("Fp1", "Fp2", "Fpz", "AF7", "AF8", "AF3", "AF4", "F7", "F8")


def can_rebuild(names: Sequence[str], bad: Collection[str]) -> bool:
    return len(names) - len(bad) >= CHANNELS_FOR_AVERAGE and all(map(has_position, names))


def rebuilding(names: Sequence[str], bad: Collection[str]) -> Array:
    """Return the matrix that replaces the bad channels by spherical splines through the others."""
    raw = _raw(np.eye(len(names)), names, 1.0)
    raw.info["bads"] = list(bad)
    return raw.interpolate_bads(origin=(0.0, 0.0, 0.04), verbose="error").get_data()


def without_artefacts(
    pieces: Sequence[Array], names: Sequence[str], sfreq: float, iclabel: bool = False
) -> tuple[Array, Counter[str]]:
    """Fit ICA to pieces (n_channels, n_times) of one recording, in microvolts and under an average reference.

    Components are judged by rules for eyes and muscle, or with ``iclabel`` by that network.

    Returns
    -------
    matrix
        Subtracts the artefacts' components from such a signal.
    removed
        How many there were of each kind.
    """
    top = min(100.0 if iclabel else 45.0, 0.45 * sfreq)  # ICLabel learned from 1 to 100 Hz.
    signal = np.hstack([mne.filter.filter_data(piece, sfreq, 1.0, top, verbose="error") for piece in pieces])
    raw = _raw(signal * 1e-6, names, sfreq)
    strengths = np.linalg.eigvalsh(np.cov(signal))
    if (rank := int((strengths > 1e-6 * strengths.max()).sum())) < 2:
        return np.eye(len(names)), Counter()
    ica = mne.preprocessing.ICA(min(rank, MOST_COMPONENTS), method="infomax", fit_params={"extended": True})
    ica.random_state, ica.fit_params["max_iter"] = 0, 200
    ica.fit(raw, decim=max(1, int(sfreq // 100)), verbose="error")
    if iclabel:
        kinds = labelled_artefacts(ica, raw)
    else:
        kinds = dict.fromkeys(ica.find_bads_muscle(raw, h_freq=top, verbose="error")[0], "muscle")
        kinds |= dict.fromkeys(_eye_components(ica, raw), "eye")

    # ICA also restores each channel's mean, which the column of zeros measures.
    probe = _raw(np.hstack([np.eye(len(names)), np.zeros((len(names), 1))]), names, sfreq)
    response = ica.apply(probe, exclude=list(kinds), verbose="error").get_data()
    return response[:, :-1] - response[:, -1:], Counter(kinds.values())


def _eye_components(ica: mne.preprocessing.ICA, raw: mne.io.BaseRaw) -> list[int]:
    """Find the components that are strongest beside the eyes, slow, and a large part of the signal there."""
    sources, signal = ica.get_sources(raw).get_data(), raw.get_data()
    power = np.abs(np.fft.rfft(sources)) ** 2
    slow = power[:, np.fft.rfftfreq(sources.shape[1], 1 / raw.info["sfreq"]) < 5].sum(axis=1) / power.sum(axis=1)
    return [
        number
        for number, peak in enumerate(np.abs(ica.get_components()).argmax(axis=0))
        if raw.ch_names[peak] in _NEAR_THE_EYES
        and slow[number] > 0.7
        and abs(np.corrcoef(sources[number], signal[peak])[0, 1]) > 0.5
    ]


def _raw(signal: Array, names: Sequence[str], sfreq: float) -> mne.io.RawArray:
    raw = mne.io.RawArray(signal, mne.create_info(list(names), sfreq, "eeg"), verbose="error")
    return raw.set_montage(montage(), verbose="error")
