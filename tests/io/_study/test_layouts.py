"""A folder is read as its layout means it, and each of its files is accounted for."""

import shutil
import unicodedata

import numpy as np
import pytest

from sktqwt._core import collect_warnings
from sktqwt.datasets import make_raw
from sktqwt.exceptions import ReadingWarning, SettingError
from sktqwt.io import _formats, find_recordings, inspect_study, read_raw
from tests.builders import noise, seizures_of, write_night, write_table


@pytest.fixture
def patients(tmp_path):
    def patients(names, level=None):
        for name in names.split():
            write_night(tmp_path / name, 4)
        with collect_warnings() as said:
            study = find_recordings(tmp_path, level)
        found = dict(zip(study["name"], study["patient"], strict=True))
        return [found[name] for name in names.split()], " ".join(map(str, said))

    return patients


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (
            " ".join(
                f"edf/{split}/{who}/s001_2020/01_tcp_ar/{who}_s001_t000.edf"
                for split, who in zip(["train", "train", "dev", "eval"], "abcd", strict=True)
            ),
            ["a", "b", "c", "d"],
        ),
        ("ictal/ann/1.edf interictal/ann/1.edf ictal/bob/1.edf", ["ann", "ann", "bob"]),
        ("night1/ann/x.edf night2/ann/x.edf night2/bob/x.edf", ["ann", "ann", "bob"]),
        ("ward/ann/x.edf ward/bob/x.edf stray.edf", ["ann", "bob", None]),
        ("ann/day1/x.edf ann/day2/x.edf", ["ann", "ann"]),
        ("chb01/a/x.edf chb01/b/x.edf", ["chb01", "chb01"]),
        ("export/ann/x.edf export/bob/x.edf export/stray.edf", ["ann", "bob", None]),
        ("V01/am/x.edf V01/pm/x.edf V02/am/x.edf", ["V01", "V01", "V02"]),
        ("Ann/x.edf Bob/x.edf Val/x.edf", ["Ann", "Bob", "Val"]),
        ("P01_day1/x.edf P01_day2/x.edf P02_day1/x.edf", ["P01", "P01", "P02"]),
        ("AB12/a/AB12_1.edf AB12/b/AB12_2.edf", ["AB12", "AB12"]),
        ("sub-P_01/eeg/sub-P_01_eeg.edf sub-P_02/eeg/sub-P_02_eeg.edf", ["sub-P_01", "sub-P_02"]),
        ("sub-P_01_task-a_eeg.edf sub-P_02_task-a_eeg.edf", ["sub-P_01", "sub-P_02"]),
        ("sub-1_day1/sub-1_day1.edf sub-1_2.edf sub-1_ses-2/sub-1_ses-2.edf", ["sub-1"] * 3),
        ("seizure/x.edf normal/y.edf", [None, None]),
    ],
)
def test_splits_classes_and_sessions_are_no_people(patients, names, expected):
    assert patients(names) == (expected, "")


def test_a_level_that_may_not_be_the_patients_is_a_doubt(patients):
    names = "york/p01/x.edf york/p02/x.edf leeds/p03/x.edf"
    found, said = patients(names)
    assert (found, "patients=1 or patients=2" in said) == (["york", "york", "leeds"], True)
    assert patients(names, 2) == patients(names, -1) == (["p01", "p02", "p03"], "")
    with pytest.raises(SettingError, match="patients=3 names no folder"):
        patients(names, 3)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("healthy/01/x.edf epilepsy/01/x.edf", "01 is in several groups"),
        ("train/P01/x.edf test/p1/x.edf", "P01, p1 may be one person"),
        ("2019/kim/x.edf 2020/kim/x.edf 2020/lee/x.edf", "taken to be 2019, but may be kim"),
    ],
)
def test_people_who_may_be_split_or_merged_are_a_doubt(patients, names, message):
    assert message in patients(names)[1]


def test_only_bidss_own_data_types_are_passed_over(patients):
    names = "sub-1/EEG/sub-1_EEG.edf sub-1/rest/sub-1_rest.edf sub-1_stim.edf sub-1_eeg_ecg.edf"
    assert patients(names) == (["sub-1"] * 4, "")


def test_another_recordings_own_events_are_not_inherited(tmp_path):
    first, second = (write_night(tmp_path / f"sub-1{rest}.edf") for rest in ("", "_night2"))
    (tmp_path / "sub-1_events.tsv").write_text("onset\tduration\ttrial_type\n10\t25\tsz\n")
    assert [seizures_of(read_raw(file)) for file in (first, second)] == [[(10, 35)], []]


