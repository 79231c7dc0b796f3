"""One label for each person: the AUC over new people, beside three peers on the same folds."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from aeon.transformations.collection.convolution_based import MiniRocket, MultiRocket
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression, RidgeClassifierCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from sktqwt import TQWTClassifier
from sktqwt.datasets import load_study
from sktqwt.evaluation import compare_pipelines

from .measuring import print_table

N_WINDOWS = 20
OURS = "TQWTClassifier"


def in_microvolts(volts: Any) -> np.ndarray:
    return 1e6 * np.asarray(volts)


def rocket(transformer: Any) -> Any:
    """The steps of aeon's classifier, which itself gives no decision function to pool."""
    ridge = RidgeClassifierCV(alphas=np.logspace(-3, 3, 10))
    scaler = StandardScaler(with_mean=False)
    return make_pipeline(FunctionTransformer(in_microvolts), transformer, scaler, ridge)


MODELS = {
    OURS: TQWTClassifier(),
    "MiniRocket": rocket(MiniRocket(random_state=0)),
    "MultiRocket": rocket(MultiRocket(random_state=0)),
    "Tangent space": make_pipeline(
        FunctionTransformer(in_microvolts),
        Covariances("oas"),
        TangentSpace(),
        LogisticRegression(max_iter=999),
    ),
}


def run(data: Path) -> None:
    rows = []
    for source in ("mumtaz", "children"):
        epochs, y, _ = load_study(data / "scalp" / source, labels="group", max_per_class=N_WINDOWS)
        with warnings.catch_warnings(action="ignore"):
            found = compare_pipelines(MODELS, epochs, y, scoring="roc_auc")
        for name, (auc, low, high) in found.table.iterrows():
            people = found.predictions.loc[name]
            right = f"{(people['predicted'] == people['label']).sum()} of {len(people)}"
            p_value = "" if name == OURS else f"{found.tests.loc[(OURS, name), 'p_value']:.2f}"
            rows.append((source, name, f"{auc:.3f} ({low:.2f}-{high:.2f})", right, p_value))
    header = ("Set", "Classifier", "AUC (95% interval)", "Right", "p")
    print_table("People classified in 10 folds", header, rows)
