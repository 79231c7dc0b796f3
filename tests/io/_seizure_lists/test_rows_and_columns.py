"""Which rows of a sheet are seizures, and how a user says what its columns mean."""

import json

import pytest

from sktqwt.exceptions import SettingError
from sktqwt.io import inspect_seizure_list, read_raw, read_seizures
from tests.builders import seizures_of, write_night, write_workbook

THREE = [(60, 90), (300, 345), (700, 730)]


def sheet(header, *cells):
    return "\n".join([header, *(f"{a},{b},{c}" for (a, b), c in zip(THREE, cells, strict=True))])


REMARKS = sheet("Start (s),End (s),Event", "woke up screaming", "seizure", "left arm stiff")
STAYS = sheet("Seizure start,Seizure end,Admission", "night", "second stay", "third stay")


def test_rows_that_are_not_understood_are_counted_and_can_be_taken(listed):
    seizures, said = listed(REMARKS)
    assert seizures == THREE[1:2]
    assert "3 rows: 1 seizure, 2 not understood (lines 2, 4)" in said
    assert "rows='all'" in said
    assert listed(REMARKS, rows="all") == (THREE, "")
    assert listed(REMARKS, rows={"Event": "Left arm stiff"}) == (THREE[2:], "")
    assert listed(REMARKS, rows={"line": [2, 3]}) == (THREE[:2], "")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (sheet("start,end,type", "absence", "focal impaired awareness", "GTCS"), THREE),
        (sheet("start,end,label", "tonic-clonic", "Sleep stage N2", "CPS"), THREE[::2]),
        (sheet("start,end,event", "eyes closed", "sz", "muscle artefact"), THREE[1:2]),
        (sheet("start,end,side", "left", "right", "left"), THREE),
        (sheet("sz start,sz end,notes", "postictal confusion", "", "fell, hit head"), THREE),
        (sheet("sz start,sz end,Seizure no", 1, 2, 3), THREE),
        (sheet("sz start,sz end,Admission", 2, 2, 2), THREE),
        ("#,start,end\n#1,60,90\n#2,300,345\n#3,700,730", THREE),
        ("Seizure date\n\nBeginn;Ende\n60;90\n300;345\n700;730", THREE),
        ("onset\tduration\ttrial_type\n1\t50\tgo\n60\t30\tsz\n", THREE[:1]),
        ("onset,duration,description\n1,0,nurse came in\n60,30,sz\n", THREE[:1]),
        ("start,end\n60,90\n60,90\n", THREE[:1]),
        ("Time,Comment\n23:51:00,Seizure onset\n23:51:30,Seizure end\n", THREE[:1]),
        ("Onset,Annotation\n5,Nurse in room\n60,sz onset\n90,sz end\n", THREE[:1]),
        ("File,Start,End,Onset (s),Offset (s)\nnight,23:50:00,00:05:00,60,90\n", THREE[:1]),
        ("Start,End (min),Duration\n1,1.5,30\n", THREE[:1]),
        ("start,end\n60,90\n00:05:00,00:05:45\n", THREE[:2]),
        ("Date,Start (hh:mm:ss),End (hh:mm:ss)\n10/05/2022,00:01:40,00:02:10\n", THREE[2:]),
        ("Day,Date,sz start,sz end\nMon,2022-05-09,23:51:00,23:51:30\n", THREE[:1]),
        ("Start,End,Stage,Type\n60,90,N2,focal\n", THREE[:1]),
        ("Start,End,Type,Event\n60,90,focal,seizure\n300,345,focal,spike\n", THREE[:1]),
        ("Start,End,Review\n60,90,seizure\n300,345,artifact\n", THREE[:1]),
        (sheet("sz start,sz end,Description", "chewing", "arm jerks", "GTCS"), THREE),
        (sheet("sz start,sz end,Note", "no artifact", "probable left temporal onset", ""), THREE),
        (sheet("sz start,sz end,Seizure (Y/N)", "Y", "N", "Y"), THREE[::2]),
        ("Event,Start,End\n#1 seizure,60,90\n", THREE[:1]),
        ("Note,sz start,sz end\nTotal loss of awareness,60,90\n", THREE[:1]),
        ("Recording start,sz start (elapsed),sz end\n23:50:00,00:01:00,00:01:30\n", THREE[:1]),
        ("onset\tduration\ttrial_type\n0\t0\tgo\n60.000\t30\tsz\n", THREE[:1]),
        ("Data file,Start,End\nday.edf,1,5\nnight.edf,60,90\n", THREE[:1]),
        ("Date,Onset,Duration,Event type\n2022-05-09,23:51:00,30,sz\n", THREE[:1]),
        ("Time (Start),Time (stop),Episode\n60,90,1\n300,345,2\n", THREE[:2]),
        ("start_sample,end_sample,start_sec,end_sec\n6000,9000,60,90\n", THREE[:1]),
        ("Start,End,Ictal/Postictal\n60,90,ictal\n90,345,postictal\n", THREE[:1]),
        ("Start,End,Seizure type,Stage\n60,90,focal,N2\n300,345,,N3\n", THREE[:2]),
        ("onset,duration,trial_type,seizure\n60,30,event,1\n300,45,event,0\n", THREE[:1]),
        ("onset_clinical,eeg_onset,offset\n75,60,90\n", THREE[:1]),
        ("Day,Start,End\n1,23:51:00,23:51:30\n", THREE[:1]),
        ("File,Start,End,Note\nnight,,,no seizures\n", []),
    ],
)
def test_what_is_plain_is_read_without_a_word(listed, text, expected):
    assert listed(text) == (expected, "")


