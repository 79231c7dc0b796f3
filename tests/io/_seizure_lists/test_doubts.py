"""Doubt never becomes a label, and what is declared outranks what a name suggests."""

import datetime
import json
import sys

import mne
import openpyxl
import pytest

from sktqwt.adapters import epochs_from_raw
from sktqwt.clinical import score_events
from sktqwt.datasets import load_study
from sktqwt.io import inspect_recording, inspect_study, read_raw
from tests.builders import (
    channels,
    left_out_of,
    seizures_of,
    write_edf,
    write_night,
    write_workbook,
)

pytestmark = pytest.mark.filterwarnings("ignore::sktqwt.exceptions.ReadingWarning")
BIDS = "onset\tduration\ttrial_type\n"
ONE = [(100, 140)]


@pytest.fixture
def read(tmp_path, night):
    def read(text, **options):
        (sheet := tmp_path / "list.csv").write_text(text, "utf-8")
        return read_raw(night, annotations=sheet, **options)

    return read


@pytest.fixture
def in_bids(tmp_path):
    def in_bids(text, sidecar=None, run="1"):
        file = write_night(tmp_path / "sub-01" / "eeg" / f"sub-01_task-a_run-{run}_eeg.edf")
        file.with_name("sub-01_task-a_run-1_events.tsv").write_text(text)
        (tmp_path / "task-a_events.json").write_text(json.dumps(sidecar or {}))
        return file

    return in_bids


@pytest.mark.parametrize(
    ("text", "seizures", "left_out"),
    [
        (
            "sz start,sz end,label\n100,140,focal\n500,600,BAD_not_reviewed\n700,760,sleep",
            ONE,
            [(500, 600)],
        ),
        ("seizure start,seizure end,label\n100,140,asleep\n500,600,awake", [], [*ONE, (500, 600)]),
        (f"{BIDS}100\t40\tseizure\n500\t100\tBAD_artefact", ONE, [(500, 600)]),
        (f"{BIDS}100\t40\tseizure\n120\t100\tpossible seizure", ONE, [(140, 220)]),
        (f"{BIDS}100\t40\tseizure\n500\t0\tseizure", [*ONE, (500, 500)], [(500, 800)]),
        (f"{BIDS}100\t40\tseizure\n500\t0\tseizure?", ONE, [(440, 800)]),
        (f"{BIDS}100\t40\tseizure\n600\t0\tseizure end", ONE, [(300, 600)]),
        (f"{BIDS}100\t40\tseizure\n500\t100\n700\t50\tn/a", ONE, [(500, 600)]),
        ("start,end\n100,140\nExported by the ward", ONE, []),
        ("start,end,event\n100,140,sz\n500,600,left arm stiff", ONE, [(500, 600)]),
        ("sz start,sz end,note\n100,140,\n500,600,probably PNES", ONE, [(500, 600)]),
        ("sz start,sz end,label\n100,140,\n500,600,maybe a seizure", ONE, [(500, 600)]),
        ("start,end,event,Certainty\n100,140,sz,\n500,600,sz,unlikely", ONE, [(500, 600)]),
        ("file,start,end,EEG confirmed\nnight,100,140,y\nnight,500,600,n", ONE, [(500, 600)]),
        ("Start,End,Event,Seizure type\n100,140,sz,focal\n500,600,eating,", ONE, [(500, 600)]),
        ("Start,End,Kind\n100,140,artifact", [], ONE),
        (f"{BIDS[:-1]}\tconfirmed\n100\t40\tsz\tyes\n500\t100\tsz\tno", ONE, [(500, 600)]),
        ("date,start,duration\n2022-05-09,23:51:40,40\n,00:02:00,30", ONE, [(720, 750)]),
        ("Seizure,Start,End\nS1,100,140", [], ONE),
        ("time,label\n10,sz 1 onset\n800,sz 2 end", [(10, 10)], [(10, 310), (500, 800)]),
        ("sz start,sz end,Excluded\n100,140,no\n500,600,yes", ONE, [(500, 600)]),
    ],
)
def test_time_in_doubt_is_neither_seizure_nor_background(read, text, seizures, left_out):
    raw = read(text)
    assert (seizures_of(raw), left_out_of(raw)) == (seizures, left_out)


