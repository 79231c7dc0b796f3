import mne
import numpy as np
import pytest
from mne.decoding import CSP
from numpy.testing import assert_allclose, assert_array_equal
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy import signal
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import Pipeline, make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer

from sktqwt import (
    BandSelector,
    BandStatistics,
    BandsToChannels,
    CumulativeReconstructor,
    DWTDecomposer,
    EpochsAdapter,
    KNNEntropy,
    TQWTDecomposer,
)
from sktqwt.adapters import bands_as_mne
from sktqwt.datasets import make_eeg, make_raw
from sktqwt.exceptions import LostNamesWarning
from sktqwt.wavelets import tqwt_responses


@pytest.mark.parametrize("decomposer", [TQWTDecomposer(2), DWTDecomposer()])
def test_bands_sum_to_the_signal_highest_first(rng, decomposer):
    X = rng.normal(size=(3, 501))
    bands = decomposer.fit_transform(X)
    assert_allclose(bands.sum(axis=2)[:, 0], X, atol=1e-10)
    crossings = (np.diff(np.sign(bands)) != 0).sum(axis=(0, 1, 3))
    assert crossings[0] > crossings[2] > crossings[-1]


@pytest.mark.filterwarnings("error")
def test_running_sums_and_their_names(rng):
    bands = rng.normal(size=(2, 1, 4, 9))
    down, up = CumulativeReconstructor(), CumulativeReconstructor("low_to_high")
    assert_allclose(down.fit_transform(bands), bands.cumsum(axis=2)[:, :, :3])
    assert_allclose(up.fit_transform(bands), bands[:, :, ::-1].cumsum(axis=2)[:, :, :3])
    assert list(down.get_feature_names_out()) == ["ch0__sb1-sb1", "ch0__sb1-sb2", "ch0__sb1-sb3"]
    assert list(up.get_feature_names_out()) == ["ch0__sb4-sb4", "ch0__sb3-sb4", "ch0__sb2-sb4"]


@pytest.mark.parametrize("bands", [[4], [], [0, -4], "a", [0.5]])
def test_a_bad_selection_names_the_range(bands):
    with pytest.raises(ValueError, match="from -4 to 3"):
        BandSelector(bands).fit(np.zeros((1, 1, 4, 9)))


def test_steps_in_the_wrong_order_say_so(rng):
    X = rng.normal(size=(2, 200))
    with pytest.raises(ValueError, match="Put a TQWTDecomposer"):
        CumulativeReconstructor().fit(X)
    with pytest.raises(ValueError, match="before any decomposer"):
        make_pipeline(TQWTDecomposer(), DWTDecomposer()).fit(X)


def test_decomposers_are_interchangeable_in_a_grid_search():
    X, y = make_eeg(60, n_times=512, classes=["background", "ictal"], return_X_y=True)
    steps = [("bands", "passthrough"), ("entropy", KNNEntropy()), ("model", LogisticRegression())]
    grid = {"bands": [TQWTDecomposer(), DWTDecomposer()], "bands__n_levels": [4, 5]}
    search = GridSearchCV(Pipeline(steps), grid, cv=3, error_score="raise").fit(X, y)
    assert search.cv_results_["mean_test_score"].min() > 0.7


def rhythmic(rng, n_epochs=40):
    """Epochs whose class is whether F3 carries 19.3 Hz."""
    y, times = np.arange(n_epochs) % 2, np.arange(512) / 128
    X = rng.normal(size=(n_epochs, 2, 512))
    X[:, 0] += y[:, None] * np.sin(2 * np.pi * 19.3 * times + 6 * rng.random((n_epochs, 1)))
    return mne.EpochsArray(1e-5 * X, mne.create_info(["F3", "F4"], 128, "eeg")), y


