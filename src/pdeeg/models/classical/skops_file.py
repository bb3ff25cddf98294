"""scikit-learn estimators on disk through skops, which builds only the types that it is told to trust."""

import json
import sys
import zipfile
from io import BytesIO
from pathlib import Path
from types import ModuleType
from typing import Any

from sklearn.base import BaseEstimator

from pdeeg.base.classes import PLUGINS, TRUST, trusted_class, vouches
from pdeeg.base.errors import InputError, listing
from pdeeg.base.files import atomic

# What a fitted estimator may hold, besides other estimators and what skops trusts by itself.
_PARTS = {
    "pdeeg.base.errors.Notice",
    "pdeeg.models.auto.Member",
    "pdeeg.models.blend.Blend",
    "pdeeg.models.classical.trees.Bins",
    "pdeeg.models.classical.trees.Tree",
    "sklearn.tree._tree.Tree",
    "sklearn.neighbors._kd_tree.KDTree",
    "sklearn.neighbors._ball_tree.BallTree",
    "sklearn.metrics._dist_metrics.EuclideanDistance64",
    "sklearn.metrics._dist_metrics.ManhattanDistance64",
    "sklearn.ensemble._hist_gradient_boosting.predictor.TreePredictor",
    "sklearn.calibration._CalibratedClassifier",
    "sklearn.calibration._SigmoidCalibration",
    "sklearn.feature_selection._univariate_selection.chi2",
    "sklearn.feature_selection._univariate_selection.f_classif",
    "sklearn.feature_selection._univariate_selection.f_regression",
    "sklearn.feature_selection._univariate_selection.r_regression",
    "sklearn.feature_selection._mutual_info.mutual_info_classif",
    "sklearn.feature_selection._mutual_info.mutual_info_regression",
    "numpy.dtype",
    "xgboost.core.Booster",
}
_OLDEST_PROTOCOL = 2  # pdeeg never wrote an older one, and skops reads those with other code.
# A file is refused if it unpacks to more than both of these.
_MOST_BYTES, _MOST_TIMES = 500_000_000, 200
_TORCH_ADAPTER = "sklearn.externals.array_api_compat.torch"


def write_estimator(path: Path, estimator: object) -> None:
    io = _skops()
    with atomic(path) as draft:
        io.dump(estimator, draft, compression=zipfile.ZIP_DEFLATED)


def read_estimator(path: Path, kind: type = object) -> Any:
    """Read an instance of ``kind``. Every name in the file is checked before anything is built."""
    io = _skops()
    try:
        content = path.read_bytes()
        _check_archive(content)
        names = io.get_untrusted_types(data=content)
        if refused := [name for name in names if not _trusted(name)]:
            raise InputError(
                f"{path} holds types that pdeeg does not trust: {listing(refused)}. It builds estimators and the "
                f"classes of this study's plugins, and never functions. If you trust a class, list it in {TRUST}."
            )
        estimator = io.loads(content, trusted=names)
    except InputError:
        raise
    except Exception as error:  # Each class that is rebuilt from damaged values has errors of its own.
        raise InputError(f"{path} is missing or damaged ({error}). Train the model again.") from error
    if not isinstance(estimator, kind):
        raise InputError(f"{path} holds a {type(estimator).__name__}, not a {kind.__name__}. Train the model again.")
    return estimator


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(BytesIO(content)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        if size > max(_MOST_BYTES, _MOST_TIMES * len(content)):
            raise ValueError(f"its {len(content):,} bytes would unpack to {size:,}")
        if json.loads(archive.read("schema.json"))["protocol"] < _OLDEST_PROTOCOL:
            raise ValueError("its format is older than any that pdeeg wrote")


def _trusted(name: str) -> bool:
    """Whether a name is a listed part, a known estimator, or a class that is the user's own.

    A file can call any class that it names, with any arguments. So pdeeg's other classes are refused too.
    """
    if name in _PARTS:
        return True
    try:
        found = trusted_class(name, object)
    except InputError as error:
        if name.startswith(PLUGINS) and error.__cause__:  # The plugin is missing or broken, as that message says.
            raise
        return False
    if found.__module__.startswith(PLUGINS) or vouches(name):
        return True
    return issubclass(found, BaseEstimator)


def _skops() -> ModuleType:
    """Import skops without torch, which would cost seconds and most of a gigabyte.

    skops lists estimators by importing every package of scikit-learn that it can, and one is an adapter for torch.
    """
    hide = _TORCH_ADAPTER not in sys.modules
    if hide:
        sys.modules[_TORCH_ADAPTER] = None  # type: ignore[assignment]
    try:
        from skops import io
    finally:
        if hide:
            sys.modules.pop(_TORCH_ADAPTER, None)
    return io
