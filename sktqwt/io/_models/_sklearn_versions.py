"""Making scikit-learn's steps work under another version than the one that fitted them."""

import inspect
import warnings
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, clone
from sklearn.impute import SimpleImputer
from sklearn.svm import SVC

# Their newer versions note something in `fit` that follows from their parameters alone.
_WITH_NEW_STATE = (SimpleImputer, SVC)


def bring_up_to_date(part: Any) -> None:
    """Add what this version expects of one part of a model. Nothing that was learned is changed."""
    # By the constructor, which the ready pipelines' classes inherit.
    package = getattr(type(part).__init__, "__module__", "").partition(".")[0]
    if isinstance(part, BaseEstimator) and package in ("sklearn", "imblearn"):
        _fill_parameters(part)
    if type(part) in _WITH_NEW_STATE and hasattr(part, "n_features_in_"):
        for name, value in vars(_stand_in(part)).items():
            if not name.endswith("_"):
                vars(part).setdefault(name, value)


def _fill_parameters(estimator: Any) -> None:
    """A parameter that the other version lacked, or had retired, gets this version's default."""
    for name, parameter in inspect.signature(type(estimator)).parameters.items():
        value = vars(estimator).get(name, "deprecated")
        is_unset = isinstance(value, str) and value == "deprecated"
        if is_unset and parameter.default is not parameter.empty:
            vars(estimator)[name] = parameter.default


def _stand_in(estimator: Any) -> Any:
    """A twin fitted on made-up numbers; unfitted, if its settings need the real ones."""
    twin = clone(estimator)
    if isinstance(twin, SVC):
        twin.set_params(class_weight=None, kernel="linear", verbose=False)
    X = np.arange(10.0)[:, None].astype(getattr(estimator, "statistics_", np.zeros(0)).dtype)
    with warnings.catch_warnings(action="ignore"):
        try:
            return twin.fit(X, np.arange(10) % 2)
        except (ValueError, TypeError):
            return clone(estimator)
