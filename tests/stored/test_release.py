"""The latest release's interface is still there, and what each stored gives the same answers."""

import json
import shutil
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sktqwt.adapters import epochs_from_raw, normalize_baseline
from sktqwt.clinical import detect_study, read_seizures
from sktqwt.datasets import make_raw
from sktqwt.io import load_model, save_model
from tests.stored.make_release_fixtures import answers, as_raw, interface, write_study

RELEASES = [Path(__file__).with_name(version) for version in ("0.2.0", "0.3.0", "0.4.0")]
EXPECTED = {folder: dict(np.load(folder / "expected.npz")) for folder in RELEASES}
MODELS = [
    pytest.param(folder, key.removesuffix("_scores"), id=f"{folder.name}-{key}")
    for folder in RELEASES
    for key in EXPECTED[folder]
    if key.endswith("_scores")
]
each_release = pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


def test_every_name_argument_and_flag_remains():
    today = interface()
    for name, released in json.loads((RELEASES[-1] / "interface.json").read_bytes()).items():
        # An argument that was required may gain a default.
        now = [
            bare if (bare := each.partition("=")[0]) in released else each for each in today[name]
        ]
        assert set(released) <= set(now), name
        if not name.startswith("sktqwt "):
            positional = [
                each for each in released if "by keyword" not in each and "**" not in each
            ]
            assert now[: len(positional)] == positional, name


@pytest.mark.parametrize(("folder", "name"), MODELS)
def test_a_saved_model_gives_the_same_answers(folder, name, tmp_path):
    expected, model = EXPECTED[folder], load_model(folder / f"{name}.sktqwt")
    save_model(model, tmp_path / "again.sktqwt")
    for each in (model, load_model(tmp_path / "again.sktqwt")):
        found = answers(name, each, expected["signal"])
        assert_allclose(found.pop(f"{name}_scores"), expected[f"{name}_scores"], atol=2e-6)
        for key in found.keys() & expected.keys():
            assert_array_equal(found[key], expected[key])


@each_release
def test_its_events_file_reads_back(folder):
    events = read_seizures(folder / "found" / "a" / "night_events.tsv")
    assert_array_equal([events.onset, events.duration], EXPECTED[folder]["shipped_events"])


@each_release
def test_its_folder_of_detections_is_known_as_sktqwts_own(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_study(EXPECTED[folder]["signal"])
    shutil.copytree(folder / "found", "found")
    detector = load_model(folder / "shipped.sktqwt")
    assert detect_study(detector, "study", "found")["error"].isna().all()
    events = Path("found", "a", "night_events.tsv")
    now, then = (pd.read_csv(each, sep="\t") for each in (events, folder / events))
    pd.testing.assert_frame_equal(now[then.columns], then)


@pytest.mark.parametrize("name", ["path", "path-python-3.13"])
def test_a_path_loads_under_any_python(name):
    assert load_model(RELEASES[0] / f"{name}.sktqwt").cache == Path("a", "cache")


@pytest.mark.slow
def test_a_detector_of_the_longitudinal_chains_keeps_its_montage_even_when_adapted():
    detector = load_model(RELEASES[0] / "shipped.sktqwt")
    chains = ["F7", "T7", "P7", "F8", "T8", "P8"]
    raw = make_raw(60, [(20, 20)], ch_names=[*chains, "F9", "T9"])
    for each in (detector, detector.adapt(raw)):
        assert each.score_windows(raw).equals(each.score_windows(raw.copy().pick(chains)))


def test_a_normalised_model_refuses_a_background_that_it_was_not_fitted_on():
    model, raw = (
        load_model(RELEASES[1] / "normalized.sktqwt"),
        as_raw(EXPECTED[RELEASES[1]]["signal"]),
    )
    epochs = epochs_from_raw(raw.set_annotations(mne.Annotations(90, 20, "seizure")), 4)[0]
    with pytest.raises(ValueError, match="background included their seizures"):
        model.predict(normalize_baseline(epochs))
    assert len(model.predict(normalize_baseline(epochs, baseline=range(15)))) == len(epochs)
