"""Multiscale k-NN entropy on Bonn."""

from itertools import product

import numpy as np
import pandas as pd
from scipy import signal
from sklearn.utils import Bunch

from ..measures import knn_entropy
from ..pipelines import make_qen_pipeline
from ..wavelets import tqwt_max_levels
from ._experiment import OPTIMISTIC, PROTOCOL, Run, bonn_task, published
from ._qen_published import BEST, TABLE_2, TABLE_3, TABLE_4
from ._results import Study, Table


def study(run: Run) -> Study:
    bonn, data = run.bonn()
    tables = {
        "table2": entropy_means(run, bonn),
        "table3": _single_scale(run, bonn),
        "table4": _multiscale(run, bonn),
    }
    paper = "Bhattacharyya, Pachori, Upadhyay and Acharya, Appl. Sci. 7, 385 (2017)"
    return Study(paper, data, tables)


def entropy_means(run: Run, bonn: Bunch) -> Table:
    rows = []
    for (direction, sets), figures in TABLE_2.items():
        features, _ = run.split(make_qen_pipeline(2, 3, 8, direction), bonn.data)
        means = 4 * features.iloc[bonn_task(bonn.target, sets)[0]].mean() - 26.26
        for scale, (mean, figure) in enumerate(zip(means, figures, strict=True), start=1):
            rows.append((direction, sets, scale, mean, figure, round(mean - figure, 3)))
    columns = ["direction", "sets", "scale", "mean", "published", "difference"]
    frame = pd.DataFrame(rows, columns=columns)
    note = (
        "The paper's values are 4 H - 26.26 for the entropy H in nats, and so are these. "
        f"Largest difference: {frame['difference'].abs().max():.3f}."
    )
    return Table("Table 2: mean entropy by scale (Q = 2, J = 8)", note, frame)


def _single_scale(run: Run, bonn: Bunch) -> Table:
    high_pass = signal.butter(4, 0.1, "highpass", fs=bonn.sfreq, output="sos")
    centred = bonn.data - bonn.data.mean(-1, keepdims=True)
    entropies = knn_entropy(signal.sosfilt(high_pass, centred))
    learner = make_qen_pipeline(selection=None)[1:]
    rows = []
    for task, figures in TABLE_3.items():
        members, y = bonn_task(bonn.target, task)
        scores = run.score(learner, entropies[members], y)
        rows.append({"task": task, **scores, **published(figures)})
    note = f"After a 0.1 Hz Butterworth high-pass (order 4; the paper gives none). {PROTOCOL}"
    return Table("Table 3: k-NN entropy of the whole signal", note, pd.DataFrame(rows))


def _multiscale(run: Run, bonn: Bunch) -> Table:
    cells = [(setting, 16, task) for task, setting in BEST.items()]
    if run.full:
        cells = list(product(TABLE_4, (8, 16), BEST))
    rows = []
    for (direction, q), n_levels, task in run.steps(cells, "Table 4"):
        members, y = bonn_task(bonn.target, task)
        used = min(n_levels, tqwt_max_levels(bonn.data.shape[-1], q))
        features, learner = run.split(make_qen_pipeline(q, 3, used, direction), bonn.data[members])
        figures = np.reshape(TABLE_4[direction, q][task], (2, 3))[n_levels // 16]
        setting = {"task": task, "direction": direction, "q": q, "levels": used}
        scores = run.score(learner, features, y) | run.optimistic(learner, features, y)
        rows.append(setting | scores | published(figures.tolist()))
    title = "Table 4: multiscale entropy" + ("" if run.full else ", at each task's best setting")
    note = (
        f"{PROTOCOL} {OPTIMISTIC} For three classes, sensitivity and specificity are class means. "
        "At Q = 1 the length allows 15 levels, where the paper says 16."
    )
    return Table(title, note, pd.DataFrame(rows))
