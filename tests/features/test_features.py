import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import sktqwt
from sktqwt import BandSelector, EpochsAdapter, KNNEntropy, TQWTDecomposer, features, measures
from sktqwt.exceptions import FlatChannelWarning
from sktqwt.wavelets import tqwt_bands

CASES = [
    (sktqwt.KNNEntropy(3), measures.knn_entropy),
    (sktqwt.FuzzyEntropy(3, 2, 0.3, 1, False), measures.fuzzy_entropy),
    (sktqwt.PermutationEntropy(4, 2, normalize=True), measures.permutation_entropy),
    (sktqwt.SampleEntropy(1, 0.3), measures.sample_entropy),
    (sktqwt.ApproximateEntropy(3, 0.3), measures.approximate_entropy),
    (sktqwt.DispersionEntropy(3, 4, 2, normalize=True), measures.dispersion_entropy),
    (sktqwt.SpikeRate(2, sfreq=100), measures.spike_rate),
    (sktqwt.HFORate(1, sfreq=500), measures.hfo_rate),
    (sktqwt.LogEnergyEntropy(), measures.log_energy_entropy),
    (sktqwt.SureEntropy(2, standardize=False), measures.sure_entropy),
    (sktqwt.SpectralEntropy(normalize=True), measures.spectral_entropy),
    (sktqwt.FractalDimension("higuchi", 6), measures.fractal_dimension),
    (sktqwt.HjorthComplexity(), measures.hjorth_complexity),
    (sktqwt.LineLength(), measures.line_length),
    (sktqwt.TeagerEnergy(), measures.teager_energy),
    (sktqwt.ShannonEntropy(), measures.shannon_entropy),
    (sktqwt.WaveletEntropy("renyi", 3), measures.wavelet_entropy),
    (sktqwt.BispectralEntropy(64), measures.bispectral_entropy),
    (sktqwt.Correntropy("centered", [1, 4], 0.5), measures.correntropy),
    (sktqwt.BandStatistics(["energy", "mean_frequency"], 50), measures.band_statistics),
    (sktqwt.BandShape(["mobility", "skewness"], True), measures.band_shape),
    (sktqwt.BandProfile(["envelope_coupling", "log_amplitude"]), measures.band_profile),
    (
        sktqwt.MultivariateFuzzyEntropy([2, 1], 2, 0.2, 3, convention="entropyhub"),
        lambda x, **settings: measures.multivariate_fuzzy_entropy(x.swapaxes(1, 2), **settings),
    ),
]

# Noise has no events, so tests/measures/test_events.py changes the gain for the two rates.
NOT_ON_PLAIN_NOISE = {"BandFeature", "ShannonEntropy", "SpikeRate", "HFORate"}


@pytest.fixture
def epochs(rng):
    return mne.EpochsArray(
        rng.normal(size=(5, 2, 300)), mne.create_info(["Fp1", "a__b"], 200, "eeg")
    )


def test_every_feature_has_a_case():
    assert {type(step).__name__ for step, _ in CASES} == set(features.__all__) - {"BandFeature"}


@pytest.mark.parametrize(("step", "measure"), CASES, ids=[type(step).__name__ for step, _ in CASES])
def test_is_its_measure_channel_by_channel_in_any_number_of_threads(step, measure, rng):
    bands = rng.normal(size=(3, 2, 4, 200))
    settings = {
        k: v for k, v in step.get_params().items() if k not in ("n_jobs", "channel_pooling")
    }
    found = step.fit_transform(bands)
    assert_array_equal(found, measure(bands, **settings).reshape(3, -1))
    assert_array_equal(clone(step).set_params(n_jobs=2).fit_transform(bands), found)
    assert len(set(step.get_feature_names_out())) == found.shape[1]


@pytest.mark.parametrize("name", sorted(set(features.__all__) - NOT_ON_PLAIN_NOISE))
def test_by_default_a_gain_at_most_shifts_or_scales(name, rng):
    bands = rng.normal(size=(5, 2, 3, 300))
    before, after = (getattr(sktqwt, name)().fit_transform(gain * bands) for gain in (1, 1e-6))
    scaled = [(x - x.mean(axis=0)) / x.std(axis=0) for x in (before, after)]
    assert_allclose(*scaled, atol=1e-3)


def test_names_flow_through_a_pipeline_and_into_data_frames(epochs, tmp_path):
    pipeline = make_pipeline(
        EpochsAdapter(units="uV"),
        TQWTDecomposer(n_levels=3),
        BandSelector([2, 0]),
        KNNEntropy(),
        StandardScaler(),
        memory=str(tmp_path),
    ).set_output(transform="pandas")
    names = [f"{ch}__{band}__knn_entropy" for ch in ("Fp1", "a__b") for band in ("sb3", "sb1")]
    for _ in ("computed", "from the pipeline's memory"):
        assert list(pipeline.fit_transform(epochs).columns) == names
    assert list(pipeline.get_feature_names_out()) == names
    assert pipeline[:4].get_feature_names_out(["x", "y"])[2] == "y__sb3__knn_entropy"


def test_a_slice_of_bands_drops_labels_that_could_be_wrong(epochs):
    bands = TQWTDecomposer(n_levels=1).fit_transform(epochs)
    assert KNNEntropy().fit(bands).get_feature_names_out()[0].startswith("Fp1")
    assert KNNEntropy().fit(bands[:, ::-1]).get_feature_names_out()[0].startswith("ch0")


def test_pooling_passes_over_a_flat_channel(rng):
    X = rng.normal(size=(2, 5, 300))
    X[0, 3] = X[1] = 1
    poolings = ["mean", "median", "max", "min", "std"]
    pipeline = make_pipeline(TQWTDecomposer(n_levels=1), KNNEntropy(channel_pooling=poolings))
    with pytest.warns(FlatChannelWarning, match=r"ch3 \(epoch 0, 1\)") as caught:
        found = pipeline.fit_transform(X)
    entropies = measures.knn_entropy(tqwt_bands(X[0, [0, 1, 2, 4]], n_levels=1))
    assert_allclose(found[0], np.ravel([getattr(np, name)(entropies, axis=0) for name in poolings]))
    assert np.isnan(found[1]).all()
    assert len(caught) == 1
    assert pipeline.get_feature_names_out()[3] == "median__sb2__knn_entropy"


def test_frequencies_are_in_hertz_for_epochs(epochs):
    pipeline = make_pipeline(TQWTDecomposer(), sktqwt.BandStatistics("mean_frequency"))
    assert_allclose(pipeline.fit_transform(epochs), 200 * pipeline.fit_transform(epochs.get_data()))


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (KNNEntropy(20), "at least 21 samples"),
        (KNNEntropy(0), "n_neighbors must be"),
        (KNNEntropy(channel_pooling="sum"), "channel_pooling must be"),
        (sktqwt.BispectralEntropy(), "at least 256 samples"),
        (sktqwt.FuzzyEntropy(m=5, delay=4), "at least 22 samples"),
        (sktqwt.MultivariateFuzzyEntropy(max_pairs=0), "max_pairs must be"),
        (sktqwt.Correntropy(sigma="scott"), "silverman"),
    ],
)
def test_settings_are_checked_in_fit(step, message):
    with pytest.raises(ValueError, match=message):
        step.fit(np.zeros((1, 20)))


def test_rounding_error_in_a_bands_mean_is_no_feature(rng):
    X = 50 * rng.normal(size=(5, 1000)) + 1e-3
    means = sktqwt.BandStatistics("mean").fit_transform(TQWTDecomposer().fit_transform(X))
    assert not means[:, :-1].any()
    assert_allclose(means[:, -1], X.mean(axis=1))