@pytest.mark.parametrize(
    ("text", "expected", "message"),
    [
        (sheet("sz start,sz end,Comment", "", "not a seizure", ""), THREE[::2], "(line 3)"),
        (sheet("start,end,note", "stiff", "seizure", "cried"), THREE, "each is taken for a"),
        (sheet("sz start,sz end,Confirmed", "yes", "", "yes"), THREE[::2], "'Confirmed: '"),
        (sheet("sz start,sz end,type", "GTC", "postictal confusion", ""), THREE[::2], "(line 3)"),
        ("onset,duration,description\n60,30,stared\n", [], "'stared' may mean"),
        ("sz start,duration\n60,30\nTotal,30\n", THREE[:1], "line 3 has no onset"),
        ("start,end,event,type\n60,90,sz,focal\n1,9,LPD,focal\n", THREE[:1], "'LPD' may mean"),
        ("start,end,event,type\n60,90,sz,PNES\n", [], "'type: PNES' may mean"),
        ("start,end,event\n60,90,sz\n1,9,focal with chewing\n", THREE[:1], "(line 3)"),
        ("start,end,event\n60,90,sz\n89,400,probable seizure\n", THREE[:1], "(line 3)"),
        ("time,label\n60,sz onset\n70,sz ends; confused\n90,sz end\n", THREE[:1], "(line 3)"),
        (sheet("start,end,Sleep", "N2", "REM", "N3"), THREE, "each is taken for a"),
        (sheet("start,end,seizure", 0, 1, 2), THREE[1:], "'0' may mean"),
        ("sz start,sz end,Include\n60,90,no\n", [], "'Include: no' may mean"),
        ("Start,End,Label (1=seizure)\n60,90,1\n300,345,0\n", [], "'1', '0' may mean"),
        ("Start,End,Seizure type\n60,90,focal\n300,345,none\n", THREE[:1], "'none' may mean"),
        ("start,end,label,seizure\n60,90,sz,yes\n300,345,sz,no\n", THREE[:1], "'no' may mean"),
        ("start,end\n60,90\n62,95\n", [(60, 90), (62, 95)], "overlaps the one before"),
        ("start,end\n60,90\n2000,2030\n", THREE[:1], "1 after the recording (line 3)"),
    ],
)
def test_a_doubt_is_told_and_leaves_the_other_rows_alone(listed, text, expected, message):
    seizures, said = listed(text)
    assert seizures == expected
    assert message in said


def test_a_column_that_could_change_the_meaning_names_the_ways_to_settle_it(listed):
    with pytest.raises(ValueError, match="Admission holds 3 values") as refusal:
        listed(STAYS)
    assert "rows='Admission=night'" in (said := str(refusal.value))
    assert "columns='ignore=Admission'" in said
    assert listed(STAYS, rows="Admission=night") == (THREE[:1], "")
    assert listed(STAYS, rows="admission!=Second stay") == (THREE[::2], "")
    assert listed(STAYS, columns="ignore=Admission") == (THREE, "")
    with pytest.raises(ValueError, match="Choose among 'night', 'second stay'"):
        listed(STAYS, rows={"Admission": "day"})
    with pytest.raises(ValueError, match="no column 'Stay'"):
        listed(STAYS, rows={"Stay": 1})