@pytest.mark.parametrize("q", [1, 2, 4])
def test_a_range_in_hertz_passes_the_same_waves_at_every_q(q):
    times = np.arange(4096) / 256
    waves = np.sin(2 * np.pi * np.array([[0.5], [12], [100]]) * times)
    steps = make_pipeline(TQWTDecomposer(q), BandSelector(fmin=4, fmax=30, sfreq=256))
    kept = steps.inverse_transform(steps.fit_transform(waves))
    passed = kept.std(axis=1) / waves.std(axis=1)
    # Bands overlap, so at Q = 1 a dropped neighbour still holds a little of 12 Hz.
    frequencies, gains = tqwt_responses(4096, q, sfreq=256)
    shares = gains[steps[1].indices_].sum(axis=0)
    assert_allclose(passed, np.interp([0.5, 12, 100], frequencies, shares), atol=1e-9)
    assert passed[1] > 0.95 > 0.01 > passed[[0, 2]].max()
    middles = steps[0].band_edges(256)[steps[1].indices_].mean(axis=1)
    assert 4 <= middles.min() < middles.max() <= 30


@pytest.mark.parametrize(
    ("selector", "message"),
    [
        (BandSelector(fmin=4), "give BandSelector sfreq"),
        (BandSelector([0], fmin=4), "not both"),
        (BandSelector(fmin=90, sfreq=100), "No band has its middle"),
    ],
)
def test_a_range_that_cannot_be_met(selector, message):
    with pytest.raises(ValueError, match=message):
        make_pipeline(TQWTDecomposer(), selector).fit(np.zeros((1, 256)))


def test_reflected_ends_keep_drift_out_of_the_bands():
    drift = np.linspace(-1, 1, 1000)[None]
    circular, reflected = (
        TQWTDecomposer(2, n_levels=8, mode=mode).fit_transform(drift)
        for mode in ("periodic", "reflect")
    )
    assert abs(reflected[0, 0, :-1]).max() < abs(circular[0, 0, :-1]).max() / 100
    assert_allclose(reflected.sum(axis=2)[0], drift, atol=1e-12)


def into_a_copy(bands):
    result = bands.copy()
    result[:] = signal.detrend(bands)
    return result


def reversed_into_a_copy(x):
    y = x.copy()
    y[:] = x[:, ::-1]
    return y


def swapped_into_a_copy(x):
    y = x.copy()
    y[:, 0], y[:, 1] = x[:, 1], x[:, 0]
    return y


def changed_in_place(x):
    y = x.copy()
    y[:, 0] *= 2
    y[:] = -y
    return y


def after(function):
    last = BandStatistics("mean_frequency")
    return make_pipeline(TQWTDecomposer(2), BandSelector([3]), FunctionTransformer(function), last)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "function", [np.negative, lambda x: 1e6 * x[..., 10:], into_a_copy, changed_in_place]
)
def test_names_and_hertz_outlast_a_function(rng, function):
    steps = after(function)
    assert steps.fit_transform(rhythmic(rng)[0])[1, 0] == pytest.approx(19.3, abs=0.7)
    assert steps[-1].get_feature_names_out()[0] == "F3__sb4__mean_frequency"


@pytest.mark.parametrize(
    "function",
    [
        reversed_into_a_copy,
        swapped_into_a_copy,
        lambda x: x[:, ::-1],
        lambda x: x[..., ::2],
        lambda x: x.transpose(0, 2, 1, 3),
    ],
)
def test_lost_names_are_told(rng, function):
    with pytest.warns(LostNamesWarning, match="lost its channel names"):
        steps = after(function).fit(rhythmic(rng)[0])
    assert steps[-1].get_feature_names_out()[0].startswith("ch0")


def test_lost_names_are_told_in_a_later_branch(rng):
    branches = after(np.negative)[1:], after(lambda x: x[..., ::2])[2:]
    with pytest.warns(LostNamesWarning, match="sampling rate"):
        make_pipeline(TQWTDecomposer(2), make_union(*branches)).fit(rhythmic(rng)[0])


