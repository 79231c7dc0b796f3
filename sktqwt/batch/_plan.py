"""A fitted transformer as branches, each of which can be run on some of its bands alone."""

import copy
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, takewhile
from typing import Any, NamedTuple

import numpy as np

from .._core import FloatArray, LabelledArray, Signals, as_chunk, as_signals, attach_labels
from ..decomposition._decomposers import WaveletDecomposer
from ..decomposition._regrouping import Regrouper, sum_bands
from ..features import BandFeature
from ._keys import key_of, mentions, step_key
from ._steps import in_sequence

_HOOKS = {"_measure", "_measure_names", "_warn_if_slow"}
_BAND_LAYOUT = ("n_bands_in_", "band_names_in_", "_names_in", "get_feature_names_out")

# By family and then by part: the values of some epochs, which are on the first axis.
Known = dict[str, dict[str, FloatArray]]


class Branch:
    """One way from the input to the output: any steps, a filter bank, its sums, and any steps.

    Its columns go through `n_outer` channels or poolings, each with all the `parts`. A part is one
    band or sum if the branch ends with a feature that measures each alone, and else all of them.
    `family` is the key of all that a part depends on besides its name, so not of the bank's number
    of levels. Without a cache there is no `input_key`, and nothing needs a key.
    """

    def __init__(self, steps: list[Any], input_key: str | None):
        self.head, self.bank, self.regroupers, self.tail = _sections(steps)
        sums = [[band] for band in range(self.bank.n_levels_ + 1)] if self.bank else []
        for step in self.regroupers:
            sums = [[band for index in own for band in sums[index]] for own in step._terms()]
        self.parts, self.n_outer, self.family = {"": sums}, 1, str(id(self))
        if input_key is None:
            return
        if len(self.tail) == 1 and _measures_each_band(feature := steps[-1]):
            bank = copy.copy(self.bank)
            bank.n_levels = None
            levels = bank._band_levels()
            self.parts = {_name_of([levels[band] for band in own]): [own] for own in sums}
            self.tail = [_Measure(feature)]
            self.n_outer = feature._n_outer()
            steps = [*self.head, bank, feature]
        self.family = key_of(input_key, *map(step_key, steps))

    def missing(self, known: Known) -> list[str]:
        return [part for part in self.parts if part not in known.get(self.family, ())]

    def steps_for(self, parts: list[str], made: list[int]) -> list[Any]:
        """The steps that compute these parts, if the bank makes only the bands in `made`."""
        if not self.bank:
            return self.head
        sums = [[made.index(band) for band in own] for part in parts for own in self.parts[part]]
        return [*self.head, _Split(self.bank, made), _Sum(self.regroupers, sums), *self.tail]


class _Split(NamedTuple):
    """Makes the `chosen` bands, under the labels of all the bands."""

    bank: WaveletDecomposer
    chosen: list[int]

    def transform(self, X: Any) -> LabelledArray:
        data, labels = self.bank._read(X, reset=False)
        bands = self.bank._chosen_bands(as_signals(data), self.chosen)
        return attach_labels(bands, self.bank._labels_out(labels))


class _Sum(NamedTuple):
    """Stands for all the regroupers at once. `terms` are the places of each sum's bands."""

    regroupers: list[Regrouper]
    terms: list[list[int]]

    def transform(self, X: LabelledArray) -> LabelledArray:
        bands = np.asarray(X)
        labels = X.labels
        if self.terms != [[place] for place in range(X.shape[2])]:
            bands = sum_bands(bands, self.terms)
        for step in self.regroupers:
            labels = step._labels_out(labels)
        return attach_labels(bands, labels)


class _Measure(NamedTuple):
    """A feature, past its check that it gets as many bands as in `fit`."""

    feature: BandFeature

    def transform(self, X: LabelledArray) -> FloatArray:
        return self.feature._transform(Signals(np.asarray(X), X.labels))


