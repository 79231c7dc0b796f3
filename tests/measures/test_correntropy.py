import numpy as np
import pytest
from hypothesis import given, strategies as st

from sktqwt.measures import correntropy

KINDS = ["correntropy", "centered", "coefficient"]


def by_double_sum(x, lag, sigma):
    def distance(u):
        return -np.expm1(-(u**2) / (2 * sigma**2)).mean()

    a, b = x[lag:], x[:-lag]
    centered = distance(a[:, None] - b) - distance(a - b)
    scale = np.sqrt(distance(a[:, None] - a) * distance(b[:, None] - b))
    return [1 - distance(a - b), centered, centered / scale]


@given(
    st.sampled_from(["smooth", "spiky", "quantised"]),
    st.integers(40, 400),
    st.integers(1, 9),
    st.sampled_from([1e-9, 1e-3, 0.3, 1, 20, 1e7]),
)
def test_matches_the_double_sum(shape, n_times, lag, sigma):
    rng = np.random.default_rng(n_times)
    x = rng.normal(size=n_times).cumsum()
    x = {"smooth": x, "spiky": x + 1e3 * (np.arange(n_times) == 20), "quantised": x.round()}[shape]
    found = [correntropy(x, kind, lag, sigma) for kind in KINDS]
    assert found == pytest.approx(by_double_sum(x, lag, sigma), abs=1e-4)


def test_silverman_width_and_several_lags(rng):
    x = rng.normal(size=(2, 1000)).cumsum(axis=1)
    found = correntropy(1e-6 * x, "centered", lag=[1, 5, 30])
    sigma = x[1].std() * (4 / 3000) ** 0.2
    assert found.shape == (2, 3)
    expected = [by_double_sum(x[1], lag, sigma)[1] for lag in (1, 5, 30)]
    assert found[1] == pytest.approx(expected, abs=1e-5)


def test_constant_signal():
    found = [correntropy(np.full(50, 0.1), kind, sigma=1) for kind in KINDS]
    assert found == pytest.approx([1, 0, np.nan], nan_ok=True)
