"""Folds that keep each person on one side."""

import warnings
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import is_regressor
from sklearn.model_selection import KFold, StratifiedKFold, check_cv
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

Splits = list[tuple[IntArray, IntArray]]
_N_FOLDS = 10
_WITHIN_PEOPLE = "To score new samples of the same people instead, pass groups=False."


class Folds(NamedTuple):
    """The training and test rows of each fold. `classes` is None if the labels are numbers."""

    splits: Splits
    y: AnyArray
    groups: AnyArray | None
    classes: AnyArray | None
    has_one_label_each: bool

    def times_tested(self) -> float:
        """How often a sample is tested. Repeats add no information, so they narrow no interval."""
        rows = np.concatenate([test for _, test in self.splits])
        return len(rows) / len(np.unique(rows))

    def mean_sizes(self) -> AnyArray:
        """Of a fold's two sides, in people if those are known."""
        owners = np.arange(len(self.y)) if self.groups is None else self.groups
        return np.mean([[len(set(owners[rows])) for rows in split] for split in self.splits], 0)


def default_folds() -> StratifiedKFold:
    return StratifiedKFold(_N_FOLDS, shuffle=True, random_state=0)


def resolve_groups(X: Any, y: Any, groups: Any) -> AnyArray | None:
    """Those given, or else those that X or y carries; none for False."""
    for carrier in (X, y):
        groups = groups_of(carrier) if groups is None else groups
    return None if groups is None or groups is False else check_groups(groups, len(y))


def make_folds(cv: Any, estimator: Any, X: Any, y: Any, groups: Any) -> Folds:
    check_consistent_length(X, y)
    groups, y = resolve_groups(X, y, groups), np.asarray(y)
    classes = None if is_regressor(estimator) else np.unique(y)
    if classes is None and any(isinstance(label, str) for label in y):
        raise ValueError(f"A regressor needs numbers, and y has {y[0]!s}. Use a classifier.")
    if groups is None:
        usual = (
            KFold(_N_FOLDS, shuffle=True, random_state=0) if classes is None else default_folds()
        )
        splitter = check_cv(usual if cv is None else cv, y, classifier=classes is not None)
        return Folds(list(splitter.split(X, y)), y, None, classes, False)
    is_count = cv is None or isinstance(cv, Integral)
    has_one_label_each = pd.Series(y).groupby(groups).nunique().max() == 1
    lone = [] if classes is None else classes_in_one_group(groups, y)
    if lone and (is_count or has_one_label_each):
        raise ValueError(
            f"All of class {abridge(lone)} is from one person, so it cannot be both learned and "
            "tested on someone new. Add more people, or check who the patients are. If the labels "
            f"are numbers, use a regressor. {_WITHIN_PEOPLE}"
        )
    n_people = len(np.unique(groups))
    if is_count:
        default = min(_N_FOLDS, max(2, n_people // 2)) if has_one_label_each else _N_FOLDS
        n_folds = check_integer("cv", default if cv is None else cv, 2)
    else:
        splits = _checked_splits(cv, X, y, groups)
        leaves_one_out = all(len(set(groups[train])) == n_people - 1 for train, _ in splits)
        if not (has_one_label_each and leaves_one_out and len(splits) == n_people):
            return Folds(splits, y, groups, classes, has_one_label_each)
        n_folds = n_people  # the same test folds, without their bias
    if has_one_label_each or classes is None:
        splits = _dealt_splits(n_folds, y, groups, classes)
    else:
        splits = group_folds(n_folds, y, groups)
    return Folds(splits, y, groups, classes, has_one_label_each)


def _checked_splits(cv: Any, X: Any, y: AnyArray, groups: AnyArray) -> Splits:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The groups parameter is ignored")  # said better below
        splits = list(check_cv(cv).split(X, y, groups))
    if both := {each for train, test in splits for each in set(groups[train]) & set(groups[test])}:
        raise ValueError(
            f"cv puts samples of {abridge(sorted(both), 3)} on both sides of a split, so the "
            "scores would not hold for new people. Leave cv out, give a number of folds, or "
            f"use a group-wise splitter such as GroupKFold(). {_WITHIN_PEOPLE}"
        )
    return splits


def _dealt_splits(n_folds: int, y: AnyArray, groups: AnyArray, classes: AnyArray | None) -> Splits:
    """People go to the folds in turn, in the order of their labels.

    A model leans to the class that its test fold has fewer of, which lowers a score that is pooled
    over folds. So a fold that tests fewer people of a class than others do also trains on one less.
    """
    _, first, owners = np.unique(groups, return_index=True, return_inverse=True)
    shuffled = np.random.default_rng(0).permutation(len(first))
    order = shuffled[np.argsort(y[first][shuffled], kind="stable")]
    n_folds, splits = min(n_folds, len(order)), []
    for fold in range(n_folds):
        tested = order[fold::n_folds]
        unused = list(tested)
        for each in () if classes is None else classes:
            members = order[y[first][order] == each]
            others = members[~np.isin(members, tested)]
            if len(members) - len(others) < len(members) / n_folds:
                unused.append(others[fold % len(others)])
        train, test = ~np.isin(owners, unused), np.isin(owners, tested)
        splits.append((np.flatnonzero(train), np.flatnonzero(test)))
    return splits
