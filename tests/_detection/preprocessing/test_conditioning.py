from itertools import groupby

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from scipy import fft, signal

from sktqwt._detection.preprocessing import Target, band_passed
from sktqwt._detection.preprocessing._faults import DAMAGED, DEAD, find_faults


@pytest.mark.parametrize("length", [396, 400, 401, 694, 1024])
def test_a_window_is_detrended_and_filtered_in_the_cosine_domain(rng, length):
    signals, starts = 1e3 + rng.normal(size=(3, 2000)).cumsum(axis=1), np.array([0, 7, 900])
    windows = np.stack([signals[:, start : start + length] for start in starts])
    spectra = fft.dct(signal.detrend(windows), norm="forward")
    gains = np.interp(np.arange(length) / 8, [0.25, 0.75, 40, 45], [0, 1, 1, 0])
    found = band_passed(signals, starts, length, Target.at_rate(4, 100))
    assert_allclose(found, fft.idct(gains * spectra, n=400, norm="forward"), atol=1e-9)


def slow_fault(window, scores_clipped):
    """For 2 s of 40 samples, so that a value is stuck after 5 and saturated after 20."""
    finite = window[np.isfinite(window)]
    if len(set(finite)) < 2:
        return DEAD
    if len(finite) < 40:
        return DAMAGED
    longest = max(len(list(run)) for _, run in groupby(window))
    if np.isin(window, [window.min(), window.max()]).sum() <= 2 + 0.02 * 40:
        return DAMAGED * (longest >= 5)
    finest = min(step for step in np.abs(np.diff(window)) if step)
    return DAMAGED * bool(not scores_clipped or longest >= 20 or 16 * finest >= np.ptp(window))


VALUES = st.sampled_from([0.0, -0.0, 0.1, -0.1, 9.0, -9.0, np.nan, -np.nan, np.inf, -np.inf])


@given(
    st.lists(
        st.tuples(st.integers(0, 99), st.sampled_from([1, 2, 4, 5, 19, 60]), VALUES), max_size=3
    ),
    st.sampled_from([0, 9]),
    st.booleans(),
)
def test_faults_equal_their_definition(runs, decimals, scores_clipped):
    samples = np.random.default_rng(0).normal(size=(1, 100)).round(decimals)
    for start, length, value in runs:
        samples[0, start : start + length] = value
    starts = np.r_[0, :61, 60]
    found = find_faults(samples, starts, 40, 2.0, scores_clipped)[:, 0]
    windows = (samples[0, start : start + 40] for start in starts)
    assert found.tolist() == [slow_fault(window, scores_clipped) for window in windows]


@pytest.mark.parametrize("length", [400, 694])
def test_a_constant_gives_exactly_nothing(length):
    """That is how a derivation between two bridged electrodes is known to be absent."""
    constant = np.full((2, length), 0.1)
    assert not band_passed(constant, np.arange(1), length, Target.at_rate(4, 100)).any()
