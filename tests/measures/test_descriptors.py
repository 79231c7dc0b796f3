import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats

from sktqwt.measures._descriptors import describe
from sktqwt.wavelets import tqwt_bands


@pytest.fixture
def X(rng):
    return 30 * signal.lfilter([1], [1, -0.8], rng.standard_t(5, size=(3, 2, 1024))) + 500


def measure(X, name, branch="q2"):
    (block,) = (
        b
        for b in describe(X, [2])[0]
        if (b.branch, b.measure) == (branch, name) and ("-" in b.bands[0]) == ("skew" in name)
    )
    return block.values.reshape(*X.shape[:2], -1)


def test_what_comes_from_the_spectrum_equals_that_of_the_bands(X):
    bands = tqwt_bands(X - X.mean(axis=2, keepdims=True), 2)
    slopes = bands - np.roll(bands, 1, axis=-1)
    # The highest band differs by its Nyquist bin, which counts twice.
    assert_allclose(measure(X, "log_amplitude"), np.log(bands.std(axis=-1)), atol=0.02)
    assert_allclose(measure(X, "log_mobility"), np.log(slopes.std(-1) / bands.std(-1)), atol=0.01)
    skewness = stats.skew(bands.cumsum(axis=2)[:, :, 1:-1:3], axis=-1)
    assert_allclose(measure(X, "asinh_skewness"), np.arcsinh(skewness), atol=1e-4)


def test_envelopes_at_their_own_rate_follow_those_at_full_length(X):
    envelopes = abs(signal.hilbert(tqwt_bands(X, 2)))[:, :, :8]
    kurtosis = (envelopes**4).mean(axis=-1) / (envelopes**2).mean(axis=-1) ** 2
    assert_allclose(measure(X, "log_envelope_kurtosis")[..., :8], np.log(kurtosis), atol=0.05)
    coupling = stats.pearsonr(envelopes[:, :, :-2], envelopes[:, :, 2:], axis=-1)[0]
    assert_allclose(measure(X, "envelope_coupling")[..., :6], coupling, atol=0.15)


def test_a_channel_is_coherent_with_its_copy_and_a_flat_one_is_blank(X):
    X = np.stack([X[:, 0], -3 * X[:, 0], np.ones_like(X[:, 0])], axis=1)
    assert_allclose(measure(X, "coherence", "synchrony")[:, :2], 1, atol=1e-5)
    assert np.isnan(describe(X, [2])[1]).all(axis=2).tolist() == [[False, False, True]] * 3
