"""The two papers on focal EEG, on the Bern-Barcelona data."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.pipeline import make_pipeline
from sklearn.utils import Bunch

from .._core import FloatArray
from ..datasets import load_bern_barcelona
from ..evaluation import compare_pipelines, kruskal_table, ranked_accuracy_curve
from ..pipelines import make_fnfi_pipeline, make_mvfe_pipeline
from ..pipelines._papers import PUBLISHED_INDEX
from ..selection import IntegratedIndex
from ..selection._scores import RANKINGS
from ..wavelets import tqwt_max_levels
from ._experiment import OPTIMISTIC, PROTOCOL, Run, Scores, published
from ._results import Study, Table

# The columns of `kruskal_table` that the papers have, by their names in these tables.
_TEST_COLUMNS = {
    "mean[focal]": "focal",
    "std[focal]": "focal_sd",
    "mean[non-focal]": "non_focal",
    "std[non-focal]": "non_focal_sd",
    "p_value": "p_value",
}
_MIN_PAIRS = 10
_PAIRS_IN_MVFE_MEANS = 50
# In the order of the pipeline's columns.
_FNFI_FEATURES = ("shannon", "renyi", "tsallis", "fuzzy", "phase 1", "phase 2", "permutation")
_N_RANKED = 3


def mvfe(run: Run) -> Study:
    """Multivariate sub-band fuzzy entropy."""
    bern, data = _load(run)
    means = published("mvfe_table1")
    scores = published("mvfe_table3")
    if not run.full:
        means = means.query("q == 2 and seconds == 20")
        scores = scores.query("q == 2")
    tables = {"table1": mvfe_means(run, bern, means, 1, 0.005)}
    if run.full:
        tables["table2"] = mvfe_means(run, bern, published("mvfe_table2"), 2, 0.01)

    def measure(q: int, classifier: str) -> Scores:
        pipeline = make_mvfe_pipeline(q, max_pairs=run.max_pairs, classifier=classifier)
        return run.score_with_optimistic(pipeline, bern.data, bern.target)

    note = f"Measured on {len(bern.data)} pairs; published on all 7500. {PROTOCOL} {OPTIMISTIC}"
    frame = run.repeat(scores, measure, "Table 3")
    tables["table3"] = Table("Table 3: classification at 20 s", note, frame)
    if run.max_pairs is not None:
        data += f" Entropies are estimates, with max_pairs={run.max_pairs}."
    return Study("Bhattacharyya, Pachori and Acharya, Entropy 19, 99 (2017)", data, tables)


def mvfe_means(run: Run, bern: Bunch, table: pd.DataFrame, number: int, tolerance: float) -> Table:
    labels = pd.Series(bern.target).groupby(bern.target).head(_PAIRS_IN_MVFE_MEANS)

    @cache
    def by_band(q: int, seconds: int) -> pd.DataFrame:
        X = bern.data[labels.index, :, : round(seconds * bern.sfreq)]
        n_levels = min(16, tqwt_max_levels(X.shape[2], q))
        features, _ = run.split(make_mvfe_pipeline(q, 3, n_levels, max_pairs=run.max_pairs), X)
        return _tests(features, labels)

    frame = run.repeat(
        table, lambda q, seconds, band: dict(by_band(q, seconds).iloc[band - 1]), f"Table {number}"
    )
    misses = [
        f"Q = {row['q']}, {row['seconds']} s, SB{row['band']}, {name}"
        for row in frame.to_dict("records")
        for name in ("focal", "non_focal")
        if not abs(row[name] - row[f"{name}_published"]) <= tolerance
    ]
    note = (
        f"Class means over the first {len(labels)} pairs, from the start of each, and "
        f"Kruskal-Wallis p-values. Cells further than {tolerance} from the paper: "
        f"{'; '.join(misses) or 'none'}."
    )
    return Table(f"Table {number}: entropy of the paper's best sub-bands", note, frame)


def fnfi(run: Run) -> Study:
    """DWT entropies and the integrated index."""
    bern, data = _load(run)
    by_level = {
        level: run.split(make_fnfi_pipeline(n_levels=level), bern.data)[0]
        for level in run.steps(range(2, 7), "Features")
    }
    tests = {level: _tests(X, bern.target, _FNFI_FEATURES) for level, X in by_level.items()}
    p_values = run.repeat(
        published("fnfi_table1"),
        lambda level, feature: {"p_value": tests[level].loc[feature, "p_value"]},
        "Table 1",
    )
    means = published("fnfi_table2").join(tests[4][["focal", "non_focal"]], "feature")
    means = means.sort_index(axis=1)  # so that each class's column stands beside the paper's
    tables = {
        "table1": Table("Table 1: Kruskal-Wallis tests", "Focal against non-focal.", p_values),
        "table2": Table("Table 2: class means at level 4", "In nats.", means),
        "table3": _fnfi_classifiers(run, by_level, bern),
        "index": _fnfi_index(run, by_level[4], bern),
    }
    data += " The paper used 50 of each."
    return Study("Sharma, Pachori and Acharya, Entropy 17, 5218 (2015)", data, tables)


def _fnfi_classifiers(run: Run, by_level: dict[int, FloatArray], bern: Bunch) -> Table:
    def measure(level: int, classifier: str, ranking: str) -> Scores:
        pipeline = make_fnfi_pipeline(n_levels=level, classifier=classifier)
        learner = make_pipeline(pipeline["scale"], pipeline["classify"])
        curve = 100 * ranked_accuracy_curve(
            learner, by_level[level], bern.target, RANKINGS[ranking], n_jobs=run.n_jobs
        )
        accuracy, sd = curve.loc[_N_RANKED]
        means = curve["mean"]
        return {
            "accuracy": accuracy,
            "sd": sd,
            "optimistic": means.max(),
            "optimistic_k": means.idxmax(),
        }

    frame = run.repeat(published("fnfi_table3"), measure, "Table 3")
    note = (
        f"With the {_N_RANKED} top-ranked features. {PROTOCOL} 'optimistic' takes the number of "
        "features with the best test score, as the published figures do."
    )
    return Table("Table 3: classification", note, frame)


def _fnfi_index(run: Run, features: FloatArray, bern: Bunch) -> Table:
    columns = [_FNFI_FEATURES.index(name) for name in ("permutation", "fuzzy", "shannon")]
    X, y, rows = features[:, columns], bern.target, []
    for name, coefficients in (("published", PUBLISHED_INDEX), ("genetic algorithm", None)):
        index = IntegratedIndex(coefficients, random_state=0)
        auc = compare_pipelines({name: index}, X, y, scoring="roc_auc").table["mean"].item()
        scores = run.score(index, X, y)
        formula = index.fit(X, y).formula(["n1", "n2", "n3"])
        rows.append({"coefficients": name, "auc": auc, **scores, "formula": formula})
    note = (
        "n1, n2 and n3 are the permutation, fuzzy and Shannon entropy. The paper claims a clear "
        f"separation, which would be an AUC of 1. {PROTOCOL} The formula is that for all the data."
    )
    return Table("The integrated index", note, pd.DataFrame(rows))


def _tests(features: FloatArray, y: ArrayLike, names: Sequence[str] | None = None) -> pd.DataFrame:
    return kruskal_table(features, y, names).filter(_TEST_COLUMNS).rename(columns=_TEST_COLUMNS)


def _load(run: Run) -> tuple[Bunch, str]:
    """The pairs, and a sentence that describes them."""
    bern = load_bern_barcelona(run.path)
    _, counts = np.unique(bern.target, return_counts=True)
    pairs = "{} focal and {} non-focal pairs".format(*counts)
    if min(counts) < _MIN_PAIRS:
        raise ValueError(
            f"{run.path} has {pairs}; 10-fold cross-validation needs {_MIN_PAIRS} of each."
        )
    return bern, f"Bern-Barcelona, {pairs}."
