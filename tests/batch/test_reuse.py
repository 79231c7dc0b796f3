"""Each distinct band is measured once, and no result depends on what the cache held."""

import mne
import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer

import sktqwt.features
from sktqwt import (
    BandProfile,
    BandSelector,
    BandStatistics,
    BatchTransformer,
    CumulativeReconstructor,
    DWTDecomposer,
    KNNEntropy,
    MultivariateFuzzyEntropy,
    TQWTDecomposer,
    WaveletEntropy,
)
from sktqwt.batch import clear_cache
from sktqwt.exceptions import FlatChannelWarning
from sktqwt.features import BandFeature
from sktqwt.pipelines import make_qen_pipeline
from sktqwt.wavelets import tqwt_bands
from tests.batch.counting import MEASURED, Counting, entries, query

X = np.random.default_rng(0).normal(size=(10, 2, 1024))
N_SIGNALS = 20


class ShareOfBands(BandFeature):
    """Compares bands without saying so in `_spans`."""

    _feature_name = "share"

    def _measure(self, signals):
        power = signals.var(axis=1).reshape(-1, self.n_bands_in_)
        return (power / power.sum(axis=1, keepdims=True)).ravel()


class Centred(KNNEntropy):
    def _transform(self, signals):
        values = super()._transform(signals)
        return values - values.mean(axis=1, keepdims=True)


class Reversed(TQWTDecomposer):
    def _bands(self, data):
        return super()._bands(data)[:, :, ::-1]


def less_mean_band(bands):
    return bands - bands.mean(axis=2, keepdims=True)


def last_band_power(bands):
    return np.asarray(bands)[:, :, -1].var(axis=-1)


@pytest.fixture(autouse=True)
def _fresh():
    clear_cache()
    MEASURED.clear()


@pytest.fixture(params=["memory", "disk"])
def cache(request, tmp_path):
    return "memory" if request.param == "memory" else tmp_path


def cached(*steps, X=X, cache="memory", **more):
    return BatchTransformer(make_pipeline(*steps), cache=cache, **more).fit_transform(X)


@pytest.mark.parametrize("levels", [(2, 3, 4, 5), (5, 4, 3, 2), (4, 2, 5, 3)])
@pytest.mark.parametrize(
    ("bank", "name", "values"),
    [(TQWTDecomposer(), "q", [2, 3]), (DWTDecomposer(), "wavelet", ["db2", "db4"])],
)
def test_a_search_measures_each_distinct_band_once(cache, levels, bank, name, values):
    model = make_pipeline(
        BatchTransformer(make_pipeline(bank, Counting()), cache=cache), GaussianNB()
    )
    prefix = f"batchtransformer__transformer__{type(bank).__name__.lower()}__"
    GridSearchCV(model, {f"{prefix}n_levels": levels, prefix + name: values}).fit(X, [0, 1] * 5)
    n_details, n_low_passes = max(levels), len(levels)
    assert MEASURED.n_rows == N_SIGNALS * len(values) * (n_details + n_low_passes)


def test_a_ready_pipeline_measures_each_sum_of_the_highest_bands_once():
    for n_levels in (4, 8, 6):
        features = make_qen_pipeline(n_levels=n_levels)["features"]
        features.set_params(transformer__entropy=Counting()).fit_transform(X)
    assert MEASURED.n_rows == N_SIGNALS * 8


def test_a_feature_is_reused_whatever_stands_beside_it(cache):
    neighbours = WaveletEntropy(), KNNEntropy(2), FunctionTransformer(last_band_power)
    for n_levels, neighbour in zip((3, 3, 4), neighbours, strict=True):
        cached(TQWTDecomposer(n_levels=n_levels), make_union(neighbour, Counting()), cache=cache)
    assert MEASURED.n_rows == N_SIGNALS * (4 + 2)


def test_each_epoch_takes_its_bands_from_any_setting_that_has_them():
    cached(TQWTDecomposer(n_levels=2), Counting(), X=X[:4])
    cached(TQWTDecomposer(n_levels=6), Counting(), X=X[2:7])
    MEASURED.clear()
    found = cached(TQWTDecomposer(n_levels=4), "passthrough", Counting(), n_jobs=2, chunk_size=2)
    assert MEASURED.n_rows == 2 * (2 * 3 + 5 * 1 + 3 * 5)
    assert_array_equal(found, KNNEntropy().fit_transform(tqwt_bands(X, n_levels=4)))


def test_bands_that_nothing_reads_are_not_made(monkeypatch):
    batch = BatchTransformer(make_pipeline(TQWTDecomposer(), BandSelector([3, 1]), KNNEntropy()))
    batch.fit(X)
    made, make = [], TQWTDecomposer._chosen_bands
    monkeypatch.setattr(TQWTDecomposer, "_chosen_bands", lambda *a: made.append(a[2]) or make(*a))
    assert_array_equal(batch.transform(X), KNNEntropy().fit_transform(tqwt_bands(X)[:, :, [3, 1]]))
    assert made == [[1, 3]]


