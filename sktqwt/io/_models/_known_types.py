"""The types that may be loaded from a saved model without being named as trusted."""

import importlib
import re
from collections.abc import Callable
from typing import Any

from sklearn.base import BaseEstimator

from ._stable_names import PRIVATE_PARTS

# Parts of fitted scikit-learn estimators that skops does not trust by itself.
_FITTED_PARTS = {
    "imblearn.pipeline.Pipeline",
    "numpy.dtype",
    "pathlib.PosixPath",
    "pathlib.WindowsPath",
    "pathlib._local.PosixPath",  # their names on Python 3.13
    "pathlib._local.WindowsPath",
    "sklearn.calibration._CalibratedClassifier",
    "sklearn.calibration._SigmoidCalibration",
    "sklearn.feature_selection._univariate_selection.f_classif",
    "sklearn.metrics._dist_metrics.EuclideanDistance64",
    "sklearn.metrics._scorer._MultimetricScorer",
    "sklearn.metrics._scorer._PassthroughScorer",
    "sklearn.metrics._scorer._Scorer",
    "sklearn.model_selection._split._CVIterableWrapper",
    "sklearn.neighbors._kd_tree.KDTree",
    "sklearn.tree._tree.Tree",
    "sklearn.utils._metadata_requests.MetadataRequest",
    "sklearn.utils._metadata_requests.MethodMetadataRequest",
}


def _is_score(item: Any) -> bool:
    return getattr(item, "__name__", "").endswith("_score")


def _is_estimator(item: Any) -> bool:
    return isinstance(item, type) and issubclass(item, BaseEstimator)


# Public packages, and which of their public names are known.
_EXPORTS: dict[str, Callable[[Any], bool]] = {
    r"sktqwt\.[a-z]+": lambda item: _is_estimator(item) or _is_score(item),
    r"imblearn\.(over_sampling|under_sampling|combine)": _is_estimator,
    r"sklearn\.metrics": _is_score,
    r"sklearn\.model_selection": lambda item: hasattr(item, "split"),
}


def is_known(path: str) -> bool:
    """Exact names: trusting a module would trust all that it imports."""
    if path in _FITTED_PARTS or path in PRIVATE_PARTS.values():
        return True
    module, _, name = path.rpartition(".")
    for pattern, admits in _EXPORTS.items():
        if match := re.match(rf"{pattern}(?=\.|$)", module):
            try:
                package = importlib.import_module(match[0])
            except ModuleNotFoundError:
                return False
            item = getattr(package, name) if name in package.__all__ else None
            return admits(item) and module in (match[0], item.__module__)
    return False
