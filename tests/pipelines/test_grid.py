import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_array_equal
from sklearn.model_selection import GridSearchCV, ParameterGrid
from sklearn.pipeline import make_pipeline

from sktqwt import KNNEntropy, TQWTClassifier, TQWTDecomposer, pipelines
from sktqwt.exceptions import SettingError
from sktqwt.pipelines import make_tqwt_grid
from tests.simulated_studies import with_rhythm

MODEL, LEVELS = make_pipeline(TQWTDecomposer(), KNNEntropy()), "tqwtdecomposer__n_levels"


def fits(point, X):
    try:
        return bool(MODEL.set_params(**point)[0].fit(X))
    except SettingError:
        return False


@pytest.mark.filterwarnings("ignore:The grid has no point")
@given(st.integers(32, 900), st.lists(st.floats(1, 6), max_size=2, unique=True), st.floats(2, 5))
def test_the_grid_is_exactly_the_valid_points(n_times, factors, redundancy):
    X, asked = (
        np.zeros((1, n_times)),
        ([1.0, *(1 + q for q in factors)], [redundancy], [1, 6, 14, 30]),
    )
    every = ParameterGrid(
        dict(zip(("tqwtdecomposer__q", "tqwtdecomposer__redundancy", LEVELS), asked, strict=True))
    )
    found = list(ParameterGrid(make_tqwt_grid(MODEL, X, *asked)))
    assert all((point in found) == fits(point, X) for point in every)


def test_levels_by_frequency_are_the_fewest_that_reach_it():
    epochs = with_rhythm()[0]
    for point in ParameterGrid(make_tqwt_grid(MODEL, epochs, [1, 2, 3], fmin=8)):
        tops = [
            MODEL.set_params(**point | {LEVELS: count})[0].fit(epochs).band_edges()[-1, 1]
            for count in (point[LEVELS], point[LEVELS] - 1)
        ]
        assert tops[0] <= 8 < tops[1]
    with pytest.warns(UserWarning, match="reach down only to .* Hz at q=3"):
        assert make_tqwt_grid(MODEL, epochs, 3, fmin=0.1) == make_tqwt_grid(MODEL, epochs, 3)


def test_a_later_steps_needs_count_too_and_the_search_runs():
    epochs, y, _ = with_rhythm(["C3"])
    model, others = pipelines.make_correntropy_pipeline(), {"classify__n_estimators": [2, 3]}
    grid = make_tqwt_grid(model, epochs, [1, 2], n_levels=[2, 4, 12, 99], others=others)
    assert [points["features__transformer__tqwt__n_levels"] for points in grid] == [[4], [4, 12]]
    assert (
        len(
            GridSearchCV(model, grid, cv=2, error_score="raise")
            .fit(epochs, y)
            .cv_results_["params"]
        )
        == 6
    )


def test_what_cannot_be_searched_is_explained():
    X = np.zeros((1, 256))
    with pytest.warns(UserWarning, match=r"no point for q=1, redundancy=3 \(at most 8 levels"):
        make_tqwt_grid(MODEL, X, [1, 2], n_levels=12)
    for model, options, message in (
        (MODEL, {"n_levels": 99}, "No point of the grid"),
        (MODEL, {"fmin": 4}, "give make_tqwt_grid sfreq"),
        (MODEL, {"fmin": 4, "n_levels": 3}, "not both"),
        (TQWTClassifier(), {}, "chooses its own levels"),
    ):
        with pytest.raises(ValueError, match=message):
            make_tqwt_grid(model, X, **options)


@pytest.mark.parametrize(("paper", "most"), [("qen", 12), ("mvfe", 12), ("spectral", 15)])
def test_a_ready_pipeline_fits_its_levels_to_a_short_window(paper, most):
    epochs, y, _ = with_rhythm(["C3", "C4"])
    make = getattr(pipelines, f"make_{paper}_pipeline")
    with pytest.warns(UserWarning, match=f"hold {most} of the 16 levels"):
        found = make(selection=None).fit(epochs, y)[:-1].transform(epochs)
    expected = make(n_levels=most, selection=None, cache=None).fit(epochs, y)
    assert_array_equal(found, expected[:-1].transform(epochs))
