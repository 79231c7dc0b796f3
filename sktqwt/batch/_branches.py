"""A fitted transformer as branches, each of which can be run on some of its bands alone."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, Literal, NamedTuple

import numpy as np

from .._core import AnyArray, FloatArray, Labels, Signals, as_signals, attach_labels
from ..decomposition._decomposers import WaveletDecomposer
from ..decomposition._regrouping import Regrouper, sum_bands
from ..features import BandFeature
from ._keys import mentions
from ._steps import in_sequence, run_steps, side_by_side

_HOOKS = {"_measure", "_measure_names", "_warn_if_slow"}
_BAND_LAYOUT = ("n_bands_in_", "band_names_in_", "_names_in", "get_feature_names_out")


class Stage(NamedTuple):
    """A step that splits signals, sums bands or measures each band alone; or else a "whole" one.

    Nothing is assumed of a whole step, so it gets all its input.
    """

    step: Any
    role: Literal["split", "sum", "measure", "whole"]


Branch = tuple[Stage, ...]
# With the indices of the bands to measure, which count only if the last role is "measure".
Request = tuple[Branch, Sequence[int]]


class _SomeBands(NamedTuple):
    """`data` has the bands with the indices `held`, and `labels` are those of all the bands."""

    data: FloatArray
    held: list[int]
    labels: Labels


def branches_of(transformer: Any, *, by_band: bool) -> list[Branch]:
    """Every way from the input to the output, in the order of the output's columns."""
    return [_with_roles(steps, by_band) for steps in _paths(transformer)]


def fit_steps(transformer: Any, X: Any) -> Any:
    """As `transformer.fit`. Steps that only note the layout of bands need none to be made."""
    *head, last = in_sequence(transformer)
    roles = [stage.role for stage in _with_roles(head, False)]
    if not (head and "whole" not in roles and _works_as(last, BandFeature)):
        return transformer.fit(X)
    for step in head:
        labels = step.fit(X)._labels_out(X.labels)
        shape = (*X.shape[:2], len(labels.band_names), X.shape[-1])
        X = attach_labels(np.broadcast_to(0.0, shape), labels)
    last.fit(X)
    return transformer


def run_branches(requests: Sequence[Request], X: Any) -> Iterator[AnyArray]:
    """Each branch's output. Branches share the work of the steps that they share."""
    for _, sharing in groupby(requests, lambda request: id(request[0][0].step)):
        group = list(sharing)
        output = _run_first_stage(group, X)
        if len(group[0][0]) == 1:
            yield _as_array(output)
        else:
            yield from run_branches([(branch[1:], wanted) for branch, wanted in group], output)


def _paths(transformer: Any) -> list[list[Any]]:
    *head, last = in_sequence(transformer)
    if parts := side_by_side(last):
        return [[*head, *path] for part in parts for path in _paths(part)]
    return [[*head, last]]


def _with_roles(steps: list[Any], by_band: bool) -> Branch:
    stages: list[Stage] = []
    for step in steps:
        has_bands = bool(stages) and stages[-1].role in ("split", "sum")
        if _works_as(step, WaveletDecomposer):
            stages.append(Stage(step, "split"))
        elif has_bands and _works_as(step, Regrouper):
            stages.append(Stage(step, "sum"))
        elif has_bands and by_band and step is steps[-1] and _measures_each_band(step):
            stages.append(Stage(step, "measure"))
        else:
            stages.append(Stage(step, "whole"))
    return tuple(stages)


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


def _run_first_stage(group: list[Request], X: Any) -> Any:
    (step, role), wanted = group[0][0][0], group[0][1]
    if role == "whole":
        return run_steps(step, _as_array(X))
    if role == "measure":
        data = X.data if list(wanted) == X.held else X.data.take(_places(X, wanted), axis=2)
        return step._transform(Signals(data, X.labels))
    needed = sorted({band for request in group for band in _needed(*request)})
    if role == "sum":
        terms = step._terms()
        sums = sum_bands(X.data, [_places(X, terms[index]) for index in needed])
        return _SomeBands(sums, needed, step._labels_out(X.labels))
    data, labels = step._read(_as_array(X), reset=False)
    return _SomeBands(
        step._chosen_bands(as_signals(data), needed), needed, step._labels_out(labels)
    )


def _needed(branch: Branch, wanted: Sequence[int]) -> Iterable[int]:
    """Which of the first stage's bands the rest of the branch reads."""
    first, following = branch[0].step, branch[1].role if branch[1:] else None
    if following == "measure":
        return wanted
    if following == "sum":
        terms = branch[1].step._terms()
        return {band for index in _needed(branch[1:], wanted) for band in terms[index]}
    return range(len(first._band_names_out(first._names_in()[1])))


def _places(bands: _SomeBands, indices: Sequence[int]) -> list[int]:
    return [bands.held.index(index) for index in indices]


def _as_array(X: Any) -> Any:
    return attach_labels(X.data, X.labels) if isinstance(X, _SomeBands) else X
