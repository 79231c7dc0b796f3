"""Looking inside a composite transformer."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils import get_tags

from .._core import SignalTransformer


def nodes(step: Any) -> Iterator[Any]:
    """Every step, in order, with the containers of steps."""
    if step is not None and not isinstance(step, str):
        yield step
        for child in _children(step):
            yield from nodes(child)


def leaves(step: Any) -> Iterator[Any]:
    """The steps that do the work, in order."""
    return (node for node in nodes(step) if not _children(node))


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
    present = [child for child in children if child is not None and not isinstance(child, str)]
    return [each for child in present for each in in_sequence(child)] or [step]


def side_by_side(step: Any) -> list[Any]:
    """The steps whose arrays a plain union only joins; none for anything else."""
    if type(step) is not FeatureUnion or step.transformer_weights or step.n_jobs is not None:
        return []
    kept = [child for child in _children(step) if not (isinstance(child, str) and child == "drop")]
    return kept if all(hasattr(child, "transform") for child in kept) else []


def run_steps(step: Any, X: Any) -> Any:
    """As `step.transform`, less the milliseconds that scikit-learn's containers add."""
    for each in in_sequence(step):
        parts = side_by_side(each)
        if parts and all(isinstance(p, SignalTransformer | Pipeline | FeatureUnion) for p in parts):
            X = np.hstack([run_steps(part, X) for part in parts])
        else:
            X = each.transform(X)
    return X
