"""Whose each sample is, and how that reaches the steps that split the samples."""

import warnings
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import numpy as np
from sklearn import get_config
from sklearn.utils.metadata_routing import get_routing_for_object
from sklearn.utils.validation import has_fit_parameter

from ..exceptions import GroupsWarning
from ._checks import abridge
from ._gate import SignalInputMixin
from ._inputs import groups_of
from ._lost_labels import has_lost_groups
from ._typing import AnyArray, IntArray


def check_groups(groups: Any, n_samples: int) -> AnyArray:
    labels = np.asarray(groups)
    if labels.shape != (n_samples,) or (labels != labels).any() or None in labels.tolist():
        raise ValueError(f"groups needs one known entry for each of the {n_samples} samples.")
    return labels


def groups_for_fit(estimator: Any, X: Any, y: Any, groups: Any) -> Any:
    """Those that were given, or else those that X carries. If it has lost them, it warns."""
    groups, name = groups_of(X) if groups is None else groups, type(estimator).__name__
    if has_lost_groups(y) and groups is None:
        warnings.warn(
            f"The Epochs said whose each one is, but a step between them and {name} dropped that, "
            f"so {name} tunes itself with each person on both sides of its splits. Give its fit "
            f"the groups: by metadata routing or, in make_pipeline, as {name.lower()}__groups.",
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
    """The arguments of `estimator.fit` that take the groups to the parts that can use them.

    It warns of a part that they cannot reach. One that takes signals finds them there.
    """
    if groups is None:
        return {}
    routes = list(_routes(estimator))
    names, parts = {name for name, _ in routes}, list(estimator.get_params().values())
    takers = [p for p in parts if _takes_groups(p) and not isinstance(p, SignalInputMixin)]
    missed = [part for part in takers if not any(part is reached for _, reached in routes)]
    has_sampler = any(hasattr(part, "fit_resample") for part in parts)
    if get_config()["enable_metadata_routing"]:
        # Routing would give a step after a sampler the groups of other rows.
        is_routed = not (missed and has_sampler)
        names = (
            get_routing_for_object(estimator).consumes("fit", ["groups"]) if is_routed else set()
        )
        missed = [] if names else takers
    if missed:
        cure = "Use class weights, not a sampler" if has_sampler else "Enable metadata routing"
        warnings.warn(
            f"The groups cannot reach {abridge(type(part).__name__ for part in missed)} inside "
            f"this estimator, so it tunes itself with each person on both sides of its splits. "
            f"{cure}.",
            GroupsWarning,
            stacklevel=3,
        )
    return dict.fromkeys(names, groups)


def _routes(estimator: Any) -> Iterator[tuple[str, Any]]:
    """Without metadata routing: each argument of `fit` for groups, and the part that gets it."""
    if hasattr(estimator, "steps"):
        # Steps after a sampler get other rows.
        for name, step in takewhile(lambda s: not hasattr(s[1], "fit_resample"), estimator.steps):
            yield from ((f"{name}__{inner}", part) for inner, part in _routes(step))
    elif hasattr(estimator, "param_grid") or hasattr(estimator, "param_distributions"):
        yield "groups", estimator
        yield from _routes(estimator.estimator)
    elif _takes_groups(estimator):
        yield "groups", estimator


def _takes_groups(part: Any) -> bool:
    return has_fit_parameter(part, "groups")
