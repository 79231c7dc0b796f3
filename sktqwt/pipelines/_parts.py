"""Finding the parts of any pipeline: where the signals enter, and where the features are made."""

from collections.abc import Iterator
from typing import Any

from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.pipeline import FeatureUnion, Pipeline

from .._core import SEPARATOR, AnyArray, FloatArray, SignalInputMixin, SignalTransformer
from ..batch._steps import in_sequence, learning_steps, leaves
from ._classifier import TQWTClassifier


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
        parts = model.estimators_
    else:
        parts = [getattr(model, n) for n in ("best_estimator_", "estimator_") if hasattr(model, n)]
    for part in parts:
        yield from input_steps(part)


def set_in_every_step(model: Any, name: str, value: Any) -> None:
    """Set each parameter of this name, however deep in the model it is."""
    for key in model.get_params():
        if key.split("__")[-1] == name:
            model.set_params(**{key: value})


def split_features(model: Any) -> tuple[Any, Any]:
    """A pipeline's label-free steps as far as its features, or None; and the rest."""
    steps, rest = _split_after_features(model)
    return (None, model) if learning_steps(steps) else (steps, rest)


def features_of(model: Any, X: Any) -> tuple[AnyArray, list[str], Any] | None:
    """A fitted model's table of features, each column's measure, and the classifier that takes it.

    None unless the model makes one table of sktqwt's features.
    """
    if isinstance(model, TQWTClassifier):
        channels, measures = model._measures_of(X)
        table = channels.reshape(len(channels), -1)
        return table, measures * channels.shape[1], _FromChannelFeatures(model)
    steps, rest = _split_after_features(model)
    if steps:
        measures = [name.split(SEPARATOR)[-1] for name in steps[-1].get_feature_names_out()]
        return steps.transform(X), measures, rest
    if isinstance(model, Pipeline):
        for _, step in model.steps[:-1]:
            if hasattr(step, "transform"):
                X = step.transform(X)
        return features_of(model[-1], X)
    return None


def _split_after_features(model: Any) -> tuple[Any, Any]:
    """A pipeline's steps as far as sktqwt's features, or None; and the rest."""
    if isinstance(model, Pipeline):
        steps = [inner for _, step in model.steps for inner in in_sequence(step)]
        flat = type(model)([(str(k), step) for k, step in enumerate(steps)], memory=model.memory)
        for end, step in enumerate(steps[:-1], start=1):
            if any(isinstance(e, SignalTransformer) and e._makes_features for e in leaves(step)):
                return flat[:end], flat[end:]
    return None, model


class _FromChannelFeatures(ClassifierMixin, BaseEstimator):
    """What follows the features in a fitted TQWTClassifier, in a form that scorers take."""

    def __init__(self, classifier: TQWTClassifier):
        self.classifier = classifier
        self.classes_ = classifier.classes_

    def predict_proba(self, X: FloatArray) -> FloatArray:
        channels = X.reshape(len(X), self.classifier.n_channels_in_, -1)
        return self.classifier._probabilities(channels.copy())

    def predict(self, X: FloatArray) -> AnyArray:
        return self.classes_[self.predict_proba(X).argmax(axis=1)]
