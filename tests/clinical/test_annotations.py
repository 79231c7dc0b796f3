import datetime

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose

from sktqwt.clinical import read_seizures, score_events, write_events
from sktqwt.datasets import make_raw

TABLE = "onset\tduration\teventType\n10.5\t20\tsz_foc\n50\tn/a\timpd\n1100\t3.25\tSZ\n"
SUMMARY = """File Name: p_01.edf
File Start Time: 23:30:00
File End Time: 24:30:00
Number of Seizures in File: 2
Seizure 1 Start Time: 10 seconds
Seizure 1 End Time: 30 seconds
Seizure 2 Start Time:  1900 seconds
Seizure 2 End Time: 1960 seconds

File Name: p_02.edf
Number of Seizures in File: 0
"""
CLOCK_LIST = """Seizure n 1 (in sleep):
File name: p_01.edf
Registration start time: 23.30.00
Registration end time: 00.30.00
Seizure start time: 23.30.10
Seizure end time:23:30.30

Seizure n 2
File name: p_01.edf
Start time: 00.01.40 (clinical onset)
End time: 00.02.40
"""


def pairs(annotations):
    return list(zip(annotations.onset.tolist(), annotations.duration.tolist(), strict=True))


@pytest.fixture
def read(tmp_path):
    def read(text, record=None, encoding="utf-8"):
        (tmp_path / "list").write_bytes(text.encode(encoding))
        return pairs(read_seizures(tmp_path / "list", record))

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "Événements\r\n\r\n" + TABLE.replace("\n", "\t\r\n\r\n"),
        TABLE.replace("\t", ";").replace(".", ","),
        TABLE.replace("\t", " , ").replace("eventType", "Trial_Type"),
        TABLE.replace("\t", "   "),
    ],
)
def test_tables_as_people_save_them(read, text, encoding):
    assert read(text, encoding=encoding) == [(10.5, 20), (1100, 3.25)]


@pytest.mark.parametrize("text", [SUMMARY, CLOCK_LIST])
def test_lists_in_seconds_and_by_the_clock_across_midnight(read, text):
    assert read(text, "some/folder/P_01.EDF", "utf-16") == [(10, 20), (1900, 60)]


@pytest.mark.parametrize(
    ("text", "record", "message"),
    [
        (SUMMARY, None, "choose a record among p_01.edf, p_02.edf"),
        (SUMMARY, "p_03", "does not list p_03"),
        (SUMMARY.replace("File: 2", "File: 3"), "p_01", "announces 3"),
        (SUMMARY.replace("30 seconds", "5 seconds"), "p_01", "line 6: this seizure ends before"),
        (CLOCK_LIST.replace("End time: 00.02.40", ""), None, "no end time"),
        (TABLE.replace("\t20", "\tn/a"), None, "line 2: duration is 'n/a'"),
        (TABLE.replace("1100", "1,100"), None, "line 4: onset '1,100' is ambiguous"),
        (TABLE.replace("1100", "#REF!"), None, "line 4: onset is '#REF!'"),
        (TABLE.replace("eventType", "x"), None, "needs the columns"),
        ("", None, "not a seizure list"),
    ],
)
def test_doubtful_files_are_refused(read, text, record, message):
    with pytest.raises(ValueError, match=message):
        read(text, record)


def test_the_public_files(data_path):
    def read(name, record=None):
        return pairs(read_seizures(data_path / "annotations" / name, record))

    assert read("chb01-summary.txt", "chb01_03") == [(2996, 40)]
    assert read("chb01-summary.txt", "chb01_01") == []
    assert read("chb06-summary.txt", "chb06_18") == [(7799, 12)]
    assert read("Seizures-list-PN16.txt", "PN16-2") == [(8574, 107)]
    assert read("sub-001_ses-01_task-szMonitoring_run-01_events.tsv") == []
    assert read("sub-001_ses-01_task-szMonitoring_run-03_events.tsv") == [(57975, 72)]
    assert len(read("szcore_spec_example_events.tsv")) == 3
    with pytest.warns(UserWarning, match="after the recording does"):
        assert read("Seizures-list-PN00.txt", "PN00-3") == [(765, 1724)]


@given(
    st.lists(
        st.tuples(st.floats(0, 9e4), st.floats(0, 900)), max_size=5, unique_by=lambda e: int(e[0])
    )
)
def test_what_is_written_reads_back(tmp_path_factory, events):
    path = tmp_path_factory.mktemp("events") / "events.tsv"
    written = mne.Annotations(*np.reshape(events, (-1, 2)).T, "Seizure")
    write_events(path, written, 1e5)
    assert_allclose(pairs(read_seizures(path)), pairs(written), atol=1e-3)
    assert list(pd.read_csv(path, sep="\t")["eventType"]) == (["sz"] * len(events) or ["bckg"])


def test_written_times_count_from_the_first_sample(tmp_path):
    raw = make_raw(100, [(50, 20)], ch_names=["Cz"])
    raw.set_meas_date(datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)).crop(tmin=30)
    write_events(tmp_path / "events.tsv", raw.annotations.copy(), raw)
    assert (tmp_path / "events.tsv").read_text().splitlines() == [
        "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration",
        "20.000\t20.000\tsz\tn/a\tn/a\t2020-01-01 00:00:30\t70.000",
    ]


def test_event_scores_of_a_case_worked_by_hand():
    reference = mne.Annotations([1000, 2000, 3000, 4000], 40, ["sz", "sz", "sz", "impd"])
    # Early but tolerated, too late, and two false ones close enough to merge.
    detected = mne.Annotations([975, 2101, 4000, 4050], 10, "seizure")
    scores = score_events(reference, detected, 43200)
    assert [scores[key] for key in ("sensitivity", "precision", "f1")] == pytest.approx([1 / 3] * 3)
    assert scores["false_alarms_per_24h"] == 4
    nothing = mne.Annotations([], [], [])
    assert np.isnan(score_events(nothing, nothing, 60)["sensitivity"])
    with pytest.raises(ValueError, match="recording lasts 60 s"):
        score_events(reference, nothing, 60)


def test_a_reference_from_a_cropped_undated_recording():
    raw = make_raw(600, [(300, 40)], ch_names=["Cz"]).crop(200)
    found = mne.Annotations(100, 40, "seizure")
    assert (
        score_events(raw, found, raw)["f1"] == score_events(raw.annotations, found, raw)["f1"] == 1
    )
    with pytest.warns(UserWarning, match="pass that Raw"):
        score_events(raw.annotations.copy(), found, raw)
