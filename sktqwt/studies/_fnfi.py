"""DWT entropies and the integrated index on Bern-Barcelona."""

from itertools import product

import pandas as pd
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import Pipeline
from sklearn.utils import Bunch

from ..evaluation import kruskal_table, ranked_accuracy_curve
from ..evaluation._folds import default_folds
from ..pipelines import make_fnfi_pipeline
from ..pipelines._papers import PUBLISHED_INDEX
from ..selection import IntegratedIndex
from ..selection._scores import RANKINGS
from ._experiment import PROTOCOL, Run, published
from ._results import Study, Table

# Published, in the pipeline's order: the focal and non-focal means at level 4 (Table 2), and
# the p-values at levels 2 to 6 (Table 1).
_FEATURES = {
    "shannon": ((0.1764, 0.2874), (6.000e-4, 6.565e-5, 9.182e-7, 9.511e-8, 1.901e-6)),
    "renyi": ((0.0970, 0.1810), (2.332e-6, 1.336e-7, 1.901e-6, 6.565e-5, 7.000e-4)),
    "tsallis": ((0.0904, 0.1606), (7.000e-4, 8.760e-5, 1.495e-6, 1.026e-7, 2.761e-6)),
    "fuzzy": ((0.2841, 0.3254), (6.722e-9, 5.701e-9, 4.042e-7, 5.766e-1, 2.495e-6)),
    "phase 1": ((0.3002, 0.3304), (4.710e-2, 2.890e-2, 6.300e-3, 2.510e-2, 4.906e-1)),
    "phase 2": ((0.1212, 0.1536), (2.090e-2, 1.770e-2, 1.160e-2, 2.990e-2, 3.379e-1)),
    "permutation": ((0.9414, 0.9698), (2.690e-2, 1.092e-5, 5.253e-10, 5.729e-6, 1.638e-1)),
}
_CLASSIFIERS = ("knn", "pnn", "fuzzy", "lssvm")
# Published accuracy (Table 3) by level, classifier and ranking, in the order of RANKINGS.
_ACCURACIES = {
    2: ((72, 75, 75, 75, 75), (79, 81, 80, 80, 80), (80, 79, 81, 81, 81), (77, 79, 81, 82, 81)),
    3: ((75, 75, 70, 70, 70), (79, 78, 79, 79, 79), (81, 81, 80, 81, 80), (81, 80, 79, 78, 80)),
    4: ((70, 70, 74, 68, 72), (80, 80, 78, 75, 76), (82, 82, 81, 82, 79), (84, 84, 81, 83, 81)),
    5: ((61, 61, 63, 68, 68), (75, 75, 75, 75, 79), (78, 78, 78, 79, 81), (77, 78, 77, 77, 79)),
    6: ((70, 67, 70, 67, 71), (73, 75, 73, 75, 75), (78, 78, 78, 76, 78), (76, 77, 76, 78, 77)),
}
_N_FEATURES = 3


def study(run: Run) -> Study:
    bern, data = run.bern()
    by_level = {level: entropies(run, bern, level) for level in run.steps(_ACCURACIES, "Features")}
    tables = {
        "table1": _p_values(by_level, bern),
        "table2": entropy_means(by_level[4], bern),
        "table3": _classifiers(run, by_level, bern),
        "index": _index(run, by_level[4], bern),
    }
    data += " The paper used 50 of each."
    return Study("Sharma, Pachori and Acharya, Entropy 17, 5218 (2015)", data, tables)


def entropies(run: Run, bern: Bunch, level: int) -> pd.DataFrame:
    features, _ = run.split(make_fnfi_pipeline(n_levels=level), bern.data)
    return features.set_axis(list(_FEATURES), axis=1)


def entropy_means(features: pd.DataFrame, bern: Bunch) -> Table:
    means = features.groupby(bern.target).mean()
    rows = [
        (name, means.loc["focal", name], focal, means.loc["non-focal", name], non_focal)
        for name, ((focal, non_focal), _) in _FEATURES.items()
    ]
    columns = ["feature", "focal", "focal_published", "non_focal", "non_focal_published"]
    return Table("Table 2: class means at level 4", "In nats.", pd.DataFrame(rows, None, columns))


def _p_values(by_level: dict[int, pd.DataFrame], bern: Bunch) -> Table:
    rows = [
        (level, name, p_value, _FEATURES[name][1][level - 2])
        for level, features in by_level.items()
        for name, p_value in kruskal_table(features, bern.target)["p_value"].items()
    ]
    frame = pd.DataFrame(rows, None, ["level", "feature", "p_value", "published"])
    return Table("Table 1: Kruskal-Wallis tests", "Focal against non-focal.", frame)


def _classifiers(run: Run, by_level: dict[int, pd.DataFrame], bern: Bunch) -> Table:
    rows = []
    cells = product(by_level, enumerate(_CLASSIFIERS), enumerate(RANKINGS))
    for level, (row, name), (column, ranking) in run.steps(cells, "Table 3"):
        pipeline = make_fnfi_pipeline(n_levels=level, classifier=name)
        learner = Pipeline([(step, pipeline[step]) for step in ("scale", "classify")])
        curve = 100 * ranked_accuracy_curve(
            learner, by_level[level], bern.target, RANKINGS[ranking], n_jobs=run.n_jobs
        )
        rows.append(
            {"level": level, "classifier": name, "ranking": ranking}
            | {"accuracy": curve["mean"][_N_FEATURES], "sd": curve["std"][_N_FEATURES]}
            | {"optimistic": curve["mean"].max(), "optimistic_k": int(curve["mean"].idxmax())}
            | published([_ACCURACIES[level][row][column]])
        )
    note = (
        f"With the {_N_FEATURES} top-ranked features. {PROTOCOL} 'optimistic' takes the number of "
        "features with the best test score, as the published figures do."
    )
    return Table("Table 3: classification", note, pd.DataFrame(rows))


def _index(run: Run, features: pd.DataFrame, bern: Bunch) -> Table:
    inputs, y = features[["permutation", "fuzzy", "shannon"]], bern.target
    rows = []
    for name, coefficients in (("published", PUBLISHED_INDEX), ("genetic algorithm", None)):
        index = IntegratedIndex(coefficients, random_state=0)
        auc = cross_val_score(index, inputs, y, cv=default_folds(), scoring="roc_auc").mean()
        scores = {"coefficients": name, "auc": auc} | run.score(index, inputs, y)
        rows.append(scores | {"formula": index.fit(inputs, y).formula(["n1", "n2", "n3"])})
    note = (
        "n1, n2 and n3 are the permutation, fuzzy and Shannon entropy. The paper claims a clear "
        f"separation, which would be an AUC of 1. {PROTOCOL} The formula is that for all the data."
    )
    return Table("The integrated index", note, pd.DataFrame(rows))
