import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.spatial import cKDTree
from scipy.special import digamma

from sktqwt.measures import knn_entropy


def by_tree(x, k):
    distances = cKDTree(x[:, None]).query(x[:, None], k + 1)[0][:, -1]
    return digamma(len(x)) - digamma(k) + np.log(2) + np.log(distances).mean()


@given(st.integers(1, 9), st.integers(1, 300), st.sampled_from([1e-6, 1, 1e4]))
def test_tie_free_input_matches_a_tree(k, spare, gain):
    x = gain * np.random.default_rng(spare).standard_t(2, size=k + spare)
    assert knn_entropy(x, k) == pytest.approx(by_tree(x, k), abs=1e-12)


@pytest.mark.parametrize("deviation", [3, 20, 500])
def test_quantised_input_gives_the_gaussian_value(rng, deviation):
    x = np.round(deviation * rng.normal(size=(10, 4096)))
    found = knn_entropy(x)
    assert np.abs(found - np.log(deviation * np.sqrt(2 * np.pi * np.e))).max() < 0.05
    assert found[3] == knn_entropy(rng.permutation(x[3]).astype(np.int16))
    assert knn_entropy(1e-6 * x) == pytest.approx(found + np.log(1e-6), abs=1e-9)


def test_heavy_ties_stay_finite(rng):
    clipped = np.clip(rng.normal(size=2000), -0.5, 0.5)
    one_float_apart = np.repeat([1.0, np.nextafter(1, 2)], 1000)
    assert np.isfinite(knn_entropy([clipped, one_float_apart, np.arange(2000) == 7])).all()
