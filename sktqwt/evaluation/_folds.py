"""Folds that keep each person on one side, and fitting on them."""

import pickle
import warnings
from collections.abc import Callable
from itertools import chain
from numbers import Integral
from typing import Any, NamedTuple

import joblib
import mne
import numpy as np
import pandas as pd
from sklearn.base import clone, is_regressor
from sklearn.model_selection import KFold, StratifiedKFold, check_cv
from sklearn.utils import check_consistent_length, get_tags
from sklearn.utils.parallel import Parallel, delayed

from .._core import (
    AnyArray,
    IntArray,
    abridge,
    as_epochs_list,
    attach_groups,
    check_groups,
    check_integer,
    classes_in_one_group,
    fit_with_groups,
    group_folds,
    groups_of,
    labelled_signals,
)
from ..adapters import EpochsAdapter
from ..pipelines._parts import split_features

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

    def people_in(self, fold: int) -> dict[Any, IntArray]:
        """Each tested person's rows. Without groups, the whole fold stands for one person."""
        _, test = self.splits[fold]
        if self.groups is None:
            return {fold: test}
        owners = self.groups[test]
        return {person: test[owners == person] for person in np.unique(owners).tolist()}


def resolve_groups(X: Any, y: Any, groups: Any) -> AnyArray | None:
    """Those given, or else those that X or y carries; none for False."""
    for carrier in (X, y):
        if groups is None:
            groups = groups_of(carrier)
    return None if groups is None or groups is False else check_groups(groups, len(y))


def make_folds(cv: Any, estimator: Any, X: Any, y: Any, groups: Any) -> Folds:
    check_consistent_length(X, y)
    groups = resolve_groups(X, y, groups)
    y = np.asarray(y)
    classes = None if is_regressor(estimator) else np.unique(y)
    if classes is None and any(isinstance(label, str) for label in y):
        raise ValueError(f"A regressor needs numbers, and y has {y[0]!s}. Use a classifier.")
    if groups is None:
        kind = KFold if classes is None else StratifiedKFold
        usual = kind(_N_FOLDS, shuffle=True, random_state=0)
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
        if has_one_label_each or classes is None:
            splits = _dealt_splits(n_folds, y, groups, classes)
        else:
            splits = group_folds(n_folds, y, groups)
    else:
        splits = _checked_splits(cv, X, y, groups)
        n_trained = [len(set(groups[train])) for train, _ in splits]
        if has_one_label_each and n_trained == [n_people - 1] * n_people:
            # The same test folds as in leave-one-out, without its bias.
            splits = _dealt_splits(n_people, y, groups, classes)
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
    n_folds = min(n_folds, len(order))
    splits = []
    for fold in range(n_folds):
        tested = order[fold::n_folds]
        unused = list(tested)
        for each in () if classes is None else classes:
            members = order[y[first][order] == each]
            others = np.setdiff1d(members, tested, assume_unique=True)
            if len(members) - len(others) < len(members) / n_folds:
                unused.append(others[fold % len(others)])
        train = ~np.isin(owners, unused)
        test = np.isin(owners, tested)
        splits.append((np.flatnonzero(train), np.flatnonzero(test)))
    return splits


def indexable(X: Any) -> Any:
    """Epochs as one array with their names, which other libraries' estimators take too."""
    if as_epochs_list(X):
        return labelled_signals(X)
    return X if hasattr(X, "shape") else np.asarray(X)


def with_named_picks(estimator: Any, X: Any) -> Any:
    """A copy for the array of X. That has only the good data channels, and so other indices."""
    copy = clone(estimator)
    if epochs := as_epochs_list(X):
        for adapter in _adapters(copy):
            adapter.picks = adapter._pick(epochs[0].info)
    return copy


def _adapters(estimator: Any) -> list[EpochsAdapter]:
    parts = estimator.get_params().values()
    return [part for part in parts if isinstance(part, EpochsAdapter) and part.picks is not None]


def label_free_features(estimator: Any, X: Any, computed: dict[Any, Any]) -> tuple[Any, Any]:
    """The part of an estimator that learns, and its input.

    `computed` keeps the features for other estimators with the same steps, whatever their names.
    """
    steps, learner = split_features(clone(estimator))
    if steps is None:
        # An adapter can pick from Epochs what is no good data channel, and the array lacks that.
        if _adapters(learner) and isinstance(X, mne.BaseEpochs):
            return learner, X.copy().load_data()
        return with_named_picks(learner, X), indexable(X)
    try:
        key = joblib.hash([step for _, step in steps.steps])
    except pickle.PicklingError:
        key = object()
    if key not in computed:
        computed[key] = steps.fit_transform(X)
    return learner, computed[key]


def rows_of(X: Any, rows: IntArray) -> Any:
    return X.iloc[rows] if isinstance(X, pd.DataFrame) else X[rows]


def held_out(
    task: Callable[..., Any], estimator: Any, X: Any, folds: Folds, n_jobs: int | None
) -> list[Any]:
    """Fit on each fold, and join what `task(model, X, fold)` gives for each of its people."""
    splits, y, groups, *_ = folds

    def run(X: Any, fold: int) -> Any:
        train, _ = splits[fold]
        if get_tags(estimator).input_tags.pairwise:  # a precomputed kernel
            X = np.take(X, train, axis=1)
        owners = None if groups is None else groups[train]
        known = attach_groups(rows_of(X, train), owners)
        return list(task(fit_with_groups(clone(estimator), known, y[train], owners), X, fold))

    return list(chain(*Parallel(n_jobs)(delayed(run)(X, fold) for fold in range(len(splits)))))
