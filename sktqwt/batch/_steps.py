"""Looking inside a composite transformer."""

from collections.abc import Iterator
from typing import Any

from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils import get_tags

from .._core import SignalTransformer

_PLACEHOLDERS = (None, "passthrough", "drop")


def leaves(step: Any) -> Iterator[Any]:
    """The steps that do the work, in order."""
    if children := _children(step):
        for child in children:
            yield from leaves(child)
    elif step not in _PLACEHOLDERS:
        yield step


def _children(step: Any) -> list[Any]:
    if isinstance(step, Pipeline):
        return [child for _, child in step.steps]
    if isinstance(step, FeatureUnion):
        return [child for _, child in step.transformer_list]
    if isinstance(step, SignalTransformer) and hasattr(step, "transformer"):
        return [getattr(step, "transformer_", step.transformer)]
    return []


def learning_steps(step: Any) -> list[Any]:
    """The steps whose result for one epoch may depend on other epochs, or on labels."""
    return [leaf for leaf in leaves(step) if not _is_stateless(leaf)]


def _is_stateless(step: Any) -> bool:
    if isinstance(step, SignalTransformer):
        return True
    is_transformer = hasattr(step, "transform") and hasattr(step, "__sklearn_tags__")
    return is_transformer and not get_tags(step).requires_fit


def in_sequence(step: Any) -> list[Any]:
    """The steps of plain pipelines one after the other, or else the step itself."""
    children = _children(step) if type(step) is Pipeline else []
    present = [child for child in children if child not in _PLACEHOLDERS]
    return [each for child in present for each in in_sequence(child)] or [step]


def paths(step: Any) -> list[list[Any]]:
    """The steps of every way from the input to the output, in the order of the output's columns."""
    *head, last = in_sequence(step)
    only_joins = type(last) is FeatureUnion and not last.transformer_weights and last.n_jobs is None
    parts = [part for part in _children(last) if part != "drop"]
    if only_joins and parts and "passthrough" not in parts:
        return [[*head, *path] for part in parts for path in paths(part)]
    return [[*head, last]]
