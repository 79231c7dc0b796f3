import numpy as np
import pytest
import pywt
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose

from sktqwt.wavelets import dwt_band_edges, dwt_bands

EXACT_WAVELETS = [name for name in pywt.wavelist(kind="discrete") if name != "dmey"]


@pytest.mark.parametrize("n_times", [512, 509])
def test_matches_multiresolution_analysis(rng, n_times):
    x = rng.normal(size=n_times)
    expected = pywt.mra(x, "db4", 4, transform="dwt", mode="symmetric")[::-1]
    x.flags.writeable = False
    assert_allclose(dwt_bands(x), expected, atol=1e-12)


@given(st.sampled_from(EXACT_WAVELETS), st.sampled_from(pywt.Modes.modes), st.integers(210, 700))
def test_bands_sum_to_the_signal(wavelet, mode, n_times):
    x = np.random.default_rng(n_times).normal(size=(2, n_times))
    assert_allclose(dwt_bands(x, wavelet, None, mode).sum(axis=1), x, atol=1e-7)


def test_edges_are_octaves():
    assert dwt_band_edges(2, sfreq=512).tolist() == [[128, 256], [64, 128], [0, 64]]


def test_errors_name_the_cure():
    with pytest.raises(ValueError, match="n_levels=3 or fewer, or at least 112 samples"):
        dwt_bands(np.zeros(111))
    with pytest.raises(ValueError, match="wavelist"):
        dwt_bands(np.zeros(200), "morl")