def test_a_bad_row_stays_bad_when_every_row_is_taken(read):
    raw = read("start,end,event\n100,140,stiff\n500,600,BAD_artefact", rows="all")
    assert (seizures_of(raw), left_out_of(raw)) == (ONE, [(500, 600)])


@pytest.mark.parametrize("opener", [read_raw, mne.io.read_raw_edf])
def test_a_mark_that_hints_at_a_seizure_gives_no_window_and_no_false_alarm(tmp_path, opener):
    marks = [(20, 10, "seizure"), (200, 40, "Anfall")]
    raw = opener(write_edf(tmp_path / "a.edf", channels(["C3"], 400), marks))
    onsets = epochs_from_raw(raw, 10)[0].events[:, 0] / 100
    assert sorted(set(range(0, 400, 10)) - set(onsets)) == [200, 210, 220, 230]
    assert score_events(raw, mne.Annotations(205, 20, "seizure"), raw)["false_alarms"] == 0


def test_a_list_or_a_label_of_the_users_settles_a_recordings_own_doubt(tmp_path):
    file = write_night(tmp_path / "a.edf", events=[(100, 40, "Anfall")])
    raw = read_raw(file, seizure_labels="Anfall")
    assert (seizures_of(raw), left_out_of(raw)) == (ONE, [])
    raw = read_raw(file, annotations=mne.Annotations(5, 10, "seizure"))
    assert (left_out_of(raw), raw.annotations.description[1]) == ([], "overruled: Anfall")


@pytest.mark.parametrize(
    ("rows", "seizures", "left_out"),
    [("5\t1\tphotic", ONE, []), ("5\t10\tseizure", [(5, 15)], ONE), ("0\t900\tbckg", [], ONE)],
)
def test_a_sidecar_never_makes_background_of_the_recordings_seizure(
    tmp_path, rows, seizures, left_out
):
    file = write_night(tmp_path / "a.edf", events=[(100, 40, "seizure")])
    (tmp_path / "a_events.tsv").write_text(BIDS + rows)
    raw = read_raw(file)
    assert (seizures_of(raw), left_out_of(raw)) == (seizures, left_out)


def test_a_damaged_sidecar_leaves_no_background(tmp_path, night):
    (tmp_path / "night_events.tsv").write_text(f"{BIDS}soon\t40\tseizure")
    assert left_out_of(read_raw(night)) == [(0, 900)]
    (tmp_path / "who.csv").write_text("file,patient\nnight.edf,ann")
    with pytest.raises(ValueError, match="onset is 'soon'"):
        load_study(tmp_path, patients=tmp_path / "who.csv")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Seizure times in minutes\n\nonset,duration,event\n10,2,seizure", {}),
        ("onset,duration,event\n10,2,seizure\n# Units: min", {}),
        ("onset,duration,unit,event\n10,2,min,seizure", {}),
        ("Times in hours\nonset,duration,event\n10,2,seizure", {"time_unit": "min"}),
        ("Times in hours\nonset (min),duration (s),event\n10,120,seizure", {}),
        ("onset,duration,event\n10,2,seizure\nAll times are minutes", {}),
        ("Recording length in hours: 2\nonset,duration,event\n600,120,seizure", {}),
        ("Ms Smith, 24 hours of EEG\nonset,duration,event\n600,120,seizure", {}),
    ],
)
def test_a_declared_unit_holds(read, text, options):
    assert seizures_of(read(text, **options)) == [(600, 720)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("onset (s),duration (s),event\n10,2,seizure", {"time_unit": "min"}, "another unit"),
        ("Duration in minutes\nonset,duration,event\n10,2,seizure", {}, "time_unit="),
        ("onset,duration,eventType,recordingDuration\n60,40,sz,86400.00", {}, "of 86400 s"),
        ("start,Duration (mm:ss)\n100,45:30:00", {}, "a spreadsheet may have made"),
        ("start,end\n2351,2352", {"times": "clock"}, "not of the kind"),
        ("start,end\n9 May 23:51:00,9 May 23:51:30", {}, "a date like"),
        ("EEG onset,EEG end,Clinical onset,Clinical end\n,,100,140", {}, "has no onset"),
        ("start,end\n10,5,20,5", {}, "more cells than the header"),
    ],
)
def test_a_conflict_is_refused(read, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("header", "value", "shown"),
    [
        ("Duration (mm:ss)", datetime.time(0, 45), "h:mm"),
        ("Duration (mm:ss)", datetime.time(0, 0, 45), "mm:ss"),
        ("Duration", datetime.timedelta(seconds=45), "[h]:mm:ss"),
    ],
)
def test_a_workbooks_time_is_read_as_it_is_shown(tmp_path, night, header, value, shown):
    book = openpyxl.Workbook()
    for row in (["Start (s)", header], [100, value]):
        book.active.append(row)
    book.active["B2"].number_format = shown
    book.save(file := tmp_path / "list.xlsx")
    assert seizures_of(read_raw(night, annotations=file)) == [(100, 145)]


