import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import loadmat

from sktqwt.exceptions import TooLargeError
from sktqwt.wavelets import (
    itqwt,
    tqwt,
    tqwt_band_edges,
    tqwt_bands,
    tqwt_max_levels,
    tqwt_responses,
)


def test_matches_the_matlab_toolbox(data_path):
    expected = loadmat(data_path / "tqwt" / "w_sine.mat")["w"].ravel()
    found = tqwt(np.cos(0.4 * np.pi * np.arange(48)), q=3, redundancy=3, n_levels=3)
    for ours, theirs in zip(found, expected, strict=True):
        assert_allclose(ours, theirs.ravel(), atol=1e-5)


@pytest.mark.parametrize("n_times", [256, 255, 257, 4097, 1009])
@pytest.mark.parametrize(("q", "redundancy"), [(1, 3), (2.5, 3.7), (4, 1.01)])
def test_bands_equal_inversion_of_one_band_at_a_time(rng, n_times, q, redundancy):
    x = rng.normal(size=(2, n_times))
    coefficients = tqwt(x, q, redundancy)
    bands = tqwt_bands(x, q, redundancy)
    assert_allclose(itqwt(coefficients, q, redundancy, n_times), x, rtol=0, atol=1e-10)
    assert_allclose(bands.sum(axis=1), x, rtol=0, atol=1e-10)
    for keep in range(len(coefficients)):
        alone = [band * (level == keep) for level, band in enumerate(coefficients)]
        assert_allclose(bands[:, keep], itqwt(alone, q, redundancy, n_times), rtol=0, atol=1e-10)


@given(st.integers(80, 600), st.floats(1, 6), st.floats(1.001, 8))
def test_is_a_tight_frame(n_times, q, redundancy):
    x = np.random.default_rng(n_times).normal(size=n_times)
    n_levels = tqwt_max_levels(n_times, q, redundancy)
    if n_levels == 0:
        with pytest.raises(ValueError, match="at least"):
            tqwt(x, q, redundancy)
        return
    coefficients = tqwt(x, q, redundancy)
    assert len(coefficients) == n_levels + 1
    assert sum(band @ band for band in coefficients) == pytest.approx(x @ x)
    assert_allclose(itqwt(coefficients, q, redundancy, n_times), x, rtol=0, atol=1e-10)
    assert_allclose(tqwt_responses(n_times, q, redundancy)[1].sum(axis=0), 1)


@pytest.mark.parametrize(("n_times", "q", "expected"), [(2560, 4, 33), (1024, 1, 11)])
def test_max_levels_follow_the_formula(n_times, q, expected):
    assert tqwt_max_levels(n_times, q) == expected


def test_a_tone_lands_in_the_band_that_covers_it():
    tone = np.sin(2 * np.pi * 10 * np.arange(2048) / 256)
    strongest = tqwt_bands(tone, 3, 3, 20).var(axis=1).argmax()
    low, high = tqwt_band_edges(2048, 3, 3, 20, sfreq=256)[strongest]
    assert 8 < low < 10 < high < 12


def test_the_length_named_in_the_error_is_the_shortest_that_works():
    with pytest.raises(ValueError, match=r"use n_levels=5 or fewer, or at least 670 samples"):
        tqwt_bands(np.zeros(50), 2, 3, 16)
    assert [tqwt_max_levels(n_times, 2, 3) for n_times in (669, 670)] == [15, 16]


def test_a_constant_has_exactly_empty_details():
    bands = tqwt_bands(np.full(1001, 0.37), 2)
    assert not bands[:-1].any()
    assert_array_equal(bands[-1], 0.37)


@pytest.mark.parametrize(
    "setting", [{"q": 0.5}, {"q": np.nan}, {"redundancy": 1}, {"n_levels": 0}, {"n_levels": 2.5}]
)
def test_bad_settings_are_named(setting):
    with pytest.raises(ValueError, match=f"{next(iter(setting))} must be"):
        tqwt_bands(np.zeros(100), **setting)


def test_inversion_refuses_other_settings(rng):
    with pytest.raises(ValueError, match="forward transform"):
        itqwt(tqwt(rng.normal(size=200), 2, 3, 4), 3, 3, 200)


def test_an_absurd_bank_is_refused():
    with pytest.raises(TooLargeError, match="n_levels"):
        tqwt_bands(np.zeros(100_000), redundancy=1e9)


@pytest.mark.parametrize("n_times", [1024, 1026, 1027, 2560])
@pytest.mark.parametrize(("q", "n_levels"), [(1, None), (4, None), (4, 3), (30, None)])
def test_every_route_to_the_bands_is_the_plain_filter_whatever_the_batch(rng, n_times, q, n_levels):
    x = 3 + rng.normal(size=(5, n_times))
    gains = tqwt_responses(n_times, q, 3, n_levels)[1]
    bands = tqwt_bands(x, q, 3, n_levels)
    assert_allclose(bands, np.fft.irfft(np.fft.rfft(x)[:, None] * gains, n_times), atol=1e-13)
    assert_array_equal(bands[3], tqwt_bands(x[3], q, 3, n_levels))
