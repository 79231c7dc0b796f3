"""Every command reads a file as the library does."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sktqwt.datasets import make_raw
from sktqwt.io import read_raw, read_seizures
from tests.builders import EEG, channels, noise, write_edf, write_table, write_wfdb

TYPES = "onset\tduration\ttrial_type\n"
SIENA = (
    "Seizure n 1\nFile name: {}.edf\nRegistration start time: {}\nRegistration end time: 10.02.00\n"
    "Seizure start time: 10.00.40\nSeizure end time: 10.01.20\n"
)
LISTS = {
    "onset and offset": f"\ufeff{TYPES}40.0\t0.0\tsz onset\n80.0\t0.0\tsz offset\n",
    "SzCORE": "onset\tduration\teventType\n40\t40\tsz-foc-ia\n",
    "TUH's label": f"{TYPES}0\t40\tbckg\n40\t40\tseiz\n80\t40\tbckg\n",
    "types": f"{TYPES}40\t10\tfnsz\n50\t20\tfocal seizure\n70\t10\tictal\n",
    "many files": "file,onset,duration,description\nPN90-1.edf,40,40,seizure\nb.edf,5,20,seizure\n",
    "start and end": "file,seizure_start,seizure_end\nPN90-1.edf,40,80\n",
    "MNE's text": "# MNE-Annotations\n# onset, duration, description\n40.0,40.0,seizure\n",
    "MNE's CSV": "onset,duration,description\n1970-01-01 00:00:40,40.0,seizure\n",
    "csv_bi": "# version = csv_v1.0.0\n# duration = 120.00 secs\n#\n"
    "channel,start_time,stop_time,label,confidence\nTERM,40.0000,80.0000,seiz,1.0000\n",
    "tse_bi": "version = tse_v1.0.0\n\n0.0000 40.0000 bckg 1.0000\n40.0000 80.0000 seiz 1.0000\n",
    "EDFbrowser": "Onset,Duration,Annotation\n+40.0000000,40,Seizure\n",
    "Siena's start": SIENA.format("PN90-1", "09.59.30"),
    "Siena's name": SIENA.format("PN9O-1", "10.00.00"),
}


def labelled(table="table.csv"):
    return sorted(set(pd.read_csv(table).query("seizure == 1")["onset"]))


@pytest.mark.parametrize("form", LISTS)
def test_features_are_labelled_by_any_list(run, tmp_path, form):
    write_edf(tmp_path / "PN90-1.edf", EEG)
    (tmp_path / "list.txt").write_text(LISTS[form], "utf-8")
    status, _, messages = run("features PN90-1.edf --annotations list.txt -o table.csv")
    assert (status, len(messages)) == (0, form.startswith("Siena"))
    assert labelled() == [40, 48, 56, 64, 72]


@pytest.mark.parametrize("duration", ["0", "n/a"])
def test_a_seizure_without_duration_is_told(tmp_path, duration):
    (tmp_path / "events.tsv").write_text(f"{TYPES}40\t{duration}\tSeizure\n")
    with pytest.warns(UserWarning, match="no duration"):
        assert list(read_seizures(tmp_path / "events.tsv").duration) == [0]


@pytest.mark.slow
def test_sidecars_serve_every_command(run, tmp_path):
    for name in ("sub-01_ieeg", "chb"):
        write_edf(tmp_path / f"{name}.edf", EEG)
    write_edf(tmp_path / "point.edf", EEG, [(40, 0, "Seizure")])
    (tmp_path / "sub-01_events.tsv").write_text(LISTS["onset and offset"], "utf-8")
    write_wfdb(tmp_path / "chb.edf.seizures", [(40, 80)], 100)
    (tmp_path / "found.tsv").write_text("onset\tduration\teventType\n41\t38\tsz\n")
    for name in ("sub-01_ieeg.edf", "chb.edf"):
        assert run(f"features {name} -o table.csv")[::2] == (0, [])
        assert labelled() == [40, 48, 56, 64, 72]
        assert json.loads(run(f"score {name} found.tsv --json")[1])["f1"] == 1
    _, text, (warning,) = run("train sub-01_ieeg.edf chb.edf point.edf -o model")
    assert "2 seizure(s) in 3 of 3" in text
    assert "point.edf, a seizure is marked at 40 s with no duration" in warning


def test_own_labels_and_the_advice_that_leads_to_them(run, tmp_path):
    write_edf(tmp_path / "a.edf", EEG, [(40, 16, "crise"), (80, 0, "PB"), (88, 0, "fin")])
    assert "with --seizure-label" in run("features a.edf -o table.csv")[2][0]
    assert not run("features a.edf -o table.csv --seizure-label crise --seizure-marks PB fin")[2]
    assert labelled() == [40, 48, 80]


@pytest.mark.parametrize(
    "line", ["a.edf --picks C4,X1", "--picks C4,X1 a.edf", "a.edf --picks 1 --picks X*"]
)
def test_picks_and_what_is_left_out(run, tmp_path, line):
    write_edf(tmp_path / "a.edf", channels(["C3", "C4", "ECG", "X1"]))
    spare, other = run("features a.edf -o table.csv")[2]
    assert "X1. If they are EEG, choose the channels with --picks." in spare
    assert other.endswith("a.edf: left out ECG (ecg).")
    assert run(f"features {line} -o table.csv")[::2] == (0, [])
    assert list(pd.read_csv("table.csv")["channel"]) == ["C4", "X1"]


def test_features_of_segments(run, tmp_path):
    heading = ",".join(f"X{k + 1}" for k in range(178)) + ",y"
    write_table(tmp_path / "uci.csv", [heading], [*noise(20, 178).T, [1, 2] * 10])
    assert run("features uci.csv --sfreq 173.61 --seizure-label 1 -o table.csv")[::2] == (0, [])
    table = pd.read_csv("table.csv")
    assert (list(table["label"]), list(table["seizure"])) == ([1, 2] * 10, [1, 0] * 10)


def test_inspect(run, tmp_path):
    signals = dict(EEG, ECG=EEG["C3"])
    events = [(70, 40, "seizure"), (5, 0, "eyes\x1b[2J")]
    write_edf(tmp_path / "a.edf", signals, events, unit=b"", pause=(20, 30))
    status, text, warnings = run("inspect a.edf")
    assert (status, len(warnings)) == (0, 2)
    assert text.splitlines() == [
        "file        a.edf",
        "rate        100 Hz",
        "length      120 s",
        "start       2020-01-01 10:00:00",
        "pauses      at 20 s for 30 s",
        "channels    2 of 3 used",
        "  C3   scalp EEG      100 Hz  uV (assumed)",
        "  C4   scalp EEG      100 Hz  uV (assumed)",
        "  ECG  ECG, left out  100 Hz",
        "montage     C3, C4",
        "seizures    1, from a.edf",
        "  40 s to 80 s  seizure",
        "not counted BAD boundary, EDGE boundary, eyes?[2J",
    ]
    assert json.loads(run("inspect a.edf --json")[1])["pauses"] == [{"at": 20, "duration": 30}]


def test_a_cure_is_a_flag_and_a_files_own_text_is_not_rewritten(run, tmp_path):
    write_table(tmp_path / "as sfreq with units=.csv", ["C3"], [noise(1, 800)[0]])
    (error,) = run("inspect", "as sfreq with units=.csv")[2]
    assert error.endswith(
        "as sfreq with units=.csv does not give its sampling rate; pass it in Hz as --sfreq. "
        "If it is a seizure list, name its columns, as in --columns onset=1."
    )
    with pytest.raises(ValueError, match=r"in Hz as sfreq\.$"):
        read_raw("as sfreq with units=.csv")


def test_flags_come_back_from_workers_and_from_an_earlier_run(run, tmp_path):
    (tmp_path / "study").mkdir()
    write_edf(tmp_path / "study" / "a.edf", EEG, unit=b"")
    np.save(tmp_path / "study" / "b.npy", noise(1, 800))
    for jobs in (2, 1):
        _, printed, (warning, error) = run(f"detect study -o found --jobs {jobs}")
        assert warning.endswith("with --units.")
        assert error.endswith("as --sfreq.")
    assert "1 of them from an earlier run" in printed


@pytest.mark.slow
def test_an_unclear_label_is_reported_once(run, tmp_path):
    write_edf(tmp_path / "a.edf", EEG, [(5, 5, "seizure?"), (40, 40, "seizure")])
    for command in (
        "features a.edf -o a.csv",
        "evaluate a.edf --model shipped",
        "train a.edf -o m",
    ):
        status, _, said = run(command)
        assert (status, sum("may mean a seizure" in line for line in said)) == (0, 1), command


def test_channels_that_were_not_read_are_on_the_page(run, tmp_path):
    write_edf(tmp_path / "a.edf", EEG)
    assert run("detect a.edf --picks C3 -o a.tsv --report a.html")[0] == 0
    assert "C4 (not picked)" in (tmp_path / "a.html").read_text("utf-8")


def test_wildcards_are_expanded_where_the_shell_did_not(run, tmp_path):
    (tmp_path / "[2]").mkdir()
    for name in ("a.edf", "b.edf", "c.rec", ".hidden.edf"):
        write_edf(tmp_path / "[2]" / name, channels(["C3"]))
    assert "2 of 2 file(s)" in run("features [2]/*.edf -o table.csv")[1]
    status, _, (error,) = run("detect [2]/*.bdf -o events.tsv")
    assert (status, "*.bdf does not exist" in error) == (1, True)


def test_a_name_that_the_output_cannot_encode_is_escaped(tmp_path):
    file = write_edf(tmp_path / "\u8111\u7535.edf", channels(["C3"]))
    command = [sys.executable, "-m", "sktqwt", "inspect", file]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert rb"\u8111\u7535.edf" in printed


def test_an_output_that_is_open_in_another_program_is_named_and_kept(run, tmp_path, monkeypatch):
    def as_on_windows(*paths):
        raise PermissionError(13, "Access is denied")

    write_edf(tmp_path / "a.edf", channels(["C3"]))
    (tmp_path / "table.csv").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", as_on_windows)
    status, _, (error,) = run("features a.edf -o table.csv --overwrite")
    assert (status, "table.csv. Close any program" in error) == (1, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.edf", "table.csv"]
    assert (tmp_path / "table.csv").read_bytes() == b"old"


@pytest.mark.slow
def test_adapting_leaves_out_what_nobody_labelled(run, tmp_path):
    write_edf(tmp_path / "a.edf", EEG, [(40, 40, "seizure")])
    write_edf(tmp_path / "b.edf", EEG)
    (tmp_path / "b_events.tsv").write_text(f"{TYPES}5\t1\tphotic\n")
    status, text, said = run("train a.edf b.edf --from shipped -o model")
    assert (status, "1 seizure(s) in 1 of 2 file(s)" in text) == (0, True)
    assert sum("no labels at all, and are left out" in line for line in said) == 1


def test_inspect_shows_the_flags_that_read_a_table_in_the_same_way(run, tmp_path):
    (tmp_path / "a.csv").write_text("fs = 100\nC3;C4\n" + "10,5;-20,5\n-7,5;30,5\n" * 400)
    text = run("inspect a.csv")[1]
    assert "read as     --sfreq 100.0 --units uV --decimal ,\n" in text
    assert "(assumed)" in run("inspect a.csv --sfreq 100.0 --units uV --decimal ,")[1]


def test_parquet_without_its_extra_is_refused_before_the_work(run, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    write_edf(tmp_path / "a.edf", channels(["C3"]))
    status, _, (error,) = run("features a.edf -o table.parquet")
    assert (status, "extra 'parquet'" in error) == (1, True)


def test_a_lists_bad_time_changes_no_detection_when_a_page_is_made(run, tmp_path):
    make_raw(90, [(40, 30)], sfreq=128, random_state=1).set_annotations(None).save("a_eeg.fif")
    (tmp_path / "a_events.tsv").write_text(f"{TYPES}30\t50\tBAD_artefact\n")
    assert run("detect a_eeg.fif -o plain.tsv")[0] == 0
    assert run("detect a_eeg.fif -o paged.tsv --report a.html")[0] == 0
    assert len(read_seizures("paged.tsv")) == 1
    assert Path("paged.tsv").read_text() == Path("plain.tsv").read_text()
