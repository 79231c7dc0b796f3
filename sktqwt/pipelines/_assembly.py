"""Parts that the ready pipelines share."""

from collections.abc import Mapping, Sequence
from typing import Any

from sklearn.base import clone
from sklearn.ensemble import RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.model_selection import StratifiedKFold
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import FeatureUnion, Pipeline

from .._core import Cache, check_choice
from ..adapters import EpochsAdapter
from ..batch import BatchTransformer
from ..classifiers import LSSVMClassifier
from ..selection import ForwardSelector
from ._grouped import GroupedPipeline

_JUDGE_LANDMARKS = 200

Steps = Sequence[tuple[str, Any]]


def assemble(
    feature_steps: Steps,
    learning_steps: Steps,
    classifier: Any,
    *,
    sampler: Any,
    n_jobs: int | None,
    cache: Cache,
    microvolts: bool = False,
) -> Pipeline:
    """Features in chunks, imputation for flat channels, then whatever learns from labels."""
    steps = [
        ("units", EpochsAdapter(units="uV") if microvolts else None),
        ("features", BatchTransformer(Pipeline(list(feature_steps)), n_jobs=n_jobs, cache=cache)),
        ("impute", SimpleImputer(keep_empty_features=True)),
        *learning_steps,
        # Last, so that selection is not scored on copies of its own training samples.
        ("sample", sampler),
        ("classify", classifier),
    ]
    present = [(name, step) for name, step in steps if step is not None]
    if sampler is None:
        return GroupedPipeline(present)
    from ._grouped_sampling import GroupedSamplingPipeline  # slow to import

    return GroupedSamplingPipeline(present)


def union(**transformers: Any) -> FeatureUnion:
    """Side by side, under the names that the features already have."""
    return FeatureUnion(list(transformers.items()), verbose_feature_names_out=False)


def choose_classifier(classifier: Any, choices: Mapping[str, Any]) -> Any:
    if hasattr(classifier, "fit"):
        return classifier
    return choices[check_choice("classifier, unless an estimator,", classifier, choices)]


def wrapper_selector(selection: str | None, classifier: Any) -> Any:
    """Forward selection by 5-fold accuracy, which goes on until the best addition does harm."""
    if selection is None:
        return None
    check_choice("selection, unless None,", selection, ("wrapper",))
    # The search fits hundreds of models, so slow ones are judged by a cheaper stand-in.
    judge = clone(classifier)
    if isinstance(judge, RandomForestClassifier | MLPClassifier):
        judge = LSSVMClassifier(gamma="auto")
    if isinstance(judge, LSSVMClassifier) and judge.n_landmarks is None:
        judge.set_params(n_landmarks=_JUDGE_LANDMARKS)
    # Data sets come sorted by source, which unshuffled folds would turn into a shift.
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    return ForwardSelector(judge, n_features_to_select="auto", tol=0, cv=folds)
