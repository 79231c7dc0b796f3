"""A seizure that only an unread list or variable has is never background."""

import numpy as np
import pytest

from sktqwt.datasets import load_study
from sktqwt.exceptions import ReadingWarning
from sktqwt.io import read_raw
from tests.builders import left_out_of, noise, seizures_of, write_night

pytestmark = pytest.mark.filterwarnings("error")


def test_only_the_seizures_that_the_recording_lacks_are_left_out(tmp_path):
    file = write_night(tmp_path / "night.edf", events=[(100, 40, "seizure")])
    (sheet := tmp_path / "night_seizures.csv").write_text("start,end\n101,139\n")
    assert (seizures_of(raw := read_raw(file)), left_out_of(raw)) == ([(100, 140)], [])
    sheet.write_text("start,end\n101,139\n500,530\n")
    with pytest.warns(ReadingWarning, match=r"night_seizures\.csv lies beside"):
        raw = read_raw(file)
    assert (seizures_of(raw), left_out_of(raw)) == ([(100, 140)], [(500, 530)])


def test_a_list_that_gives_the_recording_no_seizure_is_no_doubt(tmp_path, night):
    (tmp_path / "seizures.csv").write_text("file,start,end\nday.edf,1,9\nnight.edf,,\n")
    assert left_out_of(read_raw(night)) == []


def test_annotations_that_cannot_be_read_leave_no_background(tmp_path):
    file = write_night(tmp_path / "ann" / "night.edf")
    file.with_suffix(".evt").write_bytes(bytes(range(200)))
    with pytest.warns(ReadingWarning, match=r"night\.evt lies beside"):
        assert left_out_of(read_raw(file)) == [(0, 900)]
    with pytest.raises(ValueError, match=r"night\.evt lies beside"):
        load_study(tmp_path)
    assert left_out_of(read_raw(file, annotations=False)) == []


def test_a_variable_that_mentions_a_seizure_leaves_no_background(tmp_path):
    np.savez(file := tmp_path / "a.npz", data=noise(2, 2000), fs=100, events=["rest", "seizure"])
    with pytest.warns(ReadingWarning, match="in the variable events"):
        assert left_out_of(read_raw(file)) == [(0, 20)]
    (sheet := tmp_path / "list.csv").write_text("start,end\n5,9\n")
    assert (seizures_of(raw := read_raw(file, annotations=sheet)), left_out_of(raw)) == (
        [(5, 9)],
        [],
    )


@pytest.mark.parametrize(
    "text",
    [
        "start,end,stage\n0,900,N2",
        "onset,duration,probability\n0,8,0.3",
        "onset,duration,seizure,a__b\n0,8,0,1\n8,8,0,2",
    ],
)
def test_a_table_of_stages_or_windows_is_no_list(tmp_path, night, text):
    (tmp_path / "night_table.csv").write_text(text)
    assert left_out_of(read_raw(night)) == []


def test_a_list_that_needs_an_option_is_noticed(tmp_path, night):
    write_night(tmp_path / "day.edf")
    (tmp_path / "diary.csv").write_text("start_1,end_1,start_2,end_2\n10,15,60,70")
    with pytest.warns(ReadingWarning, match=r"diary\.csv lies beside"):
        assert left_out_of(read_raw(night)) == [(0, 900)]


def test_annotations_that_cannot_be_read_may_add_to_the_recordings_own(tmp_path):
    file = write_night(tmp_path / "night.edf", events=[(100, 40, "seizure")])
    file.with_suffix(".evt").write_bytes(bytes(range(200)))
    with pytest.warns(ReadingWarning, match=r"night\.evt lies beside"):
        raw = read_raw(file)
    assert (seizures_of(raw), left_out_of(raw)) == ([(100, 140)], [(0, 100), (140, 900)])
