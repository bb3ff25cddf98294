"""scikit-learn estimators on disk through skops, which builds only the types that it is told to trust."""

import zipfile
from pathlib import Path
from typing import Any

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


def write_estimator(path: Path, estimator: object) -> None:
    from skops import io

    with atomic(path) as draft:
        io.dump(estimator, draft, compression=zipfile.ZIP_DEFLATED)


def read_estimator(path: Path) -> Any:
    from skops import io

    try:
        types = io.get_untrusted_types(file=path)
        if not (unknown := [name for name in types if not name.startswith(_TRUSTED)]):
            return io.load(path, trusted=types)
    except (OSError, zipfile.BadZipFile, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path} is missing or damaged ({error}). Train the model again.") from error
    raise InputError(f"{path} holds types that pdeeg does not trust: {listing(unknown)}. Open it with skops.io.load.")
