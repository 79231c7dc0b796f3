import pickle
from concurrent.futures import ThreadPoolExecutor

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, cross_val_score, train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils import resample

from sktqwt import EpochsAdapter, KNNEntropy
from sktqwt.adapters import as_splittable, epochs_from_raw, normalize_baseline
from sktqwt.datasets import load_study, make_raw, make_study


@pytest.fixture
def own(rng):
    info = mne.create_info(["Cz", "Pz", "ECG"], 128.0, ["eeg", "eeg", "ecg"])
    info["bads"] = ["Pz"]
    events = np.column_stack([200 * np.arange(24), np.zeros(24, int), 1 + np.arange(24) % 2])
    metadata = pd.DataFrame({"subject": np.repeat(list("abc"), 8)})
    data = 1e-5 * rng.normal(size=(24, 3, 128)) * events[:, 2, None, None]
    return mne.EpochsArray(data, info, events, -0.25, {"rest": 1, "task": 2}, metadata=metadata)


@pytest.fixture(params=["study", "raw", "unloaded", "raws", "normalised", "own"])
def labelled(request, tmp_path, own):
    raw = make_raw(60, [(20, 20)], sfreq=128, ch_names=["C3", "C4"])
    return {
        "study": lambda: load_study(make_study(tmp_path / "study"), max_per_class=2)[:2],
        "raw": lambda: epochs_from_raw(raw, 2),
        "unloaded": lambda: epochs_from_raw(raw, 2, preload=False),
        "raws": lambda: epochs_from_raw([raw, raw], 2)[:2],
        "normalised": lambda: (normalize_baseline((cut := epochs_from_raw(raw, 2))[0]), cut[1]),
        "own": lambda: (as_splittable(own), own.events[:, 2]),
    }[request.param]()


def test_a_fold_arrives_as_one_epochs_and_scores_as_the_list_does(labelled):
    (epochs, y), seen = labelled, []
    note = FunctionTransformer(lambda X: seen.append(X) or X)
    model = make_pipeline(note, KNNEntropy(), LogisticRegression())
    options = {"cv": 2, "scoring": "neg_log_loss", "error_score": "raise"}
    scores = cross_val_score(model, epochs, y, **options)
    assert [isinstance(X, mne.BaseEpochs) for X in seen] == [True] * 4
    one_by_one = [epochs[index] for index in range(len(epochs))]
    assert_array_equal(scores, cross_val_score(model, one_by_one, y, **options))


def test_they_are_still_epochs_to_mne(labelled, tmp_path):
    epochs, data = labelled[0], labelled[0].get_data()
    assert isinstance(epochs, mne.Epochs | mne.EpochsArray)
    assert epochs.shape == data.shape
    epochs.save(tmp_path / "saved-epo.fif", fmt="double")
    for twin in (mne.read_epochs(tmp_path / "saved-epo.fif"), pickle.loads(pickle.dumps(epochs))):
        assert_array_equal(twin.get_data(), data)
    name, code = next(iter(epochs.event_id.items()))
    assert_array_equal(epochs[name].get_data(), data[epochs.events[:, 2] == code])
    assert len(mne.concatenate_epochs([epochs[:2], epochs[3]], verbose="error")) == 3
    assert epochs.average("all").nave == len(data)
    assert (
        len(epochs.compute_psd())
        == len(epochs.compute_tfr("morlet", [20.0], n_cycles=2))
        == len(data)
    )


def test_a_copy_keeps_what_models_read_and_shares_no_samples(own):
    given = own[[5, 3, 3, 20]]
    copy = as_splittable(given)
    assert (copy.ch_names, copy.info["bads"], copy.event_id) == (own.ch_names, ["Pz"], own.event_id)
    assert copy.metadata["subject"].tolist() == ["a", "a", "a", "c"]
    assert_array_equal(copy.times, own.times)
    assert_array_equal(copy.events, given.events)
    assert_array_equal(copy["task"].get_data(), given["task"].get_data())
    assert not np.shares_memory(copy.get_data(copy=False), given.get_data(copy=False))
    with pytest.raises(TypeError, match="Expected MNE Epochs, got ndarray"):
        as_splittable(own.get_data())


def test_patients_follow_their_epochs(own):
    epochs, subjects = as_splittable(own), own.metadata["subject"].to_numpy()
    train, _, whose, _ = train_test_split(epochs, subjects, random_state=0)
    for part, expected in ((train, whose), resample(epochs, subjects, random_state=0)):
        assert KNNEntropy().fit_transform(part).labels.groups == tuple(expected)


def test_threads_may_split_the_same_epochs(own):
    epochs, data = as_splittable(own), own.get_data()
    folds = [train for train, _ in GroupKFold(3).split(data, groups=np.arange(24) % 3)] * 30
    with ThreadPoolExecutor(4) as pool:
        for rows, part in zip(folds, pool.map(lambda k: epochs[k, ...], folds), strict=True):
            assert_array_equal(part.get_data(), data[rows])


def test_changing_an_adapters_output_leaves_the_epochs_alone(own):
    before = own.get_data()
    EpochsAdapter(picks=own.ch_names).fit_transform(own)[:] = 0
    assert_array_equal(own.get_data(), before)
