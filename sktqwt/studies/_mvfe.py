"""Multivariate sub-band fuzzy entropy on Bern-Barcelona."""

import numpy as np
import pandas as pd
from sklearn.utils import Bunch

from ..evaluation import kruskal_table
from ..pipelines import make_mvfe_pipeline
from ..wavelets import tqwt_max_levels
from ._experiment import OPTIMISTIC, PROTOCOL, Run, published
from ._mvfe_published import MEANS, SCORES
from ._results import Study, Table

_PAIRS_IN_TABLES = 50


def study(run: Run) -> Study:
    bern, data = run.bern()
    settings = list(MEANS) if run.full else [(2, 20)]
    tables = {"table1": entropy_means(run, bern, [s for s in settings if s[1] >= 10], 1, 0.005)}
    if run.full:
        tables["table2"] = entropy_means(run, bern, [s for s in settings if s[1] < 10], 2, 0.01)
    tables["table3"] = _classifiers(run, bern, sorted({q for q, _ in settings}))
    if run.max_pairs is not None:
        data += f" Entropies are estimates, with max_pairs={run.max_pairs}."
    return Study("Bhattacharyya, Pachori and Acharya, Entropy 19, 99 (2017)", data, tables)


def entropy_means(
    run: Run, bern: Bunch, settings: list[tuple[int, int]], number: int, tolerance: float
) -> Table:
    classes = ("focal", "non-focal")
    first = np.concatenate([np.flatnonzero(bern.target == c)[:_PAIRS_IN_TABLES] for c in classes])
    rows, misses = [], []
    for q, seconds in run.steps(settings, f"Table {number}"):
        n_times = round(seconds * bern.sfreq)
        n_levels = min(16, tqwt_max_levels(n_times, q))
        pipeline = make_mvfe_pipeline(q, 3, n_levels, max_pairs=run.max_pairs)
        features, _ = run.split(pipeline, bern.data[first, :, :n_times])
        table = kruskal_table(features, bern.target[first])
        for band, *figures in zip(*MEANS[q, seconds], strict=True):
            found = table.iloc[int(band) - 1]
            row = {"q": q, "seconds": seconds, "band": band}
            for label, figure in zip(classes, figures, strict=True):
                mean, name = found[f"mean[{label}]"], label.replace("-", "_")
                row |= {
                    name: mean,
                    f"{name}_sd": found[f"std[{label}]"],
                    f"{name}_published": figure,
                }
                if not abs(mean - figure) <= tolerance:
                    misses.append(f"Q = {q}, {seconds} s, SB{band}, {label} ({mean - figure:+.4f})")
            rows.append(row | {"p_value": found["p_value"]})
    note = (
        f"Class means over the first {len(first)} pairs, from the start of each, and "
        f"Kruskal-Wallis p-values. Cells further than {tolerance} from the paper: "
        f"{'; '.join(misses) or 'none'}."
    )
    return Table(f"Table {number}: entropy of the paper's best sub-bands", note, pd.DataFrame(rows))


def _classifiers(run: Run, bern: Bunch, qs: list[int]) -> Table:
    rows = []
    for q, name in run.steps([(q, name) for q in qs for name in SCORES], "Table 3"):
        pipeline = make_mvfe_pipeline(q, max_pairs=run.max_pairs, classifier=name)
        features, learner = run.split(pipeline, bern.data)
        scores = run.score(learner, features, bern.target)
        scores |= run.optimistic(learner, features, bern.target)
        rows.append({"q": q, "classifier": name} | scores | published(SCORES[name][q - 1]))
    note = f"Measured on {len(bern.data)} pairs; published on all 7500. {PROTOCOL} {OPTIMISTIC}"
    return Table("Table 3: classification at 20 s", note, pd.DataFrame(rows))