def test_a_workbooks_hours_and_minutes(tmp_path, night):
    def read(*rows):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cell in book.active[2]:
            cell.number_format = "h:mm"
        book.save(tmp_path / "list.xlsx")
        return seizures_of(read_raw(night, annotations=tmp_path / "list.xlsx"))

    start = datetime.time(23, 52)
    assert read(["Start", "End"], [start, datetime.time(23, 53)]) == [(120, 180)]
    with pytest.raises(ValueError, match="may be in hh:mm or in mm:ss"):
        read(["Start", "Duration"], [start, datetime.time(0, 45)])


def test_an_empty_sheet_lists_its_recording_without_seizures(tmp_path, night):
    sheets = {"night": [["start", "end"]], "day": [["start", "end"], [1, 9]], "sums": [["=1+1"]]}
    assert not seizures_of(read_raw(night, annotations=write_workbook(tmp_path / "a.xlsx", sheets)))


def test_a_file_of_the_same_name_is_not_another_patients(tmp_path):
    ann, _ = (write_night(tmp_path / name / "a.edf") for name in ("ann", "bob"))
    (sheet := tmp_path / "list.csv").write_text("patient,file,start,end\nbob,a.edf,100,140")
    with pytest.raises(ValueError, match="does not list"):
        read_raw(ann, annotations=sheet)


def test_a_formula_without_its_value_is_named(tmp_path, night):
    book = write_workbook(tmp_path / "list.xlsx", {"a": [["start", "end"], ["=2*60", 150]]})
    with pytest.raises(ValueError, match="A2, a formula without a saved value"):
        read_raw(night, annotations=book)


def test_a_run_is_a_number_and_a_sidecar_gives_units(in_bids):
    assert seizures_of(read_raw(in_bids(f"{BIDS}100\t40\tseizure", run="01"))) == ONE
    units = {"onset": {"Units": "ms"}, "duration": {"Units": "ms"}}
    assert seizures_of(read_raw(in_bids(f"{BIDS}100000\t40000\tseizure", units))) == ONE


def test_an_events_file_of_no_recording_is_refused(in_bids, tmp_path):
    file = in_bids(f"{BIDS}100\t40\tseizure", run="2")
    with pytest.raises(ValueError, match=r"run-1_events\.tsv matches no recording"):
        load_study(tmp_path)
    assert left_out_of(read_raw(file)) == [(0, 900)]
    (table := next(file.parent.glob("*.tsv"))).rename(tmp_path / "sub-01" / table.name)
    assert left_out_of(read_raw(file)) == [(0, 900)]
    assert "1 list of no recording" in inspect_study(tmp_path)["warnings"][0]


def test_a_hed_definition_ends_with_its_group(in_bids):
    sidecar = {
        "defs": {"HED": {"y": "(Definition/Hv, (Hyperventilation))"}},
        "trial_type": {"HED": {"a": "Def/Hv", "b": "Epileptic-seizure", "c": "Def/Unknown"}},
    }
    raw = read_raw(in_bids(f"{BIDS}20\t60\ta\n100\t40\tb\n300\t10\tc", sidecar))
    assert (seizures_of(raw), left_out_of(raw)) == (ONE, [(300, 310)])