@pytest.mark.filterwarnings("error")
def test_a_fit_on_an_array_has_lost_nothing(rng):
    epochs = rhythmic(rng)[0]
    for step in (EpochsAdapter(), TQWTDecomposer()):
        kept = step.fit_transform(epochs)
        assert kept.labels.ch_names == ("F3", "F4")
        assert BandStatistics().fit(epochs.get_data(units="uV")).ch_names_in_ is None
        shape = kept.shape
        BandStatistics().fit(rng.normal(size=shape))
        step.fit_transform(epochs)
        BandStatistics().fit(rng.normal(size=shape))


@pytest.mark.parametrize("key", [np.s_[:, :, 2:4], np.s_[:, :, [2, 3]], np.s_[0, 0, 2:4]])
def test_a_choice_of_bands_keeps_their_names(rng, key):
    bands = TQWTDecomposer(2).fit_transform(rhythmic(rng)[0])
    assert bands[key].labels.band_names == ("sb3", "sb4")
    assert bands[key].labels.band_edges == bands.labels.band_edges[2:4]


def test_too_few_levels_for_a_range_are_told(rng):
    steps = make_pipeline(TQWTDecomposer(2, n_levels=3), BandSelector(fmin=8, fmax=13))
    with pytest.warns(UserWarning, match="all below 21.4 Hz is one band, which is kept"):
        steps.fit(rhythmic(rng)[0])


@pytest.mark.parametrize(
    "steps",
    [
        make_pipeline(EpochsAdapter(picks=["F4", "F3"]), TQWTDecomposer()),
        make_pipeline(EpochsAdapter(units="uV"), TQWTDecomposer()),
        make_pipeline(TQWTDecomposer(), BandSelector([3]), FunctionTransformer(signal.detrend)),
    ],
)
def test_no_mne_object_is_made_with_false_names_or_units(rng, steps):
    with pytest.raises(ValueError, match=r"same channels|hold volts"):
        bands_as_mne(rhythmic(rng)[0], steps)


@pytest.mark.parametrize(
    "spatial",
    [make_pipeline(Covariances("oas"), TangentSpace()), CSP(2, reg=0.01)],
    ids=["pyRiemann", "CSP"],
)
def test_bands_as_channels_feed_spatial_methods(rng, spatial):
    bands = make_pipeline(TQWTDecomposer(2), BandSelector(fmin=8, fmax=30), BandsToChannels())
    model = make_pipeline(bands, spatial, LogisticRegression())
    epochs, y = rhythmic(rng)
    assert cross_val_score(model, epochs, y, cv=2, error_score="raise").mean() > 0.9
    flat = bands.fit_transform(epochs)
    assert bands.get_feature_names_out()[0] == "F3__sb3"
    assert_array_equal(bands[-1].inverse_transform(flat), bands[:-1].transform(epochs))


def test_epochs_and_evoked_come_back_as_such(rng):
    epochs = rhythmic(rng)[0].shift_time(-1)
    for inst in (epochs, epochs.average()):
        bands = bands_as_mne(inst, DWTDecomposer())
        assert (type(bands["sb2"]), bands["sb2"].tmin) == (type(inst), -1)
        assert_allclose(
            sum(band.get_data() for band in bands.values()), inst.get_data(), atol=1e-18
        )


def test_a_long_raw_in_chunks_equals_it_in_one_piece():
    raw = make_raw(130, [(60, 30)], ch_names=["Cz", "Pz"]).crop(7)
    raw.info["bads"] = ["Pz"]
    steps = TQWTDecomposer(2, n_levels=12)
    whole, chunked = (bands_as_mne(raw, steps, chunk_duration=s, overlap=5) for s in (999, 20))
    for name, band in chunked.items():
        # Not exactly: the filters' edges are rounded to the DFT bins of each length.
        assert (band.get_data() - whole[name].get_data()).std() < 0.01 * band.get_data().std()
    assert (band.ch_names, band.first_samp, band.annotations) == (
        ["Cz"],
        raw.first_samp,
        raw.annotations,
    )
    assert_allclose(sum(b.get_data() for b in chunked.values()), raw.get_data("Cz"), atol=1e-15)
