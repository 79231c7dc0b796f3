import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit
from sklearn.calibration import CalibratedClassifierCV
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import FixedThresholdClassifier, GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from sktqwt import EpochsAdapter, KNNEntropy, SeizureDetector, TQWTClassifier, TQWTDecomposer
from sktqwt.adapters import epochs_from_raw, normalize_baseline
from sktqwt.clinical import predict_recording
from sktqwt.datasets import load_study, make_raw
from sktqwt.exceptions import ScopeWarning
from sktqwt.io import load_model, save_model

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning:sktqwt", "error::sktqwt.exceptions.ScopeWarning"
)
NAMES = ["F7", "T7", "P7", "F3", "C3", "P3", "F4", "C4", "P4"]


def recording(seed, sfreq=128):
    return make_raw(100, [(60, 32)], sfreq=sfreq, ch_names=NAMES, random_state=seed)


def entropies(last=None):
    steps = TQWTDecomposer(n_levels=5), KNNEntropy(channel_pooling="max"), StandardScaler()
    return make_pipeline(*steps, last or LogisticRegression())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    for k in range(5):
        recording(k, (128, 250)[k == 0]).save(folder / f"sub-{k}_eeg.fif")
    return folder


@pytest.fixture(scope="module")
def study(folder):
    return load_study(folder, normalize=True)[:2]


@pytest.fixture(scope="module")
def model(study):
    return TQWTClassifier().fit(*study)


@pytest.mark.parametrize("normalize", [False, True])
def test_a_recording_is_cut_as_the_study_was_also_after_saving(folder, normalize, tmp_path):
    epochs, y, groups = load_study(folder, normalize=normalize)
    plain = load_study(folder)[0][groups == "sub-0"]
    unlabelled = mne.EpochsArray(plain.get_data(), plain.info)
    own = normalize_baseline(unlabelled) if normalize else unlabelled
    search = GridSearchCV(entropies(), {"tqwtdecomposer__q": [1]}, cv=2)
    for fitted in (search, TQWTClassifier(), CalibratedClassifierCV(entropies(SVC()), cv=2)):
        save_model(fitted.fit(epochs, y), tmp_path / "model")
        scores, _ = predict_recording(load_model(tmp_path / "model"), folder / "sub-0_eeg.fif")
        assert_allclose(scores["probability"], fitted.predict_proba(own)[:, 1])
        assert_allclose(scores["onset"], 4 * np.arange(25))


def test_another_sites_gain_reference_spelling_and_order_change_nothing(model):
    raw = recording(9)
    expected, events = predict_recording(model, raw, step=2, min_duration=8)
    assert_allclose([events.onset, events.duration], [[60], [32]], atol=4)
    other = raw.copy().set_eeg_reference("average").apply_function(lambda x: 7 * x)
    other.reorder_channels(NAMES[::-1]).rename_channels(
        lambda n: f"EEG {n.replace('T7', 'T3')}-REF"
    )
    assert_allclose(predict_recording(model, other, step=2)[0], expected, atol=1e-4)


def test_the_events_land_in_place_on_a_cropped_recording(model):
    raw = recording(9).set_meas_date(1e9).crop(20)
    onset = raw.annotations.onset[0]
    raw.set_annotations(predict_recording(model, raw, min_duration=8)[1])
    assert raw.annotations.onset == pytest.approx([onset], abs=4)


def test_a_model_of_referential_epochs_and_of_named_classes():
    epochs, y, _ = epochs_from_raw([recording(k) for k in range(3)], 2)
    fitted = make_pipeline(EpochsAdapter(["C3", "P3"]), *entropies(SVC())).fit(
        epochs, np.where(y, "ictal", "rest")
    )
    raw = recording(9)
    expected = expit(-fitted.decision_function(epochs_from_raw(raw, 2)[0]))
    raw.pick(["P3", "C3"]).rename_channels(lambda name: f"EEG {name.lower()}-Ref")
    assert_allclose(predict_recording(fitted, raw)[0]["probability"], expected)


