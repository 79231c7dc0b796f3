"""Where one reading of a list's times fits, it is taken. Where two fit, both are shown."""

import datetime

import edfio
import mne
import pytest

from sktqwt._core import collect_warnings
from sktqwt.datasets import load_study, make_raw
from sktqwt.exceptions import ReadingWarning
from sktqwt.io import inspect_recording, inspect_study, read_raw, read_seizures
from tests.builders import NIGHT, seizures_of, write_night

DIARY = """Seizure start,Seizure end
2022-05-09 23:51:00,2022-05-09 23:51:30
2022-05-09 23:54:40,2022-05-09 23:55:20
2022-05-09 23:58:00,2022-05-09 23:58:25
"""


def later(**amount):
    return NIGHT + datetime.timedelta(**amount)


@pytest.mark.parametrize(
    "text",
    [
        "start,end\n5/9/2022 11:52:00 PM,5/9/2022 11:52:30 PM",
        "start,end\n09.05.22 23:52:00,09.05.22 23:52:30",
        "start,end\n9-May-2022 23:52,23:52:30",
        'start,end\n"May 9, 2022 11:52:00 pm","May 9, 2022 11:52:30 pm"',
        "start,end\n2022-05-09T23:52:00+02:00,2022-05-09T23:52:30+02:00",
        "Date,Time,Duration\n2022/05/09,23:52,30 s",
        "Start date,Start time,End date,End time\n20220509,23:52:00,20220509,23:52:30",
        "Date,Start,Duration (min)\n2022-05-09 00:00:00,11:52 PM,0.5",
        "Date,Time,Duration\n44690,23:52:00,30 secs",
        "start,end\n2 min,2m30s",
        "start (elapsed),end (elapsed)\n00:02:00,00:02:30",
        "start,end\n1899-12-30 23:52:00,1899-12-30 23:52:30",
    ],
)
def test_the_one_reading_that_fits_is_taken(listed, text):
    assert listed(text) == ([(120, 150)], "")


def test_one_row_outside_does_not_decide_how_the_others_are_read(listed):
    text = "start,end\n00:01:00,00:01:30\n00:03:00,00:03:40\n"
    seizures = [(660, 690), (780, 820)]
    with pytest.raises(ValueError, match="times='clock' or times='elapsed'"):
        listed(text)
    text += "00:09:00,00:09:20\n"
    with pytest.raises(
        ValueError, match=r"of day, they are at 660 to.*elapsed time, they are at 60"
    ):
        listed(text)
    assert listed(text, times="elapsed") == ([(60, 90), (180, 220), (540, 560)], "")
    by_clock, said = listed(text, times="clock")
    assert (by_clock, "1 after the recording (line 4)" in said) == (seizures, True)


def test_a_row_of_another_day_is_told_to_lie_outside(listed):
    text = "Start date,Start time,Duration (s)\n2022-05-09,23:52:00,30\n2022-05-12,23:55:00,45\n"
    seizures, said = listed(text)
    assert (seizures, "line 3 lies outside the recording" in said) == ([(120, 150)], True)
    assert listed(text, dates="ignored") == ([(120, 150), (300, 345)], "")


def test_day_and_month_that_both_fit_are_asked_about(listed):
    text = "start,end\n09/05/2022 23:51:00,23:51:30\n05/09/2022 23:52:00,23:52:30\n"
    with pytest.raises(ValueError, match="dates='day-first' or dates='month-first'"):
        listed(text)
    assert listed(text, dates="month-first")[0] == [(120, 150)]


def test_two_parts_are_hours_and_minutes_if_only_those_fit(listed, tmp_path):
    text, hour = "start,end\n23:52,23:53\n", write_night(tmp_path / "hour.edf", 3600)
    assert listed(text) == listed(text, hour, times="clock") == ([(120, 180)], "")
    with pytest.raises(ValueError, match="at 1432 to 1433 s"):
        listed(text, hour)


def test_a_time_of_day_in_a_recording_of_several_days_is_refused(listed, tmp_path):
    long = write_night(tmp_path / "long.edf", 90000)
    with pytest.raises(ValueError, match="a day later"):
        listed("start,end\n23:52:00,23:52:30\n", long, times="clock")


def test_times_of_day_that_pass_midnight(listed):
    text = "start,end\n23:51:00,23:51:30\n00:01:00,00:01:30\n"
    assert listed(text) == ([(60, 90), (660, 690)], "")


def test_a_seizure_that_is_under_way_at_the_start(listed):
    assert listed("start,end\n23:49:50,23:50:20\n") == ([(0, 20)], "")