@pytest.mark.parametrize(
    ("tags", "seizures", "left_out"),
    [
        ("Epileptic-spasm", ONE, []),
        ("(Epileptic-seizure, Post-ictal-phase)", [], []),
        ("(Eye-blink-artifact, Description/looks like a pseudo-seizure)", [], []),
        ("Sleep-spindles, (Delay/20 s, Duration/2 minutes, (Epileptic-seizure))", [(120, 240)], []),
        ("(Epileptic-seizure, Postictal-headache)", ONE, []),
        ("Gelastic-seizure", [], ONE),
    ],
)
def test_hed_terms(in_bids, tags, seizures, left_out):
    raw = read_raw(in_bids(f"onset\tduration\tHED\n100\t40\t{tags}"))
    assert (seizures_of(raw), left_out_of(raw)) == (seizures, left_out)


def test_hed_that_may_name_a_seizure_is_refused_without_hedtools(in_bids, monkeypatch):
    monkeypatch.setitem(sys.modules, "hed", None)
    file = in_bids("onset\tduration\tHED\n100\t40\tEye-blink-artifact")
    assert inspect_recording(file)["warnings"] == []
    in_bids("onset\tduration\tHED\n100\t40\tEpileptic-seizure")
    assert "need the package hedtools" in inspect_recording(file)["warnings"][0]


def test_the_schema_that_is_shown_gives_the_same_reading(tmp_path, night):
    text = "Times in minutes\nNo,Date,From,To,Type\n1,9.5.2022,23:51:40,23:52:20,GTCS"
    (sheet := tmp_path / "list.csv").write_text(text)
    found = inspect_recording(night, annotations=sheet)
    assert found["schema"] == {
        "columns": ["date=Date", "onset=From", "end=To", "label=Type"],
        "time_unit": "min",
        "times": "clock",
        "dates": "day-first",
    }
    assert seizures_of(read_raw(night, annotations=sheet, **found["schema"])) == ONE


def test_a_bids_table_without_labels_may_hold_any_events(in_bids):
    file = in_bids("onset\tduration\n100\t40")
    assert (seizures_of(raw := read_raw(file)), left_out_of(raw)) == ([], [(0, 900)])
    assert seizures_of(read_raw(file, rows="all")) == ONE


def test_a_seizure_that_only_a_bids_note_names_is_in_doubt(in_bids):
    rows = "100\t40\tcomment\tseizure\n300\t9\tspike\tas before the seizure\n500\t9\tcomment\tate"
    raw = read_raw(in_bids(f"{BIDS[:-1]}\tnotes\n{rows}"))
    assert (seizures_of(raw), left_out_of(raw)) == ([], ONE)


@pytest.mark.parametrize("level", ["Left-sided seizure", "Left seizure"])
def test_the_levels_of_a_describing_column_label_no_row(in_bids, level):
    rows = f"{BIDS[:-1]}\tside\n100\t40\tseizure\tL\n300\t9\tspike\tL"
    raw = read_raw(in_bids(rows, {"side": {"Levels": {"L": level}}}))
    assert (seizures_of(raw), left_out_of(raw)) == (ONE, [])


def test_two_starts_of_which_neither_fits_the_lists_end_are_refused(read):
    text = (
        "File name: night.edf\nRegistration start time: 23.49.00\nRegistration end time: 00.30.00\n"
        "Seizure start time: 23.52.00\nSeizure end time: 23.52.30\n"
    )
    with pytest.raises(ValueError, match=r"at 120 to 150 s.*at 180 to 210 s"):
        read(text)
    assert seizures_of(read(text, times="clock")) == [(120, 150)]


def test_a_level_names_a_seizure_beside_a_sleep_stage(in_bids):
    sidecar = {
        "trial_type": {"Levels": {"a": "Focal seizure"}},
        "onset": {"Units": "s from sample 0"},
    }
    assert seizures_of(read_raw(in_bids(f"{BIDS[:-1]}\tvalue\n100\t40\ta\tawake", sidecar))) == ONE


def test_the_schema_numbers_columns_that_share_a_name(tmp_path, night):
    (sheet := tmp_path / "list.csv").write_text("Start,End,Start,End\n1,2,100,140")
    schema = inspect_recording(night, annotations=sheet, columns=["onset=3", "end=4"])["schema"]
    assert seizures_of(read_raw(night, annotations=sheet, **schema)) == ONE
