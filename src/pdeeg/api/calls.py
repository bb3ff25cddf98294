"""The functions that ``import pdeeg`` offers."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd

from pdeeg.api.arguments import Choices, configure
from pdeeg.api.result import Result
from pdeeg.api.store import copy_entries
from pdeeg.base.as_config import python_only
from pdeeg.base.errors import InputError, listing
from pdeeg.config import build
from pdeeg.config.compose import Config
from pdeeg.data.readers import is_recording
from pdeeg.models.classical.decision import DecisionProbabilities
from pdeeg.runs.export import feature_table
from pdeeg.runs.find import find_run
from pdeeg.runs.train import describe, evaluate, train

_INPUTS = "inputs"  # In a run's folder: the data that it was given as objects.


def cross_validate(
    data: Any,
    y: Any = None,
    *,
    classes: Sequence[Any] | None = None,
    target: str = "classes",
    model: Any = "auto",
    transform: str | None = None,
    cv: str | int = "subject_kfold",
    subjects: Any = None,
    sites: Any = None,
    seed: int = 0,
    out: str | Path | None = None,
    overrides: Iterable[str] = (),
) -> Result:
    """Score a model on people that it has not seen, with the same numbers as ``pdeeg train``.

    Parameters
    ----------
    data : path, list or pandas.DataFrame
        A BIDS folder, a folder with a subfolder for each class, a cohort table or a folder of features; a list of
        paths, `mne.io.Raw` or `mne.Epochs` objects; or a DataFrame with features as columns.
    y : str, array-like or pandas.DataFrame, optional
        What to predict: a column's name, or a value for each item. For Epochs, also a value for each epoch, a column
        of their metadata, or ``"events"``. Of a DataFrame, the first column is predicted, and the others can be named
        as covariates, as ``target.time`` or in ``data.where``. Default: a column named label, group or diagnosis.
    classes : sequence, optional
        The classes to keep, the positive one last. Default: all, controls first.
    target : {"classes", "score", "survival"}
        What kind of thing ``y`` is.
    model : str or estimator
        A model's name, or a scikit-learn estimator, which is given standardised features.
    transform : str, optional
        How EEG becomes features. Default: the model's own.
    cv : str or int
        A split's name, or the number of folds of ``subject_kfold``.
    subjects : str or array-like, optional
        Whose each item is, given as ``y`` is. Default: a column named participant_id or subject; without one, each
        item of a list or DataFrame is a person.
    sites : str or array-like, optional
        Where each item was recorded, given as ``y`` is. Default: a column named site.
    seed : int
        Folds, weights and batches all follow from it.
    out : path, optional
        A folder for the run, with its report and a model fitted on everyone. The run is then also logged to MLflow.
        Without it, nothing is written but the cache.
    overrides : sequence of str
        The command line's ``key=value`` words, such as ``"covariates.remove=[age]"``. They take precedence over the
        arguments.

    Returns
    -------
    Result
        With ``metrics`` as in ``metrics.json`` and ``predictions`` as in ``predictions.csv``.

    Raises
    ------
    pdeeg.base.errors.InputError
        If an argument or a file cannot be used.

    Examples
    --------
    >>> result = pdeeg.cross_validate("my-study", "group", classes=["HC", "PD"])
    >>> result.metrics["subject"]["auc_ci"]
    """
    only_decides = hasattr(model, "decision_function") and not hasattr(model, "predict_proba")
    if target == "classes" and only_decides and not isinstance(model, type):
        model = DecisionProbabilities(model)
    if not (isinstance(model, str) or hasattr(model, "get_params")):
        raise InputError(f"model={model!r} cannot be used. Give a model's name, or a scikit-learn estimator.")
    folds = cv if isinstance(cv, Integral) else None
    groups = {"target": target, "model": model, "transform": transform, "cv": cv if folds is None else "subject_kfold"}
    keys = {"data.classes": _as_text(classes), "cv.n_splits": folds, "seed": seed, "out": out}
    choices = Choices.of(groups, keys, overrides)
    config, entries = configure(data, y, subjects, sites, choices)
    estimator = _unconfigurable(model, choices)

    if not config["out"]:
        experiment = build.experiment(config, estimator)
        return Result(evaluate(experiment, describe(experiment)))
    if entries:
        _point_into_run(config, entries[-1].parent)
    experiment = build.experiment(config, estimator)
    done = train(experiment, claimed=lambda folder: copy_entries(entries, folder / _INPUTS))
    return Result(done.result, done.folder)


def load(run: str | Path) -> Result:
    """Open a stored run, to read its scores or to apply its model.

    Parameters
    ----------
    run : path or str
        Its folder, that folder's name in the workspace's ``runs``, or its MLflow id.

    Returns
    -------
    Result
        With ``metrics``, ``predictions`` and ``predict``.

    Examples
    --------
    >>> pdeeg.load("runs/first").predict("new-patient.edf").probabilities
    """
    found = find_run(str(run))
    return Result(found.result, found.folder)


def features(
    data: Any, transform: str = "markers", *, subjects: Any = None, overrides: Iterable[str] = ()
) -> pd.DataFrame:
    """Clean recordings and compute their features. No labels are needed.

    Parameters
    ----------
    data : path, list, mne.io.Raw or mne.Epochs
        A cohort as `cross_validate` takes it, or one recording.
    transform : str
        How EEG becomes features.
    subjects : str or array-like, optional
        Whose each item is: a column's name, or a value for each item.
    overrides : sequence of str
        The command line's ``key=value`` words, such as ``"preprocess.window=2"``.

    Returns
    -------
    pandas.DataFrame
        A row for each recording, as in the ``features.tsv`` of ``pdeeg features``.

    Examples
    --------
    >>> table = pdeeg.features("my-study", transform="bandpower")
    """
    if isinstance(data, pd.DataFrame):
        raise InputError("data is a DataFrame, which holds features already. Give recordings.")
    if isinstance(data, str | Path) and is_recording(Path(data)):
        data = [data]
    choices = Choices.of({"model": "logistic", "transform": transform}, {}, overrides)
    return feature_table(build.inputs(configure(data, None, subjects, None, choices)[0]))


def _as_text(classes: Sequence[Any] | None) -> list[str] | None:
    if classes is not None and (isinstance(classes, str | set) or not isinstance(classes, Iterable)):
        raise InputError(f'classes={classes!r} is not a list. Give them in order, the positive one last: ["HC", "PD"].')
    return None if classes is None else [str(name) for name in classes]


def _unconfigurable(model: Any, choices: Choices) -> Any:
    """Return the estimator if it cannot be built from its config, and so has to be used as it is."""
    if not (parts := python_only(choices.parts.get("model"))):
        return None
    if keys := [key for key in choices.overridden if key.startswith(("model.", "search"))]:
        raise InputError(
            f"{listing(keys)} cannot change this model, as a config cannot hold {listing(parts)}. Set its parameters "
            "in Python."
        )
    return model


def _point_into_run(config: Config, cache: Path) -> None:
    """Name the run's own copy of the data, which outlasts ``pdeeg cache prune``."""
    key = "table" if "table" in config["data"] else "root"
    inputs = Path(str(config["out"])).expanduser().absolute() / _INPUTS
    config["data"][key] = str(inputs / Path(config["data"][key]).relative_to(cache))