@pytest.mark.parametrize("folders", [("", ""), ("day1", "day2")])
def test_one_diary_serves_consecutive_recordings(tmp_path, folders):
    (diary := tmp_path / "diary.csv").write_text(DIARY)
    files = [
        write_night(tmp_path / folder / f"part{k}.edf", 300, later(minutes=5 * k))
        for k, folder in enumerate(folders)
    ]
    with collect_warnings() as said:
        found = [seizures_of(read_raw(file, annotations=diary)) for file in files]
        assert list(read_seizures(diary, files[1]).onset) == [0, 180]
    assert (found, said) == ([[(60, 90), (280, 300)], [(0, 20), (180, 205)]], [])
    rows = inspect_recording(files[0], annotations=diary)["accounts"]["rows"]
    assert rows["summary"] == "3 rows: 2 seizures, 1 of another recording"
    diary.write_text(DIARY + "2022-05-10 09:00:00,2022-05-10 09:01:00\n")
    study = inspect_study(tmp_path, annotations=diary)
    (told,) = {text for each in study["recordings"] for text in each["warnings"]}
    assert "line 5 lies outside" in told


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%m/%d/%Y %H:%M:%S"])
def test_a_long_diary_of_onsets_and_ends(tmp_path, form):
    files = [write_night(tmp_path / f"{k}.edf", 60, later(minutes=k)) for k in range(12)]
    marks = [(60 * k + 50 + 20 * end, ("onset", "end")[end]) for k in range(11) for end in (0, 1)]
    rows = [f"{later(seconds=at):{form}},seizure {what}" for at, what in marks]
    (diary := tmp_path / "diary.csv").write_text("\n".join(["time,label", *rows[::-1]]))
    for file in files[1:-1]:
        found = inspect_recording(file, annotations=diary)
        assert [(e["onset"], e["duration"]) for e in found["seizures"]] == [(0, 10), (50, 10)]
        assert (found["warnings"], found["accounts"]["rows"]["total"]) == ([], 22)


def test_a_wards_diary_goes_by_its_patients_and_another_is_doubted(tmp_path):
    for patient in ("ann", "bob"):
        write_night(tmp_path / patient / "eeg.edf")
    header, *rows = DIARY.splitlines()
    named = [f"Patient,{header}", f"Ann,{rows[0]}", f",{rows[1]}", f"Bob,{rows[2]}"]
    (diary := tmp_path / "diary.csv").write_text("\n".join(named))
    study = inspect_study(tmp_path, annotations=diary)
    found = [(len(each["seizures"]), each["warnings"]) for each in study["recordings"]]
    assert (found, study["warnings"]) == ([(2, []), (1, [])], [])
    diary.write_text(DIARY)
    with pytest.raises(ValueError, match="line 2 fits both ann and bob"):
        load_study(tmp_path, annotations=diary)
    write_night(tmp_path / "bob" / "eeg.edf", start=later(days=1))
    assert "names no patient" in inspect_study(tmp_path, annotations=diary)["warnings"][0]
    diary.write_text("start,end\n60,90\n")
    with pytest.raises(ValueError, match="describes one recording"):
        load_study(tmp_path, annotations=diary)


@pytest.mark.parametrize("column", ["Patient", "File"])
def test_a_row_is_not_left_to_a_recording_that_does_not_get_it(tmp_path, column):
    own = write_night(tmp_path / "ann.edf", 300)
    write_night(tmp_path / "bob.edf", 300, later(minutes=5))
    header, first, _, last = DIARY.splitlines()
    rows = [f"{column},{header}", f"ann,{first}", f"ann,{last}", f"bob,{last}"]
    (diary := tmp_path / "diary.csv").write_text("\n".join(rows))
    with pytest.warns(ReadingWarning, match="line 3 lies outside"):
        assert seizures_of(read_raw(own, annotations=diary)) == [(60, 90)]


def test_an_order_that_makes_no_date_of_another_row_is_ruled_out(listed):
    text = "start,duration\n05/09/2022 23:52:00,30\n25/09/2022 10:00:00,30\n"
    with pytest.raises(ValueError, match="no seizure within the recording"):
        listed(text)
    with pytest.raises(ValueError, match="not in the order"):
        listed(text, dates="month-first")


@pytest.mark.filterwarnings("error")
def test_a_file_of_annotations_counts_from_its_own_start(tmp_path, night):
    def scored(**start):
        marks = [edfio.EdfAnnotation(60, 30, "seizure")]
        edfio.Edf([], annotations=marks, **start).write(tmp_path / "scored.edf")
        return seizures_of(read_raw(night, annotations=tmp_path / "scored.edf"))

    date = edfio.Recording(startdate=NIGHT.date())
    assert scored(recording=date, starttime=later(minutes=5).time()) == [(360, 390)]
    assert scored() == [(60, 90)]
    with pytest.raises(ValueError, match="dates='ignored'"):
        scored(recording=date, starttime=datetime.time(8))
    assert seizures_of(read_raw(night, annotations=tmp_path / "scored.edf", dates="ignored")) == [
        (60, 90)
    ]


