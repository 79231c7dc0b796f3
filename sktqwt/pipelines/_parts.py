"""Finding the parts of any pipeline: where the signals enter, and where the features are made."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.pipeline import FeatureUnion, Pipeline

from .._core import SEPARATOR, AnyArray, FloatArray, SignalInputMixin, SignalTransformer
from ..batch._steps import learning_steps, leaves
from ._classifier import TQWTClassifier


class Features(NamedTuple):
    """A table, the measure in each of its columns, and the fitted classifier that takes it."""

    table: AnyArray
    measures: list[str]
    classifier: Any


def input_steps(model: Any) -> Iterator[Any]:
    """The steps of sktqwt that get a fitted model's input as it is."""
    if isinstance(model, SignalInputMixin):
        yield model
        return
    if isinstance(model, Pipeline):
        parts = [step for _, step in model.steps if hasattr(step, "fit")][:1]
    elif isinstance(model, FeatureUnion):
        parts = [step for _, step in model.transformer_list]
    elif hasattr(model, "calibrated_classifiers_"):
        parts = [each.estimator for each in model.calibrated_classifiers_]
    elif hasattr(model, "estimators_"):
        parts = list(model.estimators_)
    else:
        parts = [getattr(model, n) for n in ("best_estimator_", "estimator_") if hasattr(model, n)]
    for part in parts:
        yield from input_steps(part)


def split_features(model: Any) -> tuple[Any, Any]:
    """A pipeline's label-free steps as far as its features, or None; and the rest."""
    end = _end_of_features(flat := _flattened(model))
    return (flat[:end], flat[end:]) if end and not learning_steps(flat[:end]) else (None, model)


def features_of(model: Any, X: Any) -> Features | None:
    """None unless this fitted model makes one table of sktqwt's features."""
    if isinstance(model, TQWTClassifier):
        channels, measures = model._measures_of(X)
        rest = _FromChannelFeatures(model)
        return Features(channels.reshape(len(channels), -1), measures * channels.shape[1], rest)
    if end := _end_of_features(model := _flattened(model)):
        names = model[end - 1].get_feature_names_out()
        measures = [str(name).rpartition(SEPARATOR)[2] for name in names]
        return Features(model[:end].transform(X), measures, model[end:])
    if isinstance(model, Pipeline):
        for _, step in model.steps[:-1]:
            X = step.transform(X) if hasattr(step, "transform") else X
        return features_of(model[-1], X)
    return None


def _flattened(model: Any) -> Any:
    """With the steps of nested pipelines in their place."""
    if not isinstance(model, Pipeline) or not any(type(s) is Pipeline for _, s in model.steps):
        return model
    parts = (_flattened(s).steps if type(s) is Pipeline else [(n, s)] for n, s in model.steps)
    steps = [step for part in parts for step in part]
    return type(model)([(f"{index}_{name}", step) for index, (name, step) in enumerate(steps)])


def _end_of_features(model: Any) -> int:
    """How many of a pipeline's steps it takes to get sktqwt's features; 0 if none makes them."""
    for index, (_, step) in enumerate(model.steps[:-1] if isinstance(model, Pipeline) else ()):
        if any(isinstance(e, SignalTransformer) and e._makes_features for e in leaves(step)):
            return index + 1
    return 0


class _FromChannelFeatures(ClassifierMixin, BaseEstimator):
    """What follows the features in a fitted TQWTClassifier, in a form that scorers take."""

    def __init__(self, classifier: TQWTClassifier):
        self.classifier, self.classes_ = classifier, classifier.classes_

    def predict_proba(self, X: FloatArray) -> FloatArray:
        channels = X.reshape(len(X), self.classifier.n_channels_in_, -1)
        return self.classifier._probabilities(channels.copy())

    def predict(self, X: FloatArray) -> AnyArray:
        return self.classes_[self.predict_proba(X).argmax(axis=1)]
