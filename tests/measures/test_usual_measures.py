import antropy
import numpy as np
import pytest
from EntropyHub import DispEn
from numpy.testing import assert_allclose

from sktqwt import SampleEntropy, measures
from sktqwt.exceptions import SettingError


def sure(x):
    z = x / x.std()
    return len(z) - np.sum(abs(z) <= 1) + np.minimum(z**2, 1).sum()


PEERS = {
    "sample_entropy": antropy.sample_entropy,
    "approximate_entropy": antropy.app_entropy,
    "dispersion_entropy": lambda x: DispEn(x, c=6)[0],
    "log_energy_entropy": lambda x: np.log(x[x != 0] ** 2).sum(),
    "sure_entropy": sure,
    "spectral_entropy": lambda x: antropy.spectral_entropy(x, 1) * np.log(2),
    "fractal_dimension": antropy.higuchi_fd,
    "hjorth_complexity": lambda x: antropy.hjorth_params(x)[1],
    "line_length": lambda x: abs(np.diff(x)).mean(),
    "teager_energy": lambda x: (x[1:-1] ** 2 - x[2:] * x[:-2]).mean(),
}


@pytest.fixture(params=[301, 600])
def signals(rng, request):
    """Smooth, and the same rounded to a few levels, which makes many ties."""
    x = rng.normal(size=(2, request.param)).cumsum(axis=1)
    return np.vstack([x, (x / 2).round(), x + 1e4])


@pytest.mark.parametrize("name", PEERS)
def test_equals_its_peer_or_formula(name, signals):
    expected = [PEERS[name](x) for x in signals]
    assert_allclose(getattr(measures, name)(signals), expected, rtol=1e-7)


@pytest.mark.parametrize("name", PEERS)
def test_flat_and_short_signals(name):
    value = getattr(measures, name)(np.full(50, 0.3))
    assert abs(value) < 1e-15 if name in ("line_length", "teager_energy") else np.isnan(value)
    with pytest.raises(SettingError, match="too short"):
        getattr(measures, name)([1.0])


def test_katz_and_other_settings(signals):
    assert_allclose(measures.fractal_dimension(signals, "katz"), antropy.katz_fd(signals))
    x = signals[0]
    assert measures.fractal_dimension(x, k_max=7) == pytest.approx(antropy.higuchi_fd(x, 7))
    expected = DispEn(x, m=3, tau=2, c=4, Norm=True)[0]
    assert measures.dispersion_entropy(x, 3, 4, 2, normalize=True) == pytest.approx(expected)


def by_definition(x, m, r):
    def matches(length, count, compare):
        templates = np.lib.stride_tricks.sliding_window_view(x, length)[:count]
        return compare(abs(templates[:, None] - templates).max(axis=2), r * x.std())

    pairs = [matches(k, len(x) - m, np.less).sum() - (len(x) - m) for k in (m, m + 1)]
    phis = [np.log(matches(k, None, np.less_equal).mean(axis=1)).mean() for k in (m, m + 1)]
    return np.log(pairs[0] / pairs[1]), phis[0] - phis[1]


@pytest.mark.parametrize("m", [1, 2, 4])
def test_differences_that_equal_the_tolerance(rng, m):
    x = rng.permutation(np.repeat([-2.0, 0, 2], [25, 150, 25]))  # whose deviation is exactly 1
    found = measures.sample_entropy(x, m, 2), measures.approximate_entropy(x, m, 2)
    assert_allclose(found, by_definition(x, m, 2), atol=1e-12)
    assert found[0] == pytest.approx(antropy.sample_entropy(x, m, tolerance=2.0))


def test_a_signal_too_long_for_narrow_ranks_and_one_without_a_match(rng):
    x = rng.normal(size=2**15 + 5)
    assert measures.sample_entropy(x, r=0.02) == pytest.approx(
        antropy.sample_entropy(x, tolerance=float(0.02 * x.std()))
    )
    assert np.isnan(measures.sample_entropy(np.arange(9.0), r=0.01))


def test_rounding_does_not_stand_in_for_an_undefined_value():
    assert np.isnan(measures.hjorth_complexity(0.1 * np.arange(100)))
    assert np.isnan(measures.fractal_dimension(0.1 * (np.arange(120) % 2), "katz"))


def test_an_undefined_value_of_a_live_channel_is_told():
    X = np.tile(np.arange(12) % 2, (3, 2, 1))
    X[2, 1] = np.arange(12)
    with pytest.warns(UserWarning, match="1 value.*epoch 2, channel ch1"):
        assert np.isnan(SampleEntropy().fit_transform(X)[2, 1])


def test_log_energy_holds_over_the_whole_range_of_floats(rng):
    x = rng.normal(size=2500) * 10.0 ** rng.integers(-320, 300, 2500) * (rng.random(2500) < 0.9)
    assert measures.log_energy_entropy(x) == pytest.approx(2 * np.log(abs(x[x != 0])).sum(), 1e-12)
