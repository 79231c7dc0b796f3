"""What the studies share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.utils import Bunch
from tqdm.auto import tqdm

from .._core import AnyArray, PathLike
from ..datasets import load_bern_barcelona, load_bonn
from ..evaluation import cross_validation_table

PROTOCOL = (
    "Per cent, over 10 stratified folds shuffled with seed 0; sd is that of the accuracy over "
    "folds. Whatever learns from labels is fitted inside the training folds."
)
OPTIMISTIC = "'optimistic' selects features once on all the data, test folds included."
_BONN_SAMPLES = 4096
_MIN_PAIRS = 10


@dataclass(frozen=True)
class Run:
    """How a study was asked for."""

    path: PathLike
    full: bool
    max_pairs: int | None
    n_jobs: int | None
    verbose: bool

    def steps(self, items: Iterable[Any], description: str) -> Iterable[Any]:
        return tqdm(list(items), description, disable=not self.verbose, leave=False)

    def bonn(self, sets: str = "ZONFS") -> tuple[Bunch, str]:
        bonn = load_bonn(self.path, sets=sets)
        bonn.data = bonn.data[..., :_BONN_SAMPLES]
        return bonn, f"Bonn, {len(bonn.data)} recordings, first {_BONN_SAMPLES} samples."

    def bern(self) -> tuple[Bunch, str]:
        bern = load_bern_barcelona(self.path)
        counts = [int(np.sum(bern.target == label)) for label in ("focal", "non-focal")]
        if min(counts) < _MIN_PAIRS:
            raise ValueError(
                f"{self.path} has {counts[0]} focal and {counts[1]} non-focal pairs; 10-fold "
                f"cross-validation needs {_MIN_PAIRS} of each."
            )
        return bern, "Bern-Barcelona, {} focal and {} non-focal pairs.".format(*counts)

    def split(self, pipeline: Pipeline, X: AnyArray) -> tuple[pd.DataFrame, Pipeline]:
        """The label-free features, and the steps that learn from them."""
        cut = list(pipeline.named_steps).index("features") + 1
        head = clone(pipeline[:cut]).set_params(features__n_jobs=self.n_jobs)
        head.set_params(features__verbose=self.verbose and X.nbytes > 2**26)
        features = pd.DataFrame(head.fit_transform(X), columns=head.get_feature_names_out())
        return features, pipeline[cut:]

    def score(self, learner: Any, features: Any, y: AnyArray) -> dict[str, float]:
        table = 100 * cross_validation_table(learner, np.asarray(features), y, n_jobs=self.n_jobs)
        return {
            "accuracy": table.loc["accuracy", "mean"],
            "sd": table.loc["accuracy", "std"],
            "sensitivity": table.loc["sensitivity", "mean"],
            "specificity": table.loc["specificity", "mean"],
        }

    def optimistic(self, learner: Pipeline, features: Any, y: AnyArray) -> dict[str, float]:
        selected = clone(learner[:-1]).fit_transform(np.asarray(features), y)
        return {"optimistic": self.score(learner[-1], selected, y)["accuracy"]}


def published(figures: Sequence[float]) -> dict[str, float]:
    names = ("published", "published_sens", "published_spec")
    return dict(zip(names, map(float, figures), strict=False))


def bonn_task(target: AnyArray, task: str) -> tuple[AnyArray, AnyArray]:
    """The rows of a task like "S-FN-ZO", and their classes."""
    classes = {letter: group for group in task.split("-") for letter in group}
    rows = np.flatnonzero(np.isin(target, list(classes)))
    return rows, np.array([classes[letter] for letter in target[rows]])
