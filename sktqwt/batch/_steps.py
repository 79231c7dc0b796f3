"""Looking inside a composite transformer."""

from collections.abc import Iterator
from functools import reduce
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


def run_steps(step: Any, X: Any) -> Any:
    """As `step.transform`, less the milliseconds that scikit-learn's containers add."""
    children = _children(step)
    if all(isinstance(child, SignalTransformer | Pipeline | FeatureUnion) for child in children):
        if type(step) is Pipeline and children:
            return reduce(lambda data, child: run_steps(child, data), children, X)
        if type(step) is FeatureUnion and not step.transformer_weights and step.n_jobs is None:
            return np.hstack([run_steps(child, X) for child in children])
    return step.transform(X)
