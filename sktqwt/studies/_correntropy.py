"""Entropy and correntropy of TQWT bands on Bonn."""

from itertools import product

import pandas as pd

from ..pipelines import make_correntropy_pipeline
from ..pipelines._papers import CORRENTROPY_FEATURES
from ._experiment import PROTOCOL, Run, bonn_task, published
from ._results import Study, Table

_TASKS = ("S-NF", "S-ZO", "S-ZO-NF")
_PUBLISHED = (100, 100, 100)  # for every task and every single feature


def study(run: Run) -> Study:
    bonn, data = run.bonn()
    rows = []
    for task, name in run.steps(product(_TASKS, (*CORRENTROPY_FEATURES, "all")), "Table 2"):
        members, y = bonn_task(bonn.target, task)
        chosen = CORRENTROPY_FEATURES if name == "all" else name
        pipeline = make_correntropy_pipeline(features=chosen)
        features, learner = run.split(pipeline, bonn.data[members])
        figures = published(() if name == "all" else _PUBLISHED)
        rows.append({"task": task, "feature": name} | run.score(learner, features, y) | figures)
    note = (
        f"Sub-bands 2 to 5; lag 1 and kernel width 1 uV, which the paper does not give. {PROTOCOL}"
    )
    table = Table("Table 2: random forest on each feature", note, pd.DataFrame(rows))
    paper = (
        "Parveen and Saeed, Tunable-Q wavelet transform based entropy measures for identification "
        "of epileptic seizures"
    )
    return Study(paper, data, {"table2": table})
