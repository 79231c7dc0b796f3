"""What reading settles about channels and pauses stays with the Raw, whatever MNE does to it."""

import mne
import pytest

from sktqwt._recordings import channel_roles, eeg_channels, pauses_of
from sktqwt.adapters import epochs_from_raw
from sktqwt.io import read_raw
from tests.builders import EEG, channels, write_edf, write_table

pytestmark = pytest.mark.filterwarnings("ignore::sktqwt.exceptions.ReadingWarning")
NAMES = ["C3", "C4", "Cz", *(f"T{k}" for k in range(1, 13)), "ECG", "Sync"]


@pytest.fixture
def edf(tmp_path):
    return write_edf(tmp_path / "night.edf", channels(NAMES))


def is_contact_by_place(raw):
    """For each channel: None if it is not used, and else whether it is intracranial."""
    used, roles = eeg_channels(raw.info), channel_roles(raw.info)
    return [roles[name] == "depth" if name in used else None for name in raw.ch_names]


def through_fif(read):
    def change(raw, folder):
        raw.save(folder / "copy_raw.fif")
        return read(folder / "copy_raw.fif")

    return change


@pytest.mark.parametrize(
    "change",
    [
        lambda raw, folder: raw,
        lambda raw, folder: raw.rename_channels(lambda name: f"input {NAMES.index(name)}"),
        through_fif(read_raw),
        through_fif(mne.io.read_raw_fif),
    ],
    ids=["as read", "renamed", "FIF", "FIF through MNE"],
)
@pytest.mark.parametrize(
    ("picks", "expected"),
    [
        (None, [False] * 3 + [True] * 12 + [None] * 2),
        (["C3", "C4", "Sync", "ECG"], [False] * 4),
        (["T3", "T7", "C3"], [True, True, False]),
    ],
)
def test_roles_outlast_renaming_and_saving(edf, tmp_path, picks, expected, change):
    raw = change(read_raw(edf, picks=picks), tmp_path)
    assert is_contact_by_place(raw) == expected
    assert not raw.info.get("temp")
    assert len(epochs_from_raw(raw, 2)[0].ch_names) == len(expected) - expected.count(None)


def test_contacts_stay_contacts_without_their_shaft_until_they_are_retyped(edf):
    raw = read_raw(edf).pick(["T3", "T4"])
    assert is_contact_by_place(raw) == [True, True]
    assert is_contact_by_place(raw.set_channel_types({"T3": "eeg"})) == [False, True]


def test_a_bad_channel_has_its_proper_type_once_it_is_good_again(edf, tmp_path):
    saved = mne.io.read_raw_edf(edf)
    saved.info["bads"], saved.info["description"] = ["ECG", "T3"], "Night 2."
    raw = through_fif(read_raw)(saved, tmp_path)
    assert raw.info["bads"] == ["T3", "ECG"]
    assert raw.get_channel_types(["T3", "ECG"]) == ["seeg", "ecg"]
    assert raw.info["description"].startswith("Night 2.")


def test_names_given_to_unnamed_channels_still_count(tmp_path):
    raw = read_raw(write_table(tmp_path / "a.csv", [], channels("abc").values()), 100)
    raw.rename_channels(dict(zip(raw.ch_names, ["C3", "C4", "ECG"], strict=True)))
    assert eeg_channels(raw.info) == ["C3", "C4"]


def test_a_pause_keeps_its_length_in_a_cropped_and_saved_recording(tmp_path):
    raw = read_raw(write_edf(tmp_path / "a.edf", EEG, pause=(20, 30))).crop(5)
    assert pauses_of(through_fif(read_raw)(raw, tmp_path)) == [(15, 30)]
