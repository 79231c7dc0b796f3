from collections import Counter
from functools import partial

import antropy
import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from scipy import signal, stats

from sktqwt import measures


@given(st.integers(2, 8), st.integers(1, 4), st.integers(30, 300), st.booleans())
def test_permutation_entropy_counts_stable_orderings(m, delay, n_times, with_ties):
    x = np.random.default_rng(n_times).normal(size=(2, n_times))
    x = x.round() if with_ties else x
    starts = range(n_times - (m - 1) * delay)
    counts = Counter(tuple(np.argsort(x[1, i::delay][:m], kind="stable")) for i in starts)
    expected = stats.entropy(list(counts.values()))
    assert measures.permutation_entropy(x, m, delay)[1] == pytest.approx(expected)


@pytest.mark.parametrize("m", [3, 4])
def test_permutation_entropy_matches_antropy(rng, m):
    x = np.r_[np.arange(2100), rng.normal(size=2000).cumsum()]  # the ramp fills one counter
    expected = antropy.perm_entropy(x, order=m, delay=2, normalize=True)
    assert measures.permutation_entropy(x, m, 2, normalize=True) == pytest.approx(expected)


@pytest.mark.parametrize("n_fft", [32, 30, 17])
def test_bispectral_entropy_matches_the_formula(rng, n_fft):
    x = rng.exponential(size=300)
    segments = [x[i : i + n_fft] for i in range(0, len(x) - n_fft + 1, n_fft // 2)]
    spectra = np.fft.fft([segment - segment.mean() for segment in segments]).T
    magnitudes = np.abs(
        [
            np.mean(spectra[f1] * spectra[f2] * spectra[f1 + f2].conj())
            for f1 in range(1, n_fft)
            for f2 in range(1, f1 + 1)
            if f1 + f2 <= n_fft / 2
        ]
    )
    expected = [stats.entropy(magnitudes**power, base=len(magnitudes)) for power in (1, 2)]
    assert_allclose(measures.bispectral_entropy(1e-6 * x, n_fft), expected)


def test_wavelet_entropies_of_known_shares():
    shares = np.array([0.5, 0.3, 0.2, 0])
    bands = np.sqrt(shares)[:, None] * [7, -7]
    assert measures.wavelet_entropy(bands) == pytest.approx(stats.entropy(shares))
    assert measures.wavelet_entropy(bands, "renyi") == pytest.approx(-np.log(0.38))
    assert measures.wavelet_entropy(bands, "tsallis", 3) == pytest.approx((1 - 0.16) / 2)
    assert measures.wavelet_entropy(bands, "renyi", 1) == pytest.approx(stats.entropy(shares))


@pytest.mark.parametrize("n_times", [400, 401])
def test_band_statistics_match_scipy(rng, n_times):
    x = 3 + rng.normal(size=n_times)
    frequencies, power = signal.periodogram(x, 100)
    median = frequencies[np.searchsorted(power.cumsum(), power.sum() / 2)]
    expected = [x.min(), x.max(), x.mean(), np.median(x), x.std(), (x**2).sum()]
    expected += [np.average(frequencies, weights=power), median]
    assert_allclose(measures.band_statistics(x, sfreq=100), expected)


@pytest.mark.parametrize("name", [n for n in measures.__all__ if not n.startswith("find_")])
def test_every_measure_keeps_the_array_contract(rng, name):
    measure = getattr(measures, name)
    measure = partial(measure, sfreq=500) if name.endswith("_rate") else measure
    x = rng.integers(-500, 500, size=(3, 2, 600))[..., ::2]
    x.flags.writeable = False
    found = measure(x)
    assert_allclose(found[1], measure(x[1].astype(float)))
    assert np.isfinite(found).all()
    assert not np.isinf(measure(np.full(x.shape, 0.1))).any()
    assert len(measure(x[:0])) == 0
    with pytest.raises(ValueError, match=r"NaN or infinity at index \(0, 0, 4\)"):
        measure(np.where(np.arange(300) == 4, np.inf, x))


def test_band_shape_matches_scipy_and_antropy(rng):
    x = 1e4 + rng.exponential(size=(3, 500)).cumsum(axis=1) % 7
    expected = [stats.skew(x, 1), stats.skew(np.diff(x), 1), stats.kurtosis(x, 1, fisher=False)]
    expected.append(antropy.hjorth_params(x, axis=1)[0])
    assert_allclose(measures.band_shape(x), np.transpose(expected))


def test_band_profile_matches_its_definition(rng):
    bands = 5 + rng.standard_t(3, size=(5, 400)) * rng.exponential(size=400)
    logs = np.log(bands.std(axis=1))
    coupling = np.corrcoef(np.abs(bands - bands.mean(axis=1, keepdims=True))).diagonal(2)
    expected = [*logs, *(logs - np.log(bands.sum(axis=0).std())), *np.diff(logs), *coupling]
    assert_allclose(measures.band_profile(bands), expected)


CHECKED_AFTERWARDS = [
    measures.band_shape,
    measures.band_profile,
    measures.permutation_entropy,
    partial(measures.permutation_entropy, delay=18),
    measures.line_length,
    measures.teager_energy,
    measures.hjorth_complexity,
    measures.fractal_dimension,
    partial(measures.fractal_dimension, kind="katz"),
    measures.spectral_entropy,
]


@pytest.mark.parametrize("measure", CHECKED_AFTERWARDS)
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("place", [(0, 0), (1, 17), (2, 38), (2, 39)])
def test_the_quick_kernels_miss_no_gap(rng, measure, bad, place):
    x = rng.normal(size=(3, 40))
    x[place] = bad
    with pytest.raises(ValueError, match=rf"index \({place[0]}, {place[1]}\)"):
        measure(x)