def test_a_blank_cell_where_rows_are_chosen_may_be_a_merged_one(listed):
    text = sheet("sz start,sz end,Stay", 1, "", 2)
    seizures, said = listed(text, rows="Stay=1")
    assert (seizures, "'blank where rows are chosen' may mean" in said) == (THREE[:1], True)
    assert listed(text, rows=["Stay=1", "Stay="]) == (THREE[:2], "")
    assert listed(text, rows=["Stay=1", "Stay!="]) == (THREE[:1], "")


def test_one_patient_is_chosen_from_a_ward(listed):
    text = sheet("start,end,Patient", "ann", "bob", "ann")
    with pytest.raises(ValueError, match="rows='Patient=ann'"):
        listed(text)
    assert listed(text, rows={"Patient": "ann"}) == (THREE[::2], "")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Alku,Loppu\n60,90", {"columns": {"onset": "alku", "end": "Loppu"}}),
        ("Alku,Kesto\n60,30", {"columns": ["onset=1", "duration=2"], "rows": "all"}),
        ("60 90\n", {"columns": {"onset": 1, "end": 2}}),
        ("start,end,eeg2,fine2\n1,2,60,90", {"columns": {"onset": "eeg2", "end": "fine2"}}),
        ("start,end,type,Art\n60,90,B,sz\n1,5,B,N2", {"columns": {"label": "Art"}}),
        ("Tiedosto,start,end\nday,1,5\nnight,60,90", {"columns": {"recording": "Tiedosto"}}),
        ("Pvm,sz start,sz end\n9.5.2022,23:51:00,23:51:30", {"columns": {"date": "Pvm"}}),
        ("onset,duration,trial_type,id\n60,30,event,sz", {"columns": {"label": "id"}}),
        ("start,end\n60000,90000", {"time_unit": "ms"}),
        ("start,end\n60,90", {"time_unit": "samples"}),
        ("start (epochs),end (epochs)\n2,3", {"time_unit": 30}),
    ],
)
def test_saying_what_the_columns_mean(listed, text, options):
    assert listed(text, **options) == ([(60, 90)], "")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Alku,Loppu\n60,90", {}, "columns='onset=NAME'"),
        ("version=tse\n60 90\n", {}, "is not a seizure list"),
        (sheet("sz start,sz end,Date", "2022-05-09", "2022-05-12", ""), {}, "column Date holds"),
        (sheet("sz start,sz end,Animal ID", 101, 102, 102), {}, "rows='Animal ID=101'"),
        (sheet("sz start,sz end,Aufenthalt", 1, 1, 2), {}, "column Aufenthalt holds 2"),
        ("file,start,end,Ok\nnight,1,9,ja\nnight,60,90,nein\n", {}, "columns='ignore=Ok'"),
        ("Name,start,end\nday,1,3\nnight,,\n", {}, "columns='recording=Name'"),
        ("Patient,onset,duration,eventType\nann,1,9,sz\nbob,60,30,sz", {}, "does not list"),
        ("Start,End,Start 2,End 2\n60,90,300,345\n", {}, "a row of its own"),
        ("start,end,duration\n60,90,300\n", {}, "the end and the duration disagree"),
        ("start,end,start,end\n60,90,300,345\n", {}, "two columns called start"),
        ("Onset (min),Duration,Event\n1,30,sz\n", {}, "unit of Duration .* time_unit="),
        ("file,start,end\n,1,9\nnight,60,90\n", {}, "line 2 names no recording"),
        ("Start,End\n11:51:00,11:51:30 PM\n", {}, "line 2: .* rows='line!=2'"),
        ("Alku,Loppu\n60,90", {"columns": {"onset": "Start"}}, "the columns Start. Check"),
        ("start (epochs),end (epochs)\n2,3", {}, "unit of start .epochs. is not understood"),
        ("start,end\n60,90\nca. 5 am,\n", {}, "line 3: start is .* rows='line!=3'"),
    ],
)
def test_an_error_names_the_option_that_cures_it(listed, text, options, message):
    with pytest.raises(ValueError, match=message):
        listed(text, **options)


@pytest.mark.parametrize(
    "options", [{"columns": "Start"}, {"rows": "some"}, {"times": "utc"}, {"time_unit": "weeks"}]
)
def test_a_wrong_option_is_refused(listed, options):
    with pytest.raises(SettingError, match=next(iter(options))):
        listed(REMARKS, **options)


def test_a_damaged_row_concerns_only_its_own_recording(listed, tmp_path):
    assert listed("file,start,end\nday.edf,#REF!,9\nnight.edf,60,90\n") == (THREE[:1], "")
    found = inspect_seizure_list(tmp_path / "sheet.csv")
    assert found["recordings"] == ["day.edf", "night.edf"]
    assert found["accounts"]["rows"]["summary"] == "2 rows: 1 seizure, 1 damaged (line 2)"
    rows = inspect_seizure_list(tmp_path / "sheet.csv", "night")["accounts"]["rows"]
    assert (rows["total"], rows["counts"]) == (2, {"seizure": 1, "of another recording": 1})


