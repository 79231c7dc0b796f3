import numpy as np
import pytest
from numpy.testing import assert_allclose

from sktqwt import TQWTDecomposer
from sktqwt.datasets import load_study
from sktqwt.exceptions import ReadingWarning
from sktqwt.studies import reproduce
from tests.builders import noise, write_edf


def write(folder, name, names, rate, events):
    (folder / name).parent.mkdir(exist_ok=True)
    wave = 50 * np.sin(2 * np.pi * 5 * np.arange(40 * rate) / rate)
    signals = {name: (k + 1) * wave for k, name in enumerate(sorted(names, key=str.upper))}
    write_edf(folder / name, {name: signals[name] for name in names}, events, seconds=40)


def test_recordings_of_different_sites_become_one_set(tmp_path):
    write(tmp_path, "a/1.edf", ["C3", "C4", "Cz"], 100, [(10, 18, "seizure")])
    write(tmp_path, "b/1.edf", ["c4-Ref", "C3-REF"], 250, [(0, 9, "BAD_noise")])
    with pytest.warns(ReadingWarning, match="CZ is left out"):
        epochs, y, groups = load_study(tmp_path)
    assert (epochs.ch_names, epochs.info["sfreq"]) == (["C3", "C4"], 100)
    assert list(epochs.metadata["onset"][y == 1]) == [12, 16, 20, 24]
    assert (list(groups).count("a"), list(groups).count("b")) == (9, 7)
    data = epochs.get_data(units="uV")[..., 20:-20]
    assert_allclose(data[-1], data[0], atol=1.5)
    assert len(load_study(tmp_path, picks=["C3"], max_per_class=2)[1]) == 6
    assert set(load_study(tmp_path / "a")[2]) == {"1.edf"}
    write(tmp_path, "a/2.edf", ["C3", "C4", "Cz"], 100, [])
    with pytest.raises(ValueError, match=r"Nothing tells whose .* columns file and patient"):
        load_study(tmp_path / "a")


def test_windows_at_another_rate_are_to_be_resampled_and_not_cropped(tmp_path):
    for name in ("a/1.edf", "b/1.edf"):
        write(tmp_path, name, ["C3"], 200, [])
    fitted = TQWTDecomposer().fit(load_study(tmp_path, sfreq=100)[0])
    with pytest.raises(ValueError, match=r"sampled at 200 Hz.*Resample"):
        fitted.transform(load_study(tmp_path)[0])


def test_the_papers_by_patient(tmp_path, monkeypatch):
    monkeypatch.setattr("sktqwt.pipelines._papers.wrapper_selector", lambda *settings: None)
    for seed in range(3):
        signal = noise(1, 8000, seed)[0] * np.repeat([1, 4], 4000)
        write_edf(tmp_path / f"sub-{seed}_eeg.edf", {"Cz": signal}, [(40, 40, "sz")])
    table = reproduce("patients", tmp_path).tables["patients"].frame
    assert list(table["pipeline"]) == ["qen", "correntropy", "spectral", "TQWTClassifier"]
    assert (table[["random_folds", "patient_folds"]] > 90).all(axis=None)