def test_times_in_and_after_a_pause(listed, tmp_path):
    paused = write_night(tmp_path / "paused.edf", 120, pause=(30, 300))
    seizures, said = listed("start,end\n23:51:00,23:51:20\n23:56:00,23:56:20\n", paused)
    assert (seizures, "1 in a pause (line 2)" in said) == ([(60, 80)], True)
    assert listed("start,end\n10,20\n360,380\n", paused) == ([(10, 20), (60, 80)], "")
    as_mne_saves = "onset,duration,description\n2022-05-09 23:51:00.000,20.0,seizure\n"
    assert listed(as_mne_saves, paused) == ([(60, 80)], "")


@pytest.mark.parametrize("suffix", ["csv", "txt", "fif"])
@pytest.mark.parametrize("year", [2022, 1922, None])
def test_mnes_own_files_of_a_cropped_or_anonymised_recording(tmp_path, year, suffix):
    raw = make_raw(100, [(80, 10)], ch_names=["Cz"])
    raw.set_meas_date(year and NIGHT.replace(year=year, tzinfo=datetime.UTC)).crop(tmin=30)
    raw.annotations.save(marks := tmp_path / f"marks-annot.{suffix}")
    raw.set_annotations(None).save(tmp_path / "cut_raw.fif")
    with collect_warnings() as said:
        assert seizures_of(read_raw(tmp_path / "cut_raw.fif", annotations=marks)) == [(50, 60)]
    assert said == []


def test_anonymised_dates_are_ignored_only_if_the_user_says_so(tmp_path, night):
    anonymised = NIGHT.replace(year=1922, tzinfo=datetime.UTC)
    mne.Annotations(60, 30, "seizure", anonymised).save(tmp_path / "marks.csv")
    with pytest.raises(ValueError, match="dates='ignored'"):
        read_raw(night, annotations=tmp_path / "marks.csv")
    raw = read_raw(night, annotations=tmp_path / "marks.csv", dates="ignored")
    assert seizures_of(raw) == [(60, 90)]


def test_a_mark_with_a_line_break_and_one_after_the_end(tmp_path):
    marks = [(20, 15, "Seizure\nleft temporal"), (75, 20, "seizure"), (80, 0, "lights on")]
    file = write_night(tmp_path / "a.edf", 60, events=marks)
    with pytest.warns(ReadingWarning, match="at 75 s lies outside the recording"):
        assert list(read_raw(file).annotations.description) == [marks[0][2]]
    counts = inspect_recording(file)["accounts"]["marks"]["counts"]
    assert counts == {"seizure": 1, "after the recording": 1, "outside the recording": 1}


def test_a_seizure_after_the_end_may_follow_a_pause_of_unknown_length(listed, tmp_path):
    raw = make_raw(100, [], ch_names=["Cz"]).set_meas_date(NIGHT.replace(tzinfo=datetime.UTC))
    raw.set_annotations(mne.Annotations(50, 0, "boundary")).save(file := tmp_path / "a_eeg.fif")
    text = "start,end\n23:50:10,23:50:20\n"
    assert listed(text, file) == ([(10, 20)], "")
    with pytest.raises(ValueError, match="pause of unknown length"):
        listed(f"{text}23:52:00,23:52:10\n", file)


def test_a_patient_of_a_diary_whose_seizures_were_not_recorded(tmp_path):
    file = write_night(tmp_path / "bob" / "eeg.edf")
    text = "patient,start,duration\nann,2022-05-09 23:51:00,30\nbob,"
    (diary := tmp_path / "diary.csv").write_text(f"{text},\n")
    assert seizures_of(read_raw(file, annotations=diary)) == []
    diary.write_text(f"{text}2021-01-13 23:51:00,30\n")
    with pytest.raises(ValueError, match="rows='line!=3'"):
        read_raw(file, annotations=diary)
    assert seizures_of(read_raw(file, annotations=diary, rows="line!=3")) == []


def test_a_doubtful_row_by_the_clock_cannot_follow_a_pause_of_unknown_length(listed, tmp_path):
    raw = make_raw(100, [], ch_names=["Cz"]).set_meas_date(NIGHT.replace(tzinfo=datetime.UTC))
    raw.set_annotations(mne.Annotations(50, 0, "boundary")).save(file := tmp_path / "a_eeg.fif")
    with pytest.raises(ValueError, match="pause of unknown length"):
        listed("start,end,label\n23:50:10,23:50:20,sz\n23:51:10,23:51:20,possible sz\n", file)


def test_a_short_onset_mark_without_an_end_lies_in_no_pause(listed):
    seizures, said = listed("onset,duration,trial_type\n60,0.004,sz onset\n")
    assert (seizures, "1 seizure without an end" in said) == ([(60, 60)], True)


def test_a_lists_kind_of_time_does_not_apply_to_the_recordings_own_marks(tmp_path, night, listed):
    raw = read_raw(night).set_annotations(mne.Annotations([10], [20], ["seizure"]))
    raw.save(marked := tmp_path / "marked_raw.fif")
    assert listed("start,end\n23:52:00,23:52:30", marked, times="clock") == ([(120, 150)], "")
