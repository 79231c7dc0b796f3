"""The types that may be loaded from a saved model without being named as trusted."""

import importlib
import inspect
import re
from collections.abc import Callable
from typing import Any

from sklearn.base import BaseEstimator

from ._stable_names import PRIVATE_PARTS

# Parts of fitted estimators that some supported skops does not trust by itself. Building them runs
# no code from the file; the trees' indices, which compiled code follows unchecked, are checked.
_FITTED_PARTS = re.compile(
    r"""imblearn\.(pipeline\.Pipeline|base\.FunctionSampler)|numpy\.dtype|pathlib\.Path
    |sklearn\.(
        _loss\.(link\.(Interval|\w+Link|MultinomialLogit)|loss\.(Half\w+|Exponential)Loss)
        |calibration\._(CalibratedClassifier|SigmoidCalibration|TemperatureScaling)
        |ensemble\._hist_gradient_boosting\.(binning\._BinMapper|predictor\.TreePredictor)
        |gaussian_process\._gpc\._BinaryGaussianProcessClassifierLaplace
        |gaussian_process\.kernels\.(\w+Kernel|RBF|Matern|DotProduct|Sum|Product)
        |metrics\._dist_metrics\.(Euclidean|Manhattan)Distance(32|64)
        |metrics\._scorer\._(Multimetric|Passthrough|Curve|)Scorer
        |model_selection\._split\._CVIterableWrapper
        |multiclass\._ConstantPredictor
        |neighbors\.(_kd_tree\.KDTree|_ball_tree\.BallTree)
        |neural_network\._stochastic_optimizers\.(Adam|SGD)Optimizer
        |tree\._tree\.Tree
        |utils\.(_bunch\.Bunch|_metadata_requests\.(Method)?MetadataRequest)
    )""",
    re.VERBOSE,
)


def _is_score(item: Any) -> bool:
    return getattr(item, "__name__", "").endswith("_score")


def _is_estimator(item: Any) -> bool:
    return isinstance(item, type) and issubclass(item, BaseEstimator)


# Public packages, and which of their public names are known.
_EXPORTS: dict[str, Callable[[Any], bool]] = {
    r"sktqwt\.[a-z]+": lambda item: _is_estimator(item) or _is_score(item),
    r"imblearn\.(over_sampling|under_sampling|combine|ensemble)": _is_estimator,
    r"sklearn\.feature_selection": inspect.isfunction,
    r"sklearn\.metrics": _is_score,
    r"sklearn\.model_selection": lambda item: hasattr(item, "split"),
}


def is_known(path: str) -> bool:
    """Exact names: trusting a module would trust all that it imports."""
    if _FITTED_PARTS.fullmatch(path) or path in PRIVATE_PARTS.values():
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
