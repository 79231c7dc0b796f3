"""The papers' tables on the real data."""

import json
from functools import partial

import pytest

from sktqwt.evaluation import ranked_accuracy_curve
from sktqwt.studies import _fnfi, _mvfe, reproduce
from sktqwt.studies._experiment import Run
from sktqwt.studies._mvfe_published import MEANS


@pytest.fixture
def run(data_path):
    return Run(data_path, full=False, max_pairs=None, n_jobs=2, verbose=False)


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


def test_qen_in_full_has_every_published_cell(data_path, monkeypatch):
    # Selection is slow over all 72 cells, and is tested above.
    monkeypatch.setattr("sktqwt.pipelines._papers.wrapper_selector", lambda *settings: None)
    table = reproduce("qen", data_path / "bonn", full=True).tables["table4"].frame
    published = table.set_index(["direction", "q", "levels", "task"])["published"]
    assert len(published) == 72
    assert published["low_to_high", 3, 8, "S-FN-ZO"] == 74.6
    assert published["high_to_low", 2, 16, "S-FN-ZO"] == 98.6
    assert table["accuracy"].corr(table["published"]) > 0.8


def test_mvfe(data_path):
    study = reproduce("mvfe", data_path / "bern", max_pairs=1_500_000, n_jobs=2)
    assert "50 focal and 50 non-focal pairs" in study.data
    assert largest_gap(study.tables["table1"].frame) <= 0.005
    assert study.tables["table3"].frame["accuracy"].min() > 65


def test_mvfe_short_segments(run, bern):
    settings = [setting for setting in MEANS if setting[1] < 10]
    assert largest_gap(_mvfe.entropy_means(run, bern, settings, 2, 0.01).frame) <= 0.01


def test_fnfi(data_path, monkeypatch):
    # Ten folds would make 7000 fits of Table 3, and no check here depends on their number.
    monkeypatch.setattr(_fnfi, "ranked_accuracy_curve", partial(ranked_accuracy_curve, cv=2))
    tables = reproduce("fnfi", data_path / "bern", n_jobs=2).tables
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
def test_the_other_two_run_and_classify(data_path, paper, n_rows, floor):
    (table,) = reproduce(paper, data_path / "bonn", n_jobs=2).tables.values()
    assert len(table.frame) == n_rows
    assert table.frame["accuracy"].min() > floor
