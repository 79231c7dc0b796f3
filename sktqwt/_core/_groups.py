"""Whose each sample is, and how that reaches the steps that split the samples."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd
from sklearn import config_context, get_config
from sklearn.utils.metadata_routing import get_routing_for_object
from sklearn.utils.validation import has_fit_parameter

from ..exceptions import GroupsWarning
from ._checks import abridge
from ._typing import AnyArray, IntArray


def check_groups(groups: Any, n_samples: int) -> AnyArray:
    labels = np.asarray(groups)
    if labels.shape != (n_samples,) or pd.isna(labels).any():
        raise ValueError(
            f"groups needs one known entry for each of the {n_samples} samples. Of Epochs, they "
            "are a column of the metadata, such as 'subject'."
        )
    return labels


def classes_in_one_group(groups: AnyArray, y: AnyArray) -> list[Any]:
    """Leaving such a group out leaves nothing to learn its class from."""
    return [each for each in np.unique(y).tolist() if len(set(groups[y == each])) == 1]


def encode_groups(groups: Any, y: Any, used: Any = slice(None)) -> IntArray | None:
    """The index of each `used` sample's group; None if groups cannot be left out."""
    if groups is None:
        return None
    labels = check_groups(groups, len(np.ravel(y)))
    classes = np.ravel(y)
    codes = np.unique(labels[used], return_inverse=True)[1]
    if lone := classes_in_one_group(codes, classes[used]):
        warnings.warn(
            f"All of class {abridge(lone)} is in one group, without which it cannot be learned. So "
            "the groups are not used in this fit, and its result may not hold for new people.",
            GroupsWarning,
            stacklevel=3,
        )
        return None
    return codes


def consecutive_blocks(y: AnyArray, n_blocks: int) -> IntArray:
    """What stands in for unknown groups: each class's samples in order, cut into equal blocks.

    One person's samples usually follow each other, so most of them are left out together.
    """
    if len(y) == len(classes := np.unique(y)):
        return np.arange(len(y))
    blocks = np.empty(len(y), int)
    for rows in (np.flatnonzero(y == each) for each in classes):
        blocks[rows] = np.arange(len(rows)) * n_blocks // len(rows)
    return blocks


def group_folds(n_splits: int, y: Any, groups: Any) -> list[tuple[IntArray, IntArray]]:
    """Up to `n_splits` folds of whole groups, each with about the same share of each class."""
    from sklearn.model_selection import StratifiedGroupKFold  # slow to import

    splitter = StratifiedGroupKFold(min(n_splits, len(np.unique(groups))))
    return [fold for fold in splitter.split(groups, y, groups) if len(fold[1])]


@contextmanager
def passing_groups(estimator: Any, groups: Any) -> Iterator[dict[str, Any]]:
    """Yield the arguments for `estimator.fit` that take the groups to the parts that use them.

    Most of scikit-learn's steps with a group-wise `cv` get groups only by metadata routing, so that
    is turned on for them within the block.
    """
    if groups is None:
        yield {}
        return
    routes = list(_routes(estimator))
    parts = [estimator, *estimator.get_params().values()]
    missed = [part for part in parts if not any(part is reached for _, reached in routes)]
    if not (get_config()["enable_metadata_routing"] or any(map(_splits_by_group, missed))):
        yield {name: groups for name, _ in routes}
        return
    # Routing would give a step after a sampler the groups of other rows.
    has_sampler = any(hasattr(part, "fit_resample") for part in parts)
    is_routed = not (has_sampler and any(has_fit_parameter(part, "groups") for part in missed))
    with config_context(enable_metadata_routing=True):
        # A pipeline does not tell that the splitter of a step in its middle wants them.
        is_wanted = any(map(_splits_by_group, parts)) or _asks_for_groups(estimator, "fit")
        yield {"groups": groups} if is_routed and is_wanted else {}


def fit_with_groups(estimator: Any, X: Any, y: Any, groups: Any) -> Any:
    with passing_groups(estimator, groups) as arguments:
        return estimator.fit(X, y, **arguments)


def _routes(estimator: Any) -> Iterator[tuple[str, Any]]:
    """Without metadata routing: each argument of `fit` for groups, and the part that gets it."""
    if hasattr(estimator, "steps"):
        # Steps after a sampler get other rows.
        for name, step in takewhile(lambda s: not hasattr(s[1], "fit_resample"), estimator.steps):
            yield from ((f"{name}__{inner}", part) for inner, part in _routes(step))
    elif hasattr(estimator, "param_grid") or hasattr(estimator, "param_distributions"):
        yield "groups", estimator
        yield from _routes(estimator.estimator)
    elif has_fit_parameter(estimator, "groups"):
        yield "groups", estimator


def _splits_by_group(part: Any) -> bool:
    return _asks_for_groups(getattr(part, "cv", None), "split")


def _asks_for_groups(part: Any, method: str) -> bool:
    return bool(get_routing_for_object(part).consumes(method, ["groups"]))
