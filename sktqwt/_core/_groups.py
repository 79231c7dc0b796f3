"""Whose each sample is, and how that reaches the steps that split the samples."""

import warnings
from typing import Any

import numpy as np
from sklearn import get_config
from sklearn.utils.metadata_routing import get_routing_for_object
from sklearn.utils.validation import has_fit_parameter

from ..exceptions import GroupsWarning
from ._checks import abridge
from ._gate import groups_of
from ._lost_labels import has_lost_groups
from ._typing import AnyArray, IntArray


def check_groups(groups: Any, n_samples: int) -> AnyArray:
    labels = np.asarray(groups)
    if labels.shape != (n_samples,) or (labels != labels).any() or None in labels.tolist():
        raise ValueError(f"groups needs one known entry for each of the {n_samples} samples.")
    return labels


def groups_for_fit(estimator: Any, X: Any, groups: Any) -> Any:
    """Those that were given, or else those that X carries. If it has lost them, it warns."""
    groups, name = groups_of(X) if groups is None else groups, type(estimator).__name__
    if has_lost_groups(X) and groups is None:
        warnings.warn(
            f"The Epochs said whose each one is, but a step between them and {name} dropped that, "
            f"so {name} tunes itself with each person on both sides of its splits. Give its fit "
            f"the groups: in make_pipeline, as {name.lower()}__groups=groups.",
            GroupsWarning,
            stacklevel=3,
        )
    return groups


def encode_groups(groups: Any, y: Any, used: Any = slice(None)) -> IntArray | None:
    """The index of each `used` sample's group; None if groups cannot be left out."""
    if groups is None:
        return None
    labels, classes = check_groups(groups, len(np.ravel(y))), np.ravel(y)
    codes, classes = np.unique(labels[used], return_inverse=True)[1], classes[used]
    if lone := [each for each in np.unique(classes) if not np.ptp(codes[classes == each])]:
        warnings.warn(
            f"All of class {abridge(lone)} is in one group, without which it cannot be learned. So "
            "the groups are not used in this fit, and its result may not hold for new people.",
            GroupsWarning,
            stacklevel=3,
        )
        return None
    return codes


def group_folds(n_splits: int, y: Any, groups: Any) -> list[tuple[IntArray, IntArray]]:
    """Up to `n_splits` folds of whole groups, each with about the same share of each class."""
    from sklearn.model_selection import StratifiedGroupKFold  # slow to import

    splitter = StratifiedGroupKFold(min(n_splits, len(np.unique(groups))))
    return [fold for fold in splitter.split(groups, y, groups) if len(fold[1])]


def group_arguments(estimator: Any, groups: Any) -> dict[str, Any]:
    """The arguments of `estimator.fit` that take the groups to every part that can use them."""
    if groups is None or not (names := _group_parameters(estimator)):
        return {}
    if get_config()["enable_metadata_routing"]:
        names = get_routing_for_object(estimator).consumes("fit", ["groups"])
    return dict.fromkeys(names, groups)


def _group_parameters(estimator: Any) -> set[str]:
    if not hasattr(estimator, "fit"):
        return set()
    if hasattr(estimator, "steps"):
        names: set[str] = set()
        for name, step in estimator.steps:
            if hasattr(step, "fit_resample"):
                break  # later steps get other rows
            names.update(f"{name}__{inner}" for inner in _group_parameters(step))
        return names
    if hasattr(estimator, "cv") and hasattr(estimator, "refit"):  # a parameter search
        return {"groups", *_group_parameters(estimator.estimator)}
    return {"groups"} if has_fit_parameter(estimator, "groups") else set()
