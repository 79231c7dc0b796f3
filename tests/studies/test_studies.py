"""The papers' tables on the real data."""

import json
from functools import partial

import pytest
from sklearn.model_selection import StratifiedKFold

from sktqwt.evaluation import cross_validation_table, ranked_accuracy_curve
from sktqwt.studies import _bern, _experiment, reproduce
from sktqwt.studies._experiment import Run, published


@pytest.fixture
def run(data_path):
    return Run(data_path, full=False, max_pairs=None, n_jobs=2, verbose=False)


@pytest.fixture
def few_folds(monkeypatch):
    """Fewer fits than ten folds take, and less to learn from. test_qen keeps the full protocol."""
    table = partial(cross_validation_table, cv=StratifiedKFold(2, shuffle=True, random_state=0))
    monkeypatch.setattr(_experiment, "cross_validation_table", table)
    monkeypatch.setattr(_bern, "ranked_accuracy_curve", partial(ranked_accuracy_curve, cv=2))


def largest_gap(frame):
    gaps = [frame[name] - frame[f"{name}_published"] for name in ("focal", "non_focal")]
    return max(gap.abs().max() for gap in gaps)


def test_qen(data_path):
    study = reproduce("qen", data_path / "bonn", n_jobs=2)
    means = study.tables["table2"].frame
    assert len(means) == 48
    assert (means["mean"] - means["published"]).abs().max() <= 0.05
    rows = json.loads(study.to_json())["tables"]["table4"]["rows"]
    accuracy = {row["task"]: row["accuracy"] for row in rows}
    assert len(accuracy) == 6
    assert accuracy["S-FN-ZO"] >= 97
    assert accuracy["S-Z"] >= 99
    assert "optimistic" in study.to_text()


def test_qen_in_full_has_every_published_cell(data_path, few_folds, monkeypatch):
    # Selection is slow over all 72 cells, and is tested above.
    monkeypatch.setattr("sktqwt.pipelines._papers.wrapper_selector", lambda *settings: None)
    table = reproduce("qen", data_path / "bonn", full=True).tables["table4"].frame
    figures = table.set_index(["direction", "q", "levels", "task"])["published"]
    assert len(figures) == 72
    assert figures["low_to_high", 3, 8, "S-FN-ZO"] == 74.6
    assert figures["high_to_low", 2, 16, "S-FN-ZO"] == 98.6
    assert table["accuracy"].corr(table["published"]) > 0.8


def test_mvfe(data_path, few_folds):
    study = reproduce("mvfe", data_path / "bern", max_pairs=1_500_000, n_jobs=2)
    assert "50 focal and 50 non-focal pairs" in study.data
    assert largest_gap(study.tables["table1"].frame) <= 0.005
    assert study.tables["table3"].frame["accuracy"].min() > 65


def test_mvfe_short_segments(run, bern):
    table = _bern.mvfe_means(run, bern, published("mvfe_table2"), 2, 0.01)
    assert len(table.frame) == 40
    assert largest_gap(table.frame) <= 0.01


def test_fnfi(data_path, few_folds):
    tables = reproduce("fnfi", data_path / "bern").tables
    means = tables["table2"].frame
    assert largest_gap(means[means["feature"] != "shannon"]) <= 0.002
    scores = tables["table3"].frame
    assert len(scores) == 5 * 4 * 5
    assert (scores["optimistic"] >= scores["accuracy"]).all()
    given, fitted = tables["index"].frame["auc"]
    assert given < fitted


@pytest.mark.parametrize(
    ("paper", "n_rows", "floor"), [("correntropy", 15, 80), ("spectral", 5, 93)]
)
def test_the_other_two_run_and_classify(data_path, few_folds, paper, n_rows, floor):
    (table,) = reproduce(paper, data_path / "bonn").tables.values()
    assert len(table.frame) == n_rows
    assert table.frame["accuracy"].min() > floor
