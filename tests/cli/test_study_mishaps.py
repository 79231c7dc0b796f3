"""A lab's folders, in which every patient's file has the same name."""

import shutil
import warnings
from pathlib import Path

import pytest

from sktqwt.clinical import SeizureDetector, detect_study
from sktqwt.datasets import make_raw
from sktqwt.exceptions import ReadingWarning
from sktqwt.io import find_recordings, read_raw, write_events


@pytest.fixture
def lab(run):
    raw = make_raw(60, [(20, 30)], sfreq=128, ch_names=["C3", "C4"])
    for patient in ("ann", "bob"):
        Path("lab", patient).mkdir(parents=True)
        raw.copy().set_annotations(None).save(f"lab/{patient}/night_eeg.fif")
    return raw


def test_a_sheet_gives_nobody_the_seizures_of_a_namesake(lab):
    Path("sheet.csv").write_text("file,onset,duration\nD:\\eeg\\ann\\night_eeg.fif,1,20\n")
    assert len(read_raw("lab/ann/night_eeg.fif", annotations="sheet.csv").annotations) == 1
    with pytest.raises(ValueError, match="does not list"):
        read_raw("lab/bob/night_eeg.fif", annotations="sheet.csv")


def test_one_patient_does_not_replace_the_events_of_another(run, lab):
    assert run("detect lab/ann -o out")[0] == 0
    status, _, (error,) = run("detect lab/bob -o out")
    assert (status, "holds the events of" in error) == (1, True)


def test_pages_of_another_threshold_are_made_again(run, lab):
    run("detect lab/ann -o out --report a.html")
    run("detect lab/ann -o out --report b.html --threshold 0.99")
    run("detect lab/ann -o out --report a.html --threshold 0.99")
    assert '"threshold": 0.99' in Path("a_pages/night_eeg.fif.html").read_text("utf-8")


def test_a_review_that_is_not_read_or_not_its_own_is_told(lab):
    write_events("lab/ann/ann_night_reviewed_events.tsv", lab.annotations, 90)
    with pytest.warns(ReadingWarning, match="is not read. If it does, give it with annotations="):
        read_raw("lab/ann/night_eeg.fif")
    with pytest.raises(ValueError, match="for a recording of 90 s"):
        read_raw("lab/bob/night_eeg.fif", annotations="lab/ann/ann_night_reviewed_events.tsv")


def test_doubtful_references_are_told(run, lab):
    run("detect lab/ann/night_eeg.fif -o lab/ann/night_events.tsv")
    assert "looks like a detector's output" in run("evaluate lab --model shipped")[2][0]
    write_events("lab/ann/night_events.tsv", lab.annotations, lab, overwrite=True)
    told = " ".join(run("evaluate lab --model shipped")[2])
    assert "bob/night_eeg.fif has no events file" in told.replace("\\", "/")
    assert "give two folders" in run("score lab lab")[2][0]


def test_other_detections_inside_the_study_are_no_references(run, lab):
    run("detect lab -o lab/one --jobs 1")
    shutil.copytree("lab/one", "lab/two")
    assert run("score lab lab/one")[0] == 0


def test_no_command_writes_over_a_reference(run, lab):
    write_events(reference := Path("lab/ann/night_events.tsv"), lab.annotations, lab)
    before = reference.read_bytes()
    for command in ("features", "train --from shipped"):
        assert "not an unedited" in run(f"{command} lab/ann -o {reference}")[2][0]
    assert reference.read_bytes() == before
    assert [run("features lab/ann -o table.csv")[0] for _ in range(2)] == [0, 0]


def test_only_mnes_own_endings_mark_a_fif_as_no_recording(tmp_path):
    for name in ("dave.fif", "monica.fif", "dave-ave.fif", "dave_ica.fif"):
        (tmp_path / name).touch()
    assert list(find_recordings(tmp_path)["name"]) == ["dave.fif", "monica.fif"]


def test_a_table_of_patients_from_another_machine(lab):
    def patients(first, second):
        rows = (f"C:\\data\\ann\\night_eeg.fif,{first},", f"/old/lab/bob/night_eeg.fif,{second},")
        Path("who.csv").write_text("\n".join(['File name,Patient ID,"notes; other"', *rows]))
        return list(find_recordings("lab", "who.csv")["patient"])

    assert patients("P1", "P2") == ["P1", "P2"]
    with pytest.raises(ValueError, match="spell each patient one way"):
        patients("P1", "p1")
    with pytest.raises(ValueError, match="gives no patient"):
        patients("P1", "n/a")


def test_a_librarys_deprecation_is_no_warning_about_a_recording(lab):
    class Outdated(UserWarning, DeprecationWarning):
        """As pyparsing raises when an older Matplotlib is imported."""

    def make_page(*arguments, name, **options):
        warnings.warn("'parseString' deprecated", Outdated, stacklevel=1)
        warnings.warn(f"about {name}", stacklevel=1)
        return ""

    detector = SeizureDetector.pretrained()
    study = detect_study(detector, "lab", "found", pages="pages", make_page=make_page)
    assert study["warnings"].tolist() == [[f"about {name}"] for name in study["name"]]