FEATURES = [getattr(sktqwt.features, n) for n in sktqwt.features.__all__ if n != "BandFeature"]
NEEDED = {sktqwt.SpikeRate: {"sfreq": 200, "threshold": 3}, sktqwt.HFORate: {"sfreq": 500}}


@pytest.mark.parametrize("feature", [*FEATURES, ShareOfBands, Centred])
def test_every_feature_has_the_values_of_a_plain_pipeline(feature):
    # At these levels, narrow bands are made by another route than wide ones.
    for n_levels in (17, 27, 20):
        steps = TQWTDecomposer(4, n_levels=n_levels), feature(**NEEDED.get(feature, {}))
        assert_array_equal(cached(*steps, X=X[:3]), make_pipeline(*steps).fit_transform(X[:3]))


LEVELS = st.integers(3, 6)
BANKS = st.one_of(
    st.builds(TQWTDecomposer, st.just(2), st.sampled_from([3, 4]), LEVELS),
    st.builds(TQWTDecomposer, st.just(2), n_levels=LEVELS, mode=st.just("reflect")),
    st.builds(Reversed, st.just(2), n_levels=LEVELS),
    st.builds(DWTDecomposer, n_levels=LEVELS),
)
BETWEEN = st.sampled_from(
    [
        (),
        (CumulativeReconstructor(),),
        (CumulativeReconstructor("low_to_high"),),
        (BandSelector([-1, 0, 1]),),
        (BandSelector([2, 0, -1]), CumulativeReconstructor()),
        (FunctionTransformer(less_mean_band),),
    ]
)
MEASURES = st.sampled_from(
    [
        KNNEntropy(),
        BandStatistics(["std", "max"]),
        BandStatistics(["std", "max"], channel_pooling=["min", "mean", "max"]),
        MultivariateFuzzyEntropy(),
        WaveletEntropy(),
        BandProfile("relative_amplitude"),
    ]
)
ENDS = st.lists(st.tuples(BETWEEN, MEASURES), min_size=1, max_size=3)


@given(BANKS, st.lists(st.tuples(LEVELS, ENDS, st.integers(0, 3)), min_size=2, max_size=6), BANKS)
def test_no_earlier_setting_changes_a_result(bank, settings, other_bank):
    for index, (n_levels, ends, first) in enumerate(settings):
        branches = (make_pipeline(*between, measure) for between, measure in ends)
        used = (other_bank if index == 2 else bank).set_params(n_levels=n_levels)
        steps, signals = clone(make_pipeline(used, make_union(*branches))), X[first:5, :, :512]
        found = cached(steps, X=signals)
        assert_allclose(found, clone(steps).fit_transform(signals), rtol=1e-12, atol=0)


def test_a_flat_channel_stays_undefined_in_the_bands_that_are_added():
    signals = X.copy()
    signals[1, 0] = 3
    for n_levels in (2, 4, 3):
        steps = TQWTDecomposer(n_levels=n_levels), BandStatistics(["mean", "mean_frequency"])
        with pytest.warns(FlatChannelWarning):
            found = cached(*steps, X=signals)
        expected = [[0, np.nan]] * n_levels + [[3, np.nan]]
        assert_array_equal(found[1].reshape(2, -1, 2)[0], expected)


def test_the_rate_seen_in_fit_is_part_of_the_key():
    steps = make_pipeline(TQWTDecomposer(n_levels=2), BandStatistics("mean_frequency"))
    batch = BatchTransformer(steps, cache="memory")
    per_sample = batch.fit_transform(X)
    batch.fit(mne.EpochsArray(X, mne.create_info(2, 100, "eeg")))
    assert_allclose(batch.transform(X), 100 * per_sample)


def test_a_full_cache_stays_right(tmp_path):
    for n_levels in (3, 6, 4, 5, 3):
        steps = TQWTDecomposer(n_levels=n_levels), KNNEntropy()
        found = cached(*steps, cache=tmp_path, cache_size=13_000, chunk_size=3)
        assert_array_equal(found, make_pipeline(*steps).fit_transform(X))
        assert 0 < len(entries(tmp_path)) < 3 * len(X)


def test_any_entry_of_the_cache_can_be_lost(tmp_path):
    steps = TQWTDecomposer(n_levels=4), KNNEntropy()
    expected = make_pipeline(*steps).fit_transform(X[:2])
    for lost in range(2):
        clear_cache(tmp_path)
        cached(TQWTDecomposer(n_levels=3), KNNEntropy(), X=X[:2], cache=tmp_path)
        query(tmp_path, "DELETE FROM entries WHERE key = ?", sorted(entries(tmp_path))[lost])
        assert_array_equal(cached(*steps, X=X[:2], cache=tmp_path), expected)
