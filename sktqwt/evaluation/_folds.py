"""Folds that keep each person on one side."""

import warnings
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.model_selection import StratifiedKFold, check_cv
from sklearn.utils import check_consistent_length

from .._core import (
    AnyArray,
    IntArray,
    abridge,
    check_groups,
    check_integer,
    encode_groups,
    group_folds,
    groups_of,
)
from ..exceptions import GroupsWarning

Folds = list[tuple[IntArray, IntArray]]
_N_FOLDS = 10


def default_folds() -> StratifiedKFold:
    return StratifiedKFold(_N_FOLDS, shuffle=True, random_state=0)


def make_folds(cv: Any, X: Any, y: Any, groups: Any) -> tuple[Folds, AnyArray | None]:
    """The folds, and the groups: those given, or else those that X carries."""
    check_consistent_length(X, y)
    groups, y = groups_of(X) if groups is None else groups, np.asarray(y)
    groups = None if groups is None else check_groups(groups, len(y))
    if cv is None or isinstance(cv, Integral):
        if encode_groups(groups, y) is not None:
            n_folds = check_integer("cv", _N_FOLDS if cv is None else cv, 2)
            return group_folds(n_folds, y, groups), groups
        groups = None
    splitter = default_folds() if cv is None else check_cv(cv, y, classifier=True)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The groups parameter is ignored")  # said better below
        folds = list(splitter.split(X, y, groups))
    if groups is not None:
        split = {each for train, test in folds for each in set(groups[train]) & set(groups[test])}
        if split:
            warnings.warn(
                f"cv puts epochs of {abridge(sorted(split), 3)} on both sides of a split, so the "
                "scores are higher than on new people. Leave cv out, give a number of folds, or "
                "use a group-wise splitter such as LeaveOneGroupOut().",
                GroupsWarning,
                stacklevel=3,
            )
    return folds, groups