def test_a_damaged_row_of_a_workbook_is_named_with_its_sheet(tmp_path):
    sheets = {title: [["start", "end"], ["#REF!", 90]] for title in ("May", "June")}
    book = write_workbook(tmp_path / "list.xlsx", sheets)
    said = " ".join(inspect_seizure_list(book, columns="ignore=sheet")["warnings"])
    assert ("sheet May, line 2" in said, "sheet June, line 2" in said) == (True, True)


def test_all_marks_are_taken_from_a_list_but_not_from_the_recording_itself(tmp_path):
    file = write_night(tmp_path / "a.edf", events=[(60, 30, "stiff")])
    assert seizures_of(read_raw(file, rows="all")) == []
    assert seizures_of(read_raw(file, annotations=file, rows="all")) == THREE[:1]
    assert inspect_seizure_list(file, rows="all")["accounts"]["rows"]["counts"] == {"seizure": 1}


def test_a_sheet_of_a_workbook_that_is_not_read_is_refused(tmp_path):
    sheets = {"May": [["start", "end"], [60, 90]], "June": [["alku", "loppu"], [1, 5]]}
    with pytest.raises(ValueError, match=r"the sheet June has numbers.*rows='sheet!=June'"):
        read_seizures(book := write_workbook(tmp_path / "list.xlsx", sheets))
    assert list(read_seizures(book, rows="sheet!=June").onset) == [60]


def test_sheets_are_chosen_like_rows(tmp_path, night):
    sheets = {"May": [["start", "end"], THREE[0]], "June": [["start", "end"], THREE[1]]}
    book = write_workbook(tmp_path / "list.xlsx", sheets)
    with pytest.raises(ValueError, match=r"rows='sheet=May'.*columns='ignore=sheet'"):
        read_raw(night, annotations=book)
    assert seizures_of(read_raw(night, annotations=book, rows="sheet=June")) == THREE[1:2]
    assert seizures_of(read_raw(night, annotations=book, columns="ignore=sheet")) == THREE[:2]


SEIZURE = "sc:Epileptic-seizure"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("column", "cells", "sidecar"),
    [
        ("code", "a b", {"code": {"HED": {"a": f"({SEIZURE}, Left)", "b": "sc:Seizure-PNES"}}}),
        ("trial_type", "1 2", {"trial_type": {"HED": {"1": "Episode/Epileptic-seizure/Focal"}}}),
        ("value", "1 2", {"value": {"Levels": {"1": "Focal seizure", "2": "After the seizure"}}}),
        ("HED", "Tonic-clonic-seizure Eye-blink-artifact", {}),
        (
            "code",
            "a b",
            {
                "code": {"HED": {"a": "Def/Fit", "b": "Def/Nap"}},
                "own": {
                    "HED": {"all": f"(Definition/Nap, (Sleep)), (Definition/Fit, ({SEIZURE}))"}
                },
            },
        ),
    ],
)
def test_hed_tags_name_the_seizures(tmp_path, column, cells, sidecar):
    recording = write_night(tmp_path / "sub-1" / "eeg" / "sub-1_task-a_eeg.edf")
    rows = "onset\tduration\t{}\n60\t30\t{}\n300\t45\t{}\n".format(column, *cells.split())
    recording.with_name("sub-1_task-a_events.tsv").write_text(rows)
    (tmp_path / "task-a_events.json").write_text(json.dumps(sidecar))
    assert seizures_of(read_raw(recording)) == THREE[:1]


def test_hed_marks_both_ends_and_a_changed_or_damaged_sidecar_is_noticed(tmp_path):
    (table := tmp_path / "a_events.tsv").write_text("onset\tduration\tc\n60\tn/a\tx\n90\tn/a\ty\n")
    tags = {"x": f"({SEIZURE}, Onset)", "y": f"({SEIZURE}, Offset)"}
    for meanings, durations in ((tags, [30]), ({"x": "Sleep"}, [])):
        table.with_suffix(".json").write_text(json.dumps({"c": {"HED": meanings}}))
        assert list(read_seizures(table).duration) == durations
    table.with_suffix(".json").write_text("{")
    with pytest.raises(ValueError, match=r"a_events\.json is not valid JSON"):
        read_seizures(table)
