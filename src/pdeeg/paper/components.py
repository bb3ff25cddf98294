"""Transforms and models in words. They are known by their class, since a config's name may hide any other."""

from collections.abc import Mapping
from typing import Any

_NAMES = {
    "BandPower": "log power per channel and band, by Welch's method (Welch, 1967)",
    "Covariance": "covariance matrices between channels, one for each band",
    "Cwt": "images of wavelet magnitude",
    "Dwt": "images of discrete wavelet coefficients",
    "Gabor": "images of the Gabor transform",
    "Gopdc": "generalised orthogonalised partial directed coherence between channels",
    "Hhsa": "Holo-Hilbert spectra (Huang et al., 2016)",
    "MargenauHill": "images of the Margenau-Hill distribution",
    "Markers": "markers of each recording's power, coupling between channels and variability over time",
    "Multitaper": "multitaper spectrograms",
    "Patterns": "the counts and durations of oscillatory wavelet patterns",
    "Raw": "windows of the cleaned signal",
    "Spectrogram": "spectrograms",
    "Vmd": "images of variational modes (Dragomiretskiy and Zosso, 2014)",
    "Wpt": "images of wavelet packet coefficients",
    "Auto": "a weighted blend of models",
    "ChannelMean": "the mean over channels",
    "Cox": "ridge-penalised proportional hazards regression (Cox, 1972)",
    "KernelRidge": "kernel ridge regression",
    "LogisticRegression": "logistic regression",
    "Neighbours": "nearest neighbours",
    "Svm": "a support vector machine",
    "XGBClassifier": "gradient-boosted trees (Chen and Guestrin, 2016)",
}
# What a classifier becomes for a target without classes: see `pdeeg.models.classical.forms`.
_REGRESSIONS = {"LogisticRegression": "ridge regression", "Svm": "support vector regression"}
_CLINICAL = (
    ", with the alpha peak, aperiodic fit (Donoghue et al., 2020), slowing ratios, beta bursts, entropy and weighted "
    "phase lag index"
)
_NO_PART_OF_THE_METHOD = ("_target_", "members", "device", "n_jobs", "verbosity", "enabled")


def kind(config: Mapping[str, Any]) -> str:
    return str(config.get("_target_", "")).rpartition(".")[2]


def in_words(config: Mapping[str, Any], *, regression: bool = False) -> str:
    """Name a transform or a model, with its settings. One that is not known here goes by the path of its class."""
    path = str(config.get("_target_", "one that the run did not record"))
    if ".networks." in path:
        name = f"the neural network {kind(config)}"
    elif regression and path.endswith("Classifier"):
        name = f"the regression form of {_NAMES.get(kind(config), path)}"
    else:
        name = (_NAMES | _REGRESSIONS if regression else _NAMES).get(kind(config), path)
    if kind(config) == "Markers" and config.get("clinical", True):
        name += _CLINICAL
    settings = {key: value for key, value in config.items() if key not in _NO_PART_OF_THE_METHOD and value is not None}
    if regression and kind(config) == "LogisticRegression":
        settings = {key: value for key, value in settings.items() if key == "C"}
    listed = "; ".join(f"{key}: {value_text(value)}" for key, value in settings.items())
    return f"{name} [{listed}]" if listed else name


def value_text(value: Any) -> str:
    if isinstance(value, Mapping):
        if "_target_" in value:
            return in_words(value)
        return ", ".join(f"{key} {value_text(inner)}" for key, inner in value.items() if inner is not None)
    if isinstance(value, list | tuple):
        return f"({', '.join(map(value_text, value))})"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:g}" if isinstance(value, float) else str(value)


def member_in_words(member: Mapping[str, Any], *, regression: bool) -> str:
    text = in_words(member.get("estimator") or {}, regression=regression)
    text += f" on {in_words(member['transform'])}" if member.get("transform") else ""
    return text + (f", reduced by {in_words(member['reducer'])}" if member.get("reducer") else "")
