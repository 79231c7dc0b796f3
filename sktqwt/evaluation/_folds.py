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
    classes_in_one_group,
    group_folds,
    groups_of,
)

Folds = list[tuple[IntArray, IntArray]]
_N_FOLDS = 10
_WITHIN_PEOPLE = "To score new samples of the same people instead, pass groups=False."


def default_folds() -> StratifiedKFold:
    return StratifiedKFold(_N_FOLDS, shuffle=True, random_state=0)


def make_folds(cv: Any, X: Any, y: Any, groups: Any) -> tuple[Folds, AnyArray | None]:
    """The folds, and the groups: those given, or else those that X carries, unless False."""
    check_consistent_length(X, y)
    groups, y = groups_of(X) if groups is None else groups, np.asarray(y)
    groups = None if groups is None or groups is False else check_groups(groups, len(y))
    if groups is not None and (cv is None or isinstance(cv, Integral)):
        if lone := classes_in_one_group(groups, y):
            raise ValueError(
                f"All of class {abridge(lone)} is from one person, so it cannot be both learned "
                f"and tested on someone new. Add more people. {_WITHIN_PEOPLE}"
            )
        return group_folds(
            check_integer("cv", _N_FOLDS if cv is None else cv, 2), y, groups
        ), groups
    splitter = default_folds() if cv is None else check_cv(cv, y, classifier=True)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The groups parameter is ignored")  # said better below
        folds = list(splitter.split(X, y, groups))
    if groups is not None:
        split = {each for train, test in folds for each in set(groups[train]) & set(groups[test])}
        if split:
            raise ValueError(
                f"cv puts samples of {abridge(sorted(split), 3)} on both sides of a split, so the "
                "scores would not hold for new people. Leave cv out, give a number of folds, or "
                f"use a group-wise splitter such as LeaveOneGroupOut(). {_WITHIN_PEOPLE}"
            )
    return folds, groups


def times_tested(folds: Folds) -> float:
    """How often a sample is tested. Repeats add no information, so they narrow no interval."""
    rows = np.concatenate([test for _, test in folds])
    return len(rows) / len(np.unique(rows))
