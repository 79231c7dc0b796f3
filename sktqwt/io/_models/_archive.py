"""Models as skops archives under stable names."""

import copy
import pkgutil
from collections.abc import Iterable
from typing import Any

import numpy as np
import skops.io

from ._known_types import is_known
from ._migration import parts_of
from ._sklearn_versions import bring_up_to_date
from ._stable_names import importable_name, renamed


def dump(model: Any) -> bytes:
    if _requests_with_owner(model):
        model = copy.deepcopy(model)
        for request in _requests_with_owner(model):
            request.owner = type(request.owner).__name__
    return renamed(skops.io.dumps(model), for_saving=True)


def _requests_with_owner(model: Any) -> list[Any]:
    """Requests for metadata refer back to their estimator, and skops cannot store a circle.

    The owner appears only in messages, where its name serves as well.
    """
    requests = (
        part for part, _ in parts_of(model) if type(part).__name__.endswith("MetadataRequest")
    )
    return [request for request in requests if not isinstance(request.owner, str | None)]


def unknown_types(content: bytes, trusted: Iterable[str]) -> list[str]:
    allowed = set(map(importable_name, trusted))
    found = skops.io.get_untrusted_types(data=content)
    return sorted(name for name in found if name not in allowed and not is_known(name))


def missing_types(content: bytes) -> list[str]:
    """The user's own that cannot be imported. Only for content without `unknown_types`."""
    missing = []
    for name in unknown_types(content, ()):
        try:
            pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            missing.append(name)
    return missing


def load(content: bytes) -> Any:
    """Only for content without `unknown_types`."""
    model = skops.io.loads(content, trusted=skops.io.get_untrusted_types(data=content))
    for part, n_features in parts_of(model):
        _check_tree(part, n_features)
        bring_up_to_date(part)
    return model


def _check_tree(tree: Any, n_features: int) -> None:
    """scikit-learn follows a tree's indices unchecked, so a wrong one could crash or hang it."""
    if type(tree).__name__ == "Tree":
        left, right, feature = tree.children_left, tree.children_right, tree.feature
        is_split, is_sound = left != -1, np.True_
    elif type(tree).__name__ == "TreePredictor":
        left, right, feature = (tree.nodes[name] for name in ("left", "right", "feature_idx"))
        is_split, n_sets = tree.nodes["is_leaf"] == 0, len(tree.raw_left_cat_bitsets)
        is_sound = (tree.nodes["is_categorical"] == 0) | (tree.nodes["bitset_idx"] < n_sets)
    else:
        return
    is_sound = is_sound & (feature >= 0) & (feature < n_features)
    children = np.array([left, right])
    is_sound &= ((children > np.arange(len(left))) & (children < len(left))).all(axis=0)
    if not (len(left) and is_sound[is_split].all()):
        raise ValueError("a decision tree refers to a node or a feature that it does not have")