def test_a_baseline_finds_a_seizure_that_fills_most_of_the_recording(study):
    fitted = entropies().fit(*study)
    raw = make_raw(300, [(40, 260)], sfreq=128, ch_names=NAMES, random_state=9)
    found = [
        predict_recording(fitted, raw, baseline=b)[0]["probability"] for b in (None, (None, 40))
    ]
    assert (found[1][14:-4] > 0.5).all()
    assert found[0][10:].mean() < found[1][10:].mean()
    with pytest.raises(ValueError, match="holds no whole, usable window"):
        predict_recording(fitted, raw, baseline=(1, 6))


def test_a_missing_electrode_is_passed_over_aloud_or_refused(model, study):
    raw = recording(9)
    raw.info["bads"] = ["F7"]
    with pytest.warns(ScopeWarning, match="lacks F7-T7"):
        assert len(predict_recording(model, raw, min_duration=8)[1]) == 1
    with pytest.raises(ValueError, match=r"lacks F7-T7.*interpolate_bads"):
        predict_recording(entropies().fit(*study), raw)
    with pytest.raises(ValueError, match="lacks"):
        predict_recording(model, raw.pick(["C3", "P3"]))


def test_faults_get_no_score_and_one_warning(model, study):
    data = recording(9).get_data()
    data[:, : 4 * 128], data[0, 9 * 128] = 0, np.nan
    raw = mne.io.RawArray(data, recording(9).info).set_annotations(mne.Annotations(21, 1, "BAD_x"))
    per_channel = make_pipeline(KNNEntropy(), LogisticRegression()).fit(*study)
    for fitted, unscored in ((model, [0, 5]), (per_channel, [0, 2, 5])):
        with pytest.warns(ScopeWarning, match=f"and {len(unscored)} of the 25 windows") as caught:
            scores = predict_recording(fitted, raw)[0]
        assert (list(np.flatnonzero(scores["probability"] == 0)), len(caught)) == (unscored, 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda raw: raw.filter(None, 10), "next to no signal above"),
        (lambda raw: raw.set_annotations(mne.Annotations(0, 100, "BAD")), "All is marked bad"),
    ],
)
def test_a_recording_outside_what_it_knows_says_so(model, change, message):
    with pytest.warns(ScopeWarning, match=message):
        predict_recording(model, change(recording(9)))


def test_a_recording_that_lacks_the_models_highest_bands_is_refused(model):
    with pytest.raises(ValueError, match="sampled at 100 Hz and the model's epochs at 128"):
        predict_recording(model, recording(9).resample(100))


def test_gaps_in_one_channel_leave_the_others_their_background(model):
    raw = recording(9).apply_function(lambda x: np.where(np.arange(len(x)) % 99, x, np.nan), "F7")
    with pytest.warns(ScopeWarning, match="^F7-T7 is flat or missing.* 0 of the 25"):
        assert len(predict_recording(model, raw, min_duration=8)[1]) == 1


def test_a_dead_derivation_is_still_flat_after_resampling(model):
    raw = recording(9, sfreq=250).apply_function(lambda x: 0 * x + 3.3e-5, "F7")
    with pytest.warns(ScopeWarning, match="^F7-T7 is flat"):
        predict_recording(model, raw.apply_function(lambda x: 0 * x, "T7"))


def test_a_model_of_filtered_epochs_asks_for_that_filter():
    fitted = entropies().fit(*epochs_from_raw([recording(k).filter(1, 30) for k in (0, 1)], 4)[:2])
    with pytest.raises(ValueError, match=r"not to be filtered to 1-30 Hz.*same filter, with raw"):
        predict_recording(fitted, recording(9))
    assert len(predict_recording(fitted, recording(9).filter(1, 30), min_duration=8)[1]) == 1


def test_a_models_own_threshold_is_the_default(study):
    fitted = FixedThresholdClassifier(entropies(), threshold=1e-12).fit(*study)
    assert predict_recording(fitted, recording(9))[1].duration.tolist() == [100]


def test_what_cannot_be_applied_is_explained(study):
    epochs, y = study
    for fitted, message in (
        (entropies(), "not fitted"),
        (entropies().fit(epochs.get_data(), y), "Fit it on Epochs"),
        (entropies().fit(epochs, np.arange(len(y)) % 3), "pos_label"),
        (SeizureDetector.pretrained(), "call its predict"),
    ):
        with pytest.raises((ValueError, TypeError), match=message):
            predict_recording(fitted, recording(9))
