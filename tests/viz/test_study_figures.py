import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.model_selection import GridSearchCV
from sklearn.svm import SVC

from sktqwt import viz
from sktqwt.evaluation import compare_pipelines
from tests.simulated_studies import two_features


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def ticks(labels):
    return [label.get_text() for label in labels]


def test_the_heat_map_has_the_best_score_of_each_cell_and_blanks():
    _, X, y, _ = two_features(0, 4)
    grid = [
        {"C": [10, 2], "gamma": [1], "degree": [1, 2], "kernel": ["poly"]},
        {"C": [2], "gamma": [0.5]},
    ]
    search = GridSearchCV(SVC(), grid, scoring=["f1", "accuracy"], refit="f1").fit(X, y)
    ax, f1 = viz.plot_search(search, "C", "gamma"), search.cv_results_["mean_test_f1"]
    assert_allclose(ax.images[0].get_array().filled(-1), [[f1[4], -1], [max(f1[2:4]), max(f1[:2])]])
    assert (ticks(ax.get_xticklabels()), ticks(ax.get_yticklabels())) == (["2", "10"], ["0.5", "1"])
    with pytest.raises(ValueError, match="searched parameters: C, degree"):
        viz.plot_search(search)
    pair = GridSearchCV(SVC(), {"C": [1, 2]}).fit(X, y)
    column = viz.plot_search(pair, None, "C").images[0].get_array()[:, 0]
    assert_allclose(column, pair.cv_results_["mean_test_score"])


def test_the_comparison_shows_each_patient_and_the_p_value():
    models, X, y, groups = two_features(0, 6, lead=3)
    found = compare_pipelines({"$a$": models["a"], "b": models["b"]}, X, y, groups=groups)
    ax = viz.plot_comparison(found)
    assert_allclose([line.get_ydata() for line in ax.lines[:6]], found.scores)
    assert ticks(ax.get_xticklabels()) == [
        "\\$a\\$\n",
        f"b\np = {found.tests['p_holm'].item():.2g}",
    ]


def importances(names):
    values = np.arange(len(names)) == 0
    index = pd.MultiIndex.from_product([["electrode"], names], names=["by", "name"])
    return pd.DataFrame({"importance": values * 0.3, "low": -0.1, "high": 0.4}, index)


def test_the_topomap_peaks_over_the_electrode_and_names_what_it_leaves_out():
    with pytest.warns(UserWarning, match="X9 has no known position"):
        ax = viz.plot_importances(importances(["EEG T3-Ref", "T8", "FZ", "Pz", "Cz", "X9"]))
    image = ax.images[0].get_array()
    row, column = np.divmod(np.nanargmax(image), image.shape[1]) / np.array(image.shape)
    assert column < 0.2 < 0.35 < row < 0.65


def test_depth_contacts_get_bars():
    ax = viz.plot_importances(importances([f"LA{k}" for k in range(1, 20)]))
    assert (ticks(ax.get_yticklabels())[0], ax.get_title()) == ("LA1", "The highest 12 of 19")
    with pytest.raises(ValueError, match="by must be one of 'electrode'"):
        viz.plot_importances(importances(["Cz"]), "band")
