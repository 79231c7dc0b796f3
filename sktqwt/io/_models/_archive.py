"""Models as skops archives under stable names, and the types that may be loaded from them."""

import copy
import importlib
import inspect
import re
from collections.abc import Callable
from itertools import filterfalse
from typing import Any

import numpy as np
import skops.io
from sklearn.base import BaseEstimator

from ._migration import parts_of
from ._sklearn_versions import bring_up_to_date
from ._stable_names import PRIVATE_PARTS, renamed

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


def dump(model: Any) -> bytes:
    """Requests for metadata refer back to their estimator, and skops cannot store a circle.

    That owner appears only in messages, where its name serves as well.
    """
    model = copy.deepcopy(model)
    for part, _ in parts_of(model):
        is_request = type(part).__name__.endswith("MetadataRequest")
        if is_request and not isinstance(part.owner, str | None):
            part.owner = type(part.owner).__name__
    return renamed(skops.io.dumps(model), for_saving=True)


def unknown_types(content: bytes) -> list[str]:
    """Those that may be loaded only if the user trusts them."""
    return sorted(filterfalse(is_known, skops.io.get_untrusted_types(data=content)))


def load(content: bytes) -> Any:
    """Only for content whose `unknown_types` the user trusts."""
    model = skops.io.loads(content, trusted=skops.io.get_untrusted_types(data=content))
    for part, n_features in parts_of(model):
        _check_tree(part, n_features)
        bring_up_to_date(part)
    return model


def _check_tree(tree: Any, n_features: int) -> None:
    """scikit-learn follows a tree's indices unchecked, so a wrong one could crash or hang it."""
    if type(tree).__name__ == "Tree":
        left, right, feature = tree.children_left, tree.children_right, tree.feature
        is_split = left != -1
        is_sound = np.True_
    elif type(tree).__name__ == "TreePredictor":
        left, right, feature = (tree.nodes[name] for name in ("left", "right", "feature_idx"))
        is_split = tree.nodes["is_leaf"] == 0
        n_sets = len(tree.raw_left_cat_bitsets)
        is_sound = (tree.nodes["is_categorical"] == 0) | (tree.nodes["bitset_idx"] < n_sets)
    else:
        return
    is_sound = is_sound & (feature >= 0) & (feature < n_features)
    children = np.array([left, right])
    is_sound &= ((children > np.arange(len(left))) & (children < len(left))).all(axis=0)
    if not (len(left) and is_sound[is_split].all()):
        raise ValueError("a decision tree refers to a node or a feature that it does not have")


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