def test_signals_are_told_from_lists_by_their_content(tmp_path):
    for name, step in (("with_events.csv", 0.01), ("19_channels.csv", 10)):
        write_table(
            tmp_path / name, ["time,Cz,label"], [np.arange(900) * step, noise(1, 900)[0], [0] * 900]
        )
    assert len(find_recordings(tmp_path)) == 2


def test_an_accent_in_either_unicode_form_is_one_person(tmp_path):
    composed, apart = (unicodedata.normalize(form, "Fall-Ä1") for form in ("NFC", "NFD"))
    write_night(tmp_path / "train" / composed / "one.edf", 4)
    write_night(tmp_path / "test" / apart / f"{apart}.edf", 4)
    table = tmp_path / "patients.csv"
    table.write_text(f"file,patient\none.edf,{composed}\n{composed}.edf,{apart}\n", "utf-8")
    for given in (None, table):
        assert list(find_recordings(tmp_path, given)["patient"]) == [composed] * 2


@pytest.mark.filterwarnings("error")
def test_bids_data_types_and_inheritance(tmp_path):
    for kind in ("eeg", "ecg", "emg", "mov"):
        write_night(
            tmp_path / "sub-1" / "ses-1" / kind / f"sub-1_ses-1_task-a_run-1_{kind}.edf", 60
        )
    (file,) = find_recordings(tmp_path)["file"]
    header = "onset\tduration\ttrial_type\n"
    for name, onset in [
        ("task-a_events.tsv", 5),
        ("sub-1/sub-1_task-a_events.tsv", 10),
        ("sub-1/ses-1/eeg/sub-1_ses-1_task-a_run-1_events.tsv", 20),
    ]:
        (tmp_path / name).write_text(f"{header}{onset}\t25\tsz\n")
        (tmp_path / name.replace("task-a", "task-b")).write_text(f"{header}1\t2\tsz\n")
        assert seizures_of(read_raw(file)) == [(onset, onset + 25)]


@pytest.mark.parametrize("naming", ["neuromag", "bids"])
def test_a_fif_file_in_parts_is_one_recording(tmp_path, naming):
    raw = make_raw(200, [])
    raw.save(tmp_path / "night_eeg.fif", split_size="2MB", split_naming=naming)
    parts = sorted(tmp_path.iterdir())
    assert len(parts) > 2
    for given in (tmp_path, parts):
        (file,) = find_recordings(given)["file"]
        assert read_raw(file).n_times == raw.n_times


def test_a_fif_file_that_is_only_named_like_a_part_is_a_recording(tmp_path):
    make_raw(4, []).save(tmp_path / "night_eeg.fif")
    shutil.copy(tmp_path / "night_eeg.fif", tmp_path / "night_eeg-1.fif")
    assert len(find_recordings(tmp_path)) == 2


@pytest.mark.parametrize("suffix", ["trc", "nwb", "e", "erd", "data"])
def test_a_recording_that_cannot_be_read_is_named_with_the_way_to_convert_it(tmp_path, suffix):
    (foreign := tmp_path / f"c.{suffix}").write_bytes(bytes(1024))
    for attempt in (read_raw, lambda file: find_recordings(file.parent)):
        with pytest.raises(ValueError, match=rf"c\.{suffix} cannot be read.*export it as EDF"):
            attempt(foreign)
    for name in ("a.edf", "b.edf+", "d.EEG_export"):
        write_night(tmp_path / name, 4)
    with pytest.warns(ReadingWarning, match=r"4 files: 3 recordings, 1 not readable"):
        assert list(find_recordings(tmp_path)["name"]) == ["a.edf", "b.edf+", "d.EEG_export"]


def test_a_missing_package_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(_formats, "find_spec", lambda name: None)
    (tmp_path / "a.nwb").write_bytes(b"\x89HDF")
    with pytest.raises(ValueError, match="install the package pynwb"):
        find_recordings(tmp_path)


def test_harmless_files_are_counted_quietly_and_others_are_told(tmp_path):
    write_night(tmp_path / "a.edf", 4)
    for name in ("README", "notes.docx", "video.mp4", ".DS_Store"):
        (tmp_path / name).write_bytes(bytes(2**18))
    found = inspect_study(tmp_path)
    assert found["accounts"]["files"]["counts"] == {"recording": 1, "other file": 3, "hidden": 1}
    assert found["warnings"] == []
    for name in ("more.zip", "night.vendor"):
        (tmp_path / name).write_bytes(bytes(2**18))
    (told,) = inspect_study(tmp_path)["warnings"]
    assert "more.zip is not opened" in told
    assert "night.vendor is not read" in told
