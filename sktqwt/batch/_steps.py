"""Looking inside a composite transformer."""

from collections.abc import Iterator
from typing import Any

from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils import get_tags

from .._core import SignalTransformer


def leaves(step: Any) -> Iterator[Any]:
    """The steps that do the work, in order."""
    if isinstance(step, Pipeline):
        children = [child for _, child in step.steps]
    elif isinstance(step, FeatureUnion):
        children = [child for _, child in step.transformer_list]
    elif isinstance(step, SignalTransformer) and hasattr(step, "transformer"):
        children = [getattr(step, "transformer_", step.transformer)]
    else:
        children = []
        if step is not None and not isinstance(step, str):
            yield step
    for child in children:
        yield from leaves(child)


def learning_steps(step: Any) -> list[Any]:
    """The steps whose result for one epoch may depend on other epochs, or on labels."""
    return [leaf for leaf in leaves(step) if not _is_stateless(leaf)]


def _is_stateless(step: Any) -> bool:
    if isinstance(step, SignalTransformer):
        return True
    is_transformer = hasattr(step, "transform") and hasattr(step, "__sklearn_tags__")
    return is_transformer and not get_tags(step).requires_fit
