import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal.windows import tukey

from sktqwt._detection.preprocessing import (
    COLUMN,
    LAG_OF_COLUMN,
    N_OWN,
    Layout,
    describe,
    with_changes,
)
from sktqwt._detection.preprocessing._background import RunningBackground, median_features
from sktqwt.wavelets import tqwt_bands

HZ = np.arange(129) / 4
TIMES = np.arange(256) / 64


def features_of(signals):
    return describe(signals, np.ones(signals.shape[:2], bool), Layout.unknown(signals.shape[1]))


def slow_own_features(x):
    """Straight from the definitions, with the TQWT bands rebuilt in time."""
    taper, scale = tukey(256, 0.5, sym=False), np.sqrt(np.mean(x**2))
    x = x / scale
    sharpness = np.pad(np.abs(np.diff(x, 2)), 1)
    plain = np.abs(np.fft.rfft(x * taper)) ** 2
    bursts = np.abs(np.fft.rfft((sharpness - sharpness[1:-1].mean()) * taper))[3:49] ** 2
    whitened = plain * (np.minimum(HZ, 12) + 0.5)
    total = whitened.sum()
    whitened, bursts = whitened / total, bursts / bursts.sum()
    bands = (np.abs(np.fft.rfft(tqwt_bands(x * taper, 2, 3, 12))) ** 2).sum(axis=1)
    log_hz = np.log(HZ + 0.25)
    centres = [np.average(log_hz, weights=w) for w in (whitened**4, whitened**2, plain**2)]
    parts = [whitened[a:b] for a, b in ((4, 16), (14, 32), (30, 56), (52, 112), (0, 129))]
    roots = np.sqrt(whitened[4:100])
    detail = roots - [roots[max(0, k - 6) : k + 7].mean() for k in range(96)]
    detail /= np.linalg.norm(detail)
    correlation = np.array([whitened @ np.cos(2 * np.pi * HZ * lag / 64) for lag in range(100)])
    rebound = correlation - np.minimum.accumulate(correlation)
    shapes = []
    for y in (x, np.append(np.diff(x), 0)):
        y = y / np.sqrt(np.mean(y**2))
        blocks = (y.reshape(8, 32) ** 2).mean(axis=1) + 1e-3
        skew = np.sqrt(abs(np.mean(y**3)) + 0.01)
        evenness = np.log([stats.gmean(blocks), blocks.min()])
        shapes += [np.log(np.mean(y**4)), skew, np.abs(y).mean(), *evenness]
    return [
        np.log(scale * np.sqrt(total)),
        *np.log(bands / total + 1e-6) / 2,
        *centres,
        *(np.average(log_hz[3:49], weights=bursts**power) for power in (2, 4)),
        *(np.log(((p / p.sum()) ** 2).sum()) for p in (*parts, bursts)),
        np.sqrt(bursts * whitened[3:49]).sum(),
        np.log(bursts @ whitened[3:49] + 1e-5),
        sum(detail[k - 4] * detail[2 * k - 4] for k in range(4, 50)),
        *(rebound[a:b].max() for a, b in ((0, 9), (9, 18), (18, 36), (36, 100))),
        correlation.min(),
        np.sqrt(np.mean(correlation[32:] ** 2)),
        *shapes,
    ]


def test_features_equal_their_definitions(rng):
    signals = 1e-5 * (rng.normal(size=(70, 2, 256)).cumsum(axis=2) + 5 * np.sin(30 * TIMES))
    expected = np.apply_along_axis(slow_own_features, 2, signals)
    assert_allclose(features_of(signals).own, expected, atol=1e-6)


@pytest.mark.parametrize("gain", [-1, 1e-9, 1e9])
def test_only_the_level_follows_the_gain(rng, gain):
    signals = rng.normal(size=(8, 4, 256))
    expected = with_changes(features_of(signals))
    expected[..., 0] += np.log(abs(gain))
    assert_allclose(with_changes(features_of(gain * signals)), expected, atol=1e-9)


def test_changes_are_unknown_at_the_start_and_after_an_unusable_frame(rng):
    usable = np.arange(12)[:, None] != 6
    features = with_changes(
        describe(np.tile(rng.normal(size=256), (12, 1, 1)), usable, Layout.unknown(1))
    )
    for column, lag in LAG_OF_COLUMN.items():
        unknown = np.flatnonzero(np.isnan(features[:, 0, column]))
        assert set(unknown) == {*range(lag), 6, 6 + lag}
    assert_allclose(features[5, 0, N_OWN:][:19], [0] * 3 + [1] * 6 + [0] * 10, atol=1e-12)


def test_a_flat_frame_has_no_features_and_spoils_no_others(rng):
    signals = rng.normal(size=(1, 4, 256)) * [[0], [1], [1], [1]]
    frames = features_of(signals)
    assert all(np.isnan(each[0, 0]).all() and np.isfinite(each[0, 1:]).all() for each in frames)


@pytest.mark.parametrize("missing", [0, 0.4])
@pytest.mark.filterwarnings("ignore:All-NaN")
def test_the_median_needs_enough_values(rng, missing):
    values = np.where(rng.random((6, 50)) < missing, np.nan, rng.normal(size=(6, 50)))
    enough = (~np.isnan(values)).sum(axis=0) >= 3
    assert_allclose(median_features(values), np.where(enough, np.nanmedian(values, axis=0), np.nan))


def test_the_background_is_the_past_without_its_latest_block():
    own = np.arange(100.0)[:, None, None] * np.ones(N_OWN)
    background = RunningBackground(64, 1).extend(own)[:, 0, 0]
    assert np.isnan(background[:32]).all()
    assert_allclose(background[[32, 39, 40, 99]], [11.5, 11.5, 15.5, 71.5])


@pytest.mark.parametrize(
    ("hz", "band", "rebound"), [(2, "delta", "0_28"), (6, "theta", "0_14"), (20, "beta", "0")]
)
def test_the_names_say_what_a_rhythm_changes(rng, hz, band, rebound):
    noise = rng.normal(size=(6, 1, 256))
    signals = noise + 5 * np.sin(2 * np.pi * hz * TIMES) * (np.arange(6) == 5)[:, None, None]
    quiet, found = (COLUMN._make(row) for row in with_changes(features_of(signals))[4:, 0])
    assert len(found) == 79
    assert np.exp(found.peak_frequency) - 0.25 == pytest.approx(hz, rel=0.05)
    assert found.level_lag_1 == pytest.approx(found.level - quiet.level)
    assert found.signal_kurtosis < np.log(2) < quiet.signal_kurtosis
    assert getattr(found, f"peakedness_{band}") > getattr(quiet, f"peakedness_{band}") + 1
    assert getattr(found, f"rebound_{rebound}") > 1


@pytest.mark.parametrize("seconds", [48, 112, 1e9])
def test_the_background_is_the_median_of_earlier_blocks_in_any_pieces(rng, seconds):
    own = rng.normal(size=(30, 8, 2, N_OWN)).round(1)
    own[rng.random(own.shape) < 0.5] = np.nan
    blocks, frames = np.array([median_features(block, 4) for block in own]), np.concatenate(own)
    background = RunningBackground(seconds, 2)
    found = np.concatenate([background.extend(part) for part in np.split(frames, [3, 3, 8, 101])])
    assert np.isnan(found[:32]).all()
    for index in range(32, 240):
        expected = median_features(blocks[: index // 8 - 1][-round(seconds / 16) :])
        assert_allclose(found[index], expected, rtol=0)
