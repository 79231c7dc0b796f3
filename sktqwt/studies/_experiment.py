"""What the studies share."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from tqdm.auto import tqdm

from .._core import AnyArray, FloatArray, PathLike
from ..evaluation import cross_validation_table
from ..pipelines._parts import split_features

PROTOCOL = (
    "Per cent, over 10 stratified folds shuffled with seed 0; sd is that of the accuracy over "
    "folds. Whatever learns from labels is fitted inside the training folds."
)
OPTIMISTIC = "'optimistic' selects features once on all the data, test folds included."

Scores = dict[str, float]


def published(name: str) -> pd.DataFrame:
    """A paper's table: columns of settings, then figures with "published" in their names."""
    file = Path(__file__).with_name("published") / f"{name}.csv"
    return pd.read_csv(file, comment="#")


@dataclass(frozen=True)
class Run:
    """How a study was asked for."""

    path: PathLike
    full: bool
    max_pairs: int | None
    n_jobs: int | None
    verbose: bool

    def steps(self, items: Iterable[Any], description: str) -> Iterable[Any]:
        return tqdm(items, description, disable=not self.verbose, leave=False)

    def repeat(
        self, table: pd.DataFrame, measure: Callable[..., Mapping[str, float]], description: str
    ) -> pd.DataFrame:
        """Call `measure` with each row's settings, and put its results before the paper's."""
        figures = table.filter(like="published")
        settings = table.drop(columns=figures.columns).to_dict("records")
        rows = [setting | measure(**setting) for setting in self.steps(settings, description)]
        return pd.DataFrame(rows).join(figures.reset_index(drop=True))

    def split(self, pipeline: Pipeline, X: AnyArray) -> tuple[FloatArray, Pipeline]:
        """The label-free features, and the steps that learn from them."""
        is_shown = self.verbose and X.nbytes > 2**26
        pipeline.set_params(features__n_jobs=self.n_jobs, features__verbose=is_shown)
        steps, learner = split_features(pipeline)
        return steps.fit_transform(X), learner

    def score(self, learner: Any, features: FloatArray, y: AnyArray) -> Scores:
        table = 100 * cross_validation_table(learner, features, y, n_jobs=self.n_jobs)
        accuracy, sd = table.loc["accuracy"]
        return {"accuracy": accuracy, "sd": sd, **table["mean"][["sensitivity", "specificity"]]}

    def score_with_optimistic(self, pipeline: Pipeline, X: AnyArray, y: AnyArray) -> Scores:
        features, learner = self.split(pipeline, X)
        selected = clone(learner[:-1]).fit_transform(features, y)
        optimistic = self.score(learner[-1], selected, y)["accuracy"]
        return self.score(learner, features, y) | {"optimistic": optimistic}
