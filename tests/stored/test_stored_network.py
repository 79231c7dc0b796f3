"""A saved detector with the default network gives the same scores and events in later releases.

``python test_stored_network.py NEW_FOLDER`` writes such a fixture, from simulated EEG.
"""

import sys
from pathlib import Path

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

from sktqwt import SeizureDetector
from sktqwt.datasets import make_raw
from sktqwt.io import load_model, save_model

NAMES = ["C3-P3", "C4-P4"]


def as_raw(signal):
    return mne.io.RawArray(1e-6 * signal, mne.create_info(NAMES, 100, "eeg"))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_scores_and_events():
    folder = Path(__file__).with_name("network")
    expected, detector = (
        dict(np.load(folder / "expected.npz")),
        load_model(folder / "detector.sktqwt"),
    )
    raw = as_raw(expected["signal"])
    assert_allclose(detector.score_windows(raw)["probability"], expected["scores"], atol=1e-6)
    assert_allclose(detector.predict(raw).onset, expected["onsets"])


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir()
    training, other = (
        make_raw(130, [(90, 20)], sfreq=100, ch_names=NAMES, random_state=k) for k in (0, 1)
    )
    signal = (1e6 * other.get_data()).astype(np.int16)
    fitted = SeizureDetector().fit(training)
    save_model(fitted, folder / "detector.sktqwt")
    scores = fitted.score_windows(as_raw(signal))["probability"]
    onsets = fitted.predict(as_raw(signal)).onset
    np.savez_compressed(folder / "expected.npz", signal=signal, scores=scores, onsets=onsets)
