"""scikit-learn estimators on disk through skops, which builds only the types that it is told to trust."""

import sys
import zipfile
from pathlib import Path
from types import ModuleType
from typing import Any

from pdeeg.base.classes import PLUGINS, find_class
from pdeeg.base.errors import InputError, listing
from pdeeg.base.files import atomic

# Besides what skops trusts by itself: pdeeg's own estimators, and the parts of trees, neighbour searches
# and calibrations.
_TRUSTED = (
    "pdeeg.models.",
    "sklearn.tree._tree.Tree",
    "sklearn.neighbors._kd_tree.KDTree",
    "sklearn.neighbors._ball_tree.BallTree",
    "sklearn.metrics._dist_metrics.EuclideanDistance64",
    "sklearn.metrics._dist_metrics.ManhattanDistance64",
    "sklearn.ensemble._hist_gradient_boosting.predictor.TreePredictor",
    "sklearn.calibration._CalibratedClassifier",
    "sklearn.calibration._SigmoidCalibration",
    "numpy.dtype",
    "xgboost.core.Booster",
    "xgboost.sklearn.XGBClassifier",
)
_TORCH_ADAPTER = "sklearn.externals.array_api_compat.torch"


def write_estimator(path: Path, estimator: object) -> None:
    io = _skops()
    with atomic(path) as draft:
        io.dump(estimator, draft, compression=zipfile.ZIP_DEFLATED)


def read_estimator(path: Path) -> Any:
    io = _skops()
    try:
        types = io.get_untrusted_types(file=path)
        if not (unknown := [name for name in types if not _trusted(name)]):
            return io.load(path, trusted=types)
    except InputError:
        raise
    except (OSError, zipfile.BadZipFile, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path} is missing or damaged ({error}). Train the model again.") from error
    raise InputError(
        f"{path} holds types that pdeeg does not trust: {listing(unknown)}. Open it with skops.io.load, or subclass "
        "them in the study's plugins/ and train again."
    )


def _trusted(name: str) -> bool:
    """A class that the study's plugins define is the user's own code. What they merely import is not."""
    if name.startswith(PLUGINS):
        return find_class(name, object).__module__.startswith(PLUGINS)
    return name.startswith(_TRUSTED)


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
