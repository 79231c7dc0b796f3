import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose
from scipy.special import expit

from sktqwt import SeizureDetector
from sktqwt._detection import LiveEvents, RecordingScorer, lowest_threshold, unscored_spans
from sktqwt._detection.scoring._events import EventRule
from sktqwt._detection.scoring._network_scores import FramePool
from sktqwt._detection.scoring._smoothing import Smoother

CUTS = st.lists(st.integers(0, 60), max_size=12).map(sorted)


def probabilities(log_odds, smoothing=None):
    return Smoother(smoothing, 2).probabilities(log_odds)


def test_smoothing_is_a_moving_average_with_even_odds_outside(rng):
    log_odds = rng.normal(size=40)
    assert_allclose(probabilities(log_odds, 10), expit(np.convolve(log_odds, [0.2] * 5, "same")))


@pytest.mark.parametrize(
    ("level", "length", "is_found"), [(5, 1, True), (2.2, 2, False), (2.2, 12, True)]
)
def test_support_takes_strong_or_sustained_evidence_and_does_not_spread(level, length, is_found):
    above = probabilities([-4] * 20 + [level] * length + [-4] * 20) >= 0.7
    assert list(np.flatnonzero(above)) == list(range(20, 20 + length * is_found))


@settings(deadline=None)
@given(
    st.lists(st.floats(-9, 9) | st.just(np.nan), min_size=1, max_size=60),
    CUTS,
    st.sampled_from(["auto", 0, 30]),
)
def test_pieces_give_the_probabilities_of_the_whole(log_odds, cuts, smoothing):
    detector = SeizureDetector.pretrained().set_params(window=4, smoothing=smoothing)
    scorer, pieces = RecordingScorer(detector, mne.create_info(["Cz"], 100, "eeg")), []
    for count, cut in enumerate([*cuts, len(log_odds)]):
        frames, is_last = log_odds[:cut], count == len(cuts)
        rows = scorer.table(frames, 200 * (len(frames) + 1), len(pieces), is_last=is_last)
        pieces += list(rows["probability"])
    whole = probabilities(log_odds, None if smoothing == "auto" else smoothing)
    assert_allclose(pieces, whole, atol=1e-12)
    assert list(np.equal(pieces, 0)) == list(np.isnan(log_odds))


@pytest.mark.parametrize(("window", "step"), [(8, 2), (4, 2), (2, 0.5), (5, 3), (20, 11), (8, 30)])
def test_a_window_is_the_mean_of_the_frames_around_its_centre(window, step):
    frame_centres, pool = 2.0 + 2 * np.arange(49), FramePool(window, step)
    n_windows = int((100 - window) // step) + 1
    pooled = pool.means(frame_centres, np.arange(n_windows), is_last=True)
    for n_frames in range(1, 49):
        early = pool.means(frame_centres[:n_frames], np.arange(n_windows), is_last=False)
        assert early == pooled[: len(early)]
    assert_allclose(pooled, step * np.arange(n_windows) + window / 2, atol=1.001)


@given(
    st.lists(st.sampled_from([0.0, 0.1, 0.1, 0.9]), min_size=1, max_size=60),
    CUTS,
    st.sampled_from([0, 3, 10]),
    st.sampled_from([0, 4]),
)
def test_live_events_equal_offline_ones(probability, cuts, merge_gap, min_duration):
    onsets = 2.0 * np.arange(len(probability))
    scores = pd.DataFrame({"onset": onsets, "duration": 8.0, "probability": probability})
    rule = EventRule(2, 0.7, merge_gap, min_duration)

    def leading(start, stop):
        assert start >= open_from  # a stream keeps its channels' scores from there on
        return (start, stop)

    live = LiveEvents(rule, leading)
    pieces = list(filter(len, np.split(np.arange(len(scores)), cuts)))
    for count, rows in enumerate([*pieces, pieces[0][:0]]):
        open_from = live.open_from
        live.extend(scores.iloc[rows], is_last=count == len(pieces))
    assert live.finished == [(*span, "seizure/detected", tuple(span)) for span in rule.find(scores)]
    assert live.unscored(False).tolist() == unscored_spans(scores).tolist()
    assert not live.ongoing


def test_a_low_threshold_that_merges_everything_is_not_cheap():
    table = pd.DataFrame({"false_alarms_per_24h": [1, 50, 6, 2, 1]}, [0.01, 0.2, 0.5, 0.7, 0.9])
    assert [lowest_threshold(table, budget) for budget in (0, 1, 5, 6)] == [0.9, 0.9, 0.7, 0.5]
