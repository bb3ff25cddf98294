"""Which estimator serves a target: a classifier as it is, and for a score or a risk its regression form."""

import sys
from typing import Any

from sklearn.base import is_classifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline
from sklearn.svm import SVC, SVR

from pdeeg.base.errors import InputError
from pdeeg.models.classical.neighbours import Neighbours, NeighboursRegressor
from pdeeg.models.classical.ridge import PersonRidge
from pdeeg.models.classical.svm import Svm, SvmRegressor
from pdeeg.targets import Classes, Target

# Libraries name the rest alike: RandomForestClassifier has RandomForestRegressor beside it.
_REGRESSORS: dict[type, type] = {
    LogisticRegression: PersonRidge,
    Neighbours: NeighboursRegressor,
    Svm: SvmRegressor,
    SVC: SVR,
}
_ONLY_FOR_CLASSES = ("class_weight", "criterion", "eval_metric", "loss", "objective", "strategy")


def gives_probabilities(estimator: Any) -> bool:
    return hasattr(estimator, "predict_proba")


def form_for(estimator: Any, target: Target) -> Any:
    """Return the estimator to fit, or raise `InputError`. One that serves a single target names it in ``target``."""
    name = type(estimator).__name__
    if (own := getattr(estimator, "target", target.name)) != target.name:
        raise InputError(f"{name} is a model for target={own}. Add that, or choose another model, such as model=auto.")
    if target.name != Classes.name:
        return _regression_form(estimator, target)
    if not gives_probabilities(estimator):
        raise InputError(
            f"{name} gives no probabilities. Choose a classifier with predict_proba, or wrap this one in "
            "sklearn.calibration.CalibratedClassifierCV. If it is a regressor, add target=score."
        )
    return estimator


def _regression_form(estimator: Any, target: Target) -> Any:
    if isinstance(estimator, Pipeline):
        *steps, (name, last) = estimator.steps
        return Pipeline([*steps, (name, _regression_form(last, target))])
    if not (gives_probabilities(estimator) or is_classifier(estimator)):
        return estimator
    kind = type(estimator)
    namesake = getattr(sys.modules[kind.__module__], kind.__name__.replace("Classifier", "Regressor"), kind)
    settings = estimator.get_params(deep=False)
    if (regressor := _REGRESSORS.get(kind, namesake)) is kind or any(map(gives_probabilities, settings.values())):
        raise InputError(
            f"{kind.__name__} has no regression form, so it cannot predict target={target.name}. Choose model=auto, "
            "logistic (which becomes ridge regression), svm, knn, tree, bag, xgboost or a network."
        )
    shared = regressor().get_params(deep=False).keys() - _ONLY_FOR_CLASSES
    return regressor(**{name: value for name, value in settings.items() if name in shared})