def complete(branches: list[Branch], signals: Signals, known: Known) -> Known:
    """The families that lack a part, with all that was known of them and all that was not.

    No argument is a bare array, which joblib would scatter to a single Dask worker. Scattered data
    dies with its worker; a task that carries its data is simply run again.
    """
    due = {branch: parts for branch in branches if (parts := branch.missing(known))}
    needed: dict[Any, set[int]] = defaultdict(set)
    for branch, parts in due.items():
        for part in parts:
            needed[branch.bank].update(*branch.parts[part])
    steps = [branch.steps_for(parts, sorted(needed[branch.bank])) for branch, parts in due.items()]
    completed = {branch.family: known.get(branch.family, {}) for branch in due}
    with as_chunk():
        for branch, output in zip(due, _run(steps, attach_labels(*signals)), strict=True):
            rows = np.asarray(output, dtype=float)
            parts = due[branch]
            if len(rows) != len(signals.data):
                raise ValueError(
                    f"The steps made {len(rows)} rows of {len(signals.data)} epochs. In a "
                    "BatchTransformer, they must give one row for each epoch."
                )
            by_part = rows.reshape(len(rows), branch.n_outer, len(parts), -1, *rows.shape[2:])
            completed[branch.family].update(zip(parts, np.moveaxis(by_part, 2, 0), strict=True))
    return completed


def join(branches: list[Branch], known: Known) -> FloatArray:
    """The transformer's output."""
    columns = []
    for branch in branches:
        by_part = np.stack([known[branch.family][part] for part in branch.parts], axis=2)
        columns.append(by_part.reshape(len(by_part), -1, *by_part.shape[4:]))
    return np.hstack(columns)


def fit_steps(transformer: Any, X: Any) -> Any:
    """As `transformer.fit`. Steps that only note the layout of bands need none to be made."""
    head, bank, regroupers, tail = _sections(in_sequence(transformer))
    if head or len(tail) != 1 or not _works_as(tail[0], BandFeature):
        return transformer.fit(X)
    for step in (bank, *regroupers):
        labels = step.fit(X)._labels_out(X.labels)
        shape = (*X.shape[:2], len(labels.band_names), X.shape[-1])
        X = attach_labels(np.broadcast_to(0.0, shape), labels)
    tail[0].fit(X)
    return transformer


def _run(sequences: list[list[Any]], X: Any) -> Iterator[Any]:
    """The output of each sequence of steps. Those that begin alike share that work."""
    for first, alike in groupby(sequences, lambda steps: steps[:1]):
        if first:
            yield from _run([steps[1:] for steps in alike], first[0].transform(X))
        else:
            yield from (X for _ in alike)


def _sections(steps: list[Any]) -> tuple[list[Any], Any, list[Any], list[Any]]:
    """The steps before the first bank, that bank or None, the regroupers after it, and the rest."""
    head = list(takewhile(lambda step: not _works_as(step, WaveletDecomposer), steps))
    bank, *rest = steps[len(head) :] or [None]
    regroupers = list(takewhile(lambda step: _works_as(step, Regrouper), rest))
    return head, bank, regroupers, rest[len(regroupers) :]


def _name_of(bands: list[str]) -> str:
    """Each epoch's entry in the cache lists the names, so they are kept short."""
    return key_of(bands) if bands[1:] else bands[0]


def _works_as(step: Any, base: type) -> bool:
    """A user's subclass that replaces any method but a feature's hooks may do anything."""
    if not isinstance(step, base):
        return False
    classes = type(step).__mro__
    own = next(each for each in classes if each.__module__.startswith("sktqwt."))
    added = {name for each in classes if each not in own.__mro__ for name in vars(each)} - _HOOKS
    return not any(callable(getattr(own, name, None)) for name in added if name[:2] != "__")


def _measures_each_band(step: Any) -> bool:
    """A measure that asks how many bands there are could regroup its rows, and compare them."""
    is_by_row = _works_as(step, BandFeature) and step._spans != "bands"
    return is_by_row and not mentions(type(step), _BAND_LAYOUT)
