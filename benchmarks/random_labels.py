"""How often the statistics over people find something, when the people's labels are random."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sktqwt import KNNEntropy, LSSVMClassifier, TQWTClassifier, TQWTDecomposer
from sktqwt.datasets import load_study
from sktqwt.evaluation import (
    compare_pipelines,
    grouped_importance,
    kruskal_table,
    permutation_test,
    spearman_table,
)
from tests.simulated_studies import one_label_each

from .measuring import print_table

N_STUDIES, N_FOLDS, LEVEL = 200, 5, 0.05
MODELS = {"svm": make_pipeline(StandardScaler(), LSSVMClassifier()), "bayes": GaussianNB()}


def covers(row: Any, chance: float = 0.5) -> Any:
    return np.mean((row["low"] <= chance) & (chance <= row["high"]))


def statistics_of(seed: int, X: np.ndarray, y: np.ndarray, groups: np.ndarray) -> dict[str, Any]:
    options = {"groups": groups, "cv": N_FOLDS, "scoring": "roc_auc"}
    auc = compare_pipelines(MODELS, X, y, **options)
    shuffled = permutation_test(
        MODELS["svm"], X, y, n_permutations=39, random_state=seed, **options
    )
    balanced = compare_pipelines(MODELS, X, y, groups=groups, cv=N_FOLDS)
    ranks = kruskal_table(X, y, groups=groups).filter(like="p_") <= LEVEL
    ages = np.random.default_rng(seed).uniform(20, 80, groups.max() + 1)[groups]
    correlations = spearman_table(X, ages, groups=groups).filter(like="p_") <= LEVEL
    by_window = kruskal_table(X, y, groups=False)["p_value"] <= LEVEL
    return {
        "Permutation test rejects": shuffled.p_value <= LEVEL,
        "Paired test rejects": auc.tests["p_value"].iloc[0] <= LEVEL,
        "Kruskal-Wallis rejects, each feature": ranks["p_value"].mean(),
        "The same, counting windows": by_window.mean(),
        "Kruskal-Wallis rejects any, Holm": ranks["p_holm"].any(),
        "Kruskal-Wallis rejects any, FDR": ranks["p_fdr"].any(),
        "Spearman rejects, each feature": correlations["p_value"].mean(),
        "Spearman rejects any, FDR": correlations["p_fdr"].any(),
        "AUC's interval covers 0.5": covers(auc.table),
        "Balanced accuracy's covers 0.5": covers(balanced.table),
    }


def shares(one_study: Callable[[int], dict[str, Any]]) -> pd.Series:
    return pd.DataFrame(map(one_study, range(N_STUDIES))).mean().map("{:.1%}".format)


def run(data: Path) -> None:
    epochs, y, names = load_study(data / "scalp" / "mumtaz", labels="group", max_per_class=5)
    _, first, people = np.unique(names, return_index=True, return_inverse=True)
    entropies = make_pipeline(TQWTDecomposer(q=1, n_levels=7), KNNEntropy())
    features = entropies.fit_transform(epochs)

    def shuffled(seed: int) -> np.ndarray:
        return np.random.default_rng([1, seed]).permutation(y[first])[people]

    def of_signals(seed: int) -> dict[str, Any]:
        options = {"cv": N_FOLDS, "scoring": "roc_auc"}
        found = compare_pipelines({"": TQWTClassifier()}, epochs, shuffled(seed), **options)
        model = make_pipeline(KNNEntropy(), MODELS["svm"])
        falls = grouped_importance(model, epochs, shuffled(seed), by="band", n_repeats=1, **options)
        return {
            "TQWTClassifier's AUC covers 0.5": covers(found.table),
            "A band's importance covers 0": covers(falls, 0),
        }

    columns = {
        "12 simulated": shares(lambda k: statistics_of(k, *one_label_each(k, 12, 20))),
        "40 simulated, 8 cases": shares(
            lambda k: statistics_of(k, *one_label_each(k, 40, share=0.2))
        ),
        "mumtaz": shares(lambda k: statistics_of(k, features, shuffled(k), people) | of_signals(k)),
    }
    table = pd.concat(columns, axis=1).fillna("").reset_index()
    title = f"Share of {N_STUDIES} studies with random labels"
    print_table(title, ("People", *columns), table.to_numpy().tolist())
