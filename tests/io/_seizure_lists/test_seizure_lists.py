import datetime

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose

from sktqwt.datasets import make_raw
from sktqwt.exceptions import ReadingWarning
from sktqwt.io import read_raw, read_seizures, write_events
from tests.builders import EEG, seizures_of, write_edf, write_wfdb, write_workbook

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
        (TABLE.replace("\t20", "\t-20"), None, "line 2: this seizure ends before"),
        ("start;end\n1,200;1,300\n", None, "'1,200' may be 1200 or 1.2"),
        ("start,end\n00:00:10,00:00:30\n", None, "times='elapsed'"),
        ("start,end\n0:10,0:30\n", None, "times='elapsed'"),
        ("onset,duration,label\nn/a,20,sz\n", None, "line 2: this seizure has no onset"),
        ("start,end\n10,00:00:20\n", None, "mixes forms of time"),
        ("start_sample,end_sample\n10,20\n", None, "samples of an unknown rate"),
        ("onset,duration,description\n2020-01-01 10:00:40,9,sz\n", None, "start is unknown"),
        ("patient,start,end\na,1,5\nb,2,9\n", None, "choose a record among a, b"),
        ("file,start,end\na/r.edf,1,5\nb/r.edf,2,9\n", "r.edf", "could be any of them"),
        ("file,start,end\nr1.edf,1,5\n", "r2.edf", "does not list r2.edf"),
        (TABLE.replace("1100", "#REF!"), None, "line 4: onset is '#REF!'"),
        ("onset,duration,x\n1,5,a\n", None, "needs the columns"),
        (CLOCK_LIST + "Onset of another at 00.09.10", None, "line 12 is unclear"),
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


@pytest.mark.filterwarnings("ignore:.*no duration and no end")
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
        "20.000\t20.000\tsz\tn/a\tn/a\t2020-01-01 00:00:30\t70.00",
    ]


@pytest.mark.parametrize("dated", [False, True])
def test_a_copy_of_a_cropped_recordings_annotations_is_written_in_place(tmp_path, dated):
    raw = make_raw(100, [(50, 20)], ch_names=["Cz"])
    raw.set_meas_date(1e9 if dated else None).crop(tmin=30)
    copied = raw.annotations.copy()
    copied.append(raw.first_time + 60, 5, "seizure")
    write_events(tmp_path / "events.tsv", copied, raw)
    assert pairs(read_seizures(tmp_path / "events.tsv")) == [(20, 20), (60, 5)]


def test_the_length_is_rounded_as_in_references(tmp_path):
    write_events(tmp_path / "events.tsv", mne.Annotations([], [], []), 3599.996)
    (row,) = pd.read_csv(tmp_path / "events.tsv", sep="\t").itertuples()
    assert row.recordingDuration == row.duration == 3600


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("file,start,end,seizure_start,seizure_end\nr,0,600,10,30\n", [(10, 20)]),
        ("source,start,end\nq.edf,1,3\nr.edf,10,30\n", [(10, 20)]),
        ("start,end,seizure type\n10,30,CPS\n50,60,GTC\n", [(10, 20), (50, 10)]),
        ("start,end,comment\n10,30,seizure\n50,60,artifact\n", [(10, 20)]),
        ("sz start,sz end,background\n10,30,normal\n", [(10, 20)]),
        ("start,end,is_seizure\n0,10,0.0\n10,30,1.0\n30,40,\n", [(10, 20)]),
        ("onset,duration,trial_type,seizure_number,run\n10,20,sz,0,1\n50,9,rest,1,2\n", [(10, 20)]),
        ("tmin,tmax,label\nms,ms\n10000,30000,sz\n", [(10, 20)]),
        ("start (mm.ss),end (mm.ss)\n0.10,0.3\n", [(10, 20)]),
        ("Time,Annotation\n10,Seizure onset\n30,Seizure end\n", [(10, 20)]),
        ("10.0\t30.0\tseizure\n", [(10, 20)]),
        ("Start (s);End (s)\n10,5;30,5\n", [(10.5, 20)]),
        # One decimal mark makes numbers of all the cells.
        ("start;end\n1.200;1.300,5\n", [(1200, 100.5)]),
        (TABLE.replace("1100", "1,100"), [(10.5, 20), (1100, 3.25)]),
        (
            "Recording,SeizureOnset,SeizureOffset,Type\nr.edf,10,30,FIAS\n,50,60,GTC\n",
            [(10, 20), (50, 10)],
        ),
        ("file,start,end\nq.edf,1,3\nr.edf,,\n", []),
        ("file,start,end,seizure\nr,0,10,0\nr,10,30,1\n", [(10, 20)]),
        ("start,end,what\n0,10,background\n10,30,ictal\n", [(10, 20)]),
        ("onset_ms,duration_ms,label\n10000,20000,sz\n", [(10, 20)]),
        (
            "edf,recording start,seizure start,seizure end\nr,23:59:50,00:00:00,00:00:20\n",
            [(10, 20)],
        ),
        ("time,onset,annotation\nx,10,Seizure onset\nx,30,Seizure end\n", [(10, 20)]),
        ("onset\tduration\ttrial_type\n-5\t20\tseizure\nn/a\t1\tblink\n7\t0\tn/a\n", [(0, 15)]),
        ("onset\tduration\ttrial_type\tvalue\n10\t20\tComment\tseizure\n", [(10, 20)]),
        (
            "channel,start_time,stop_time,label\nF7-T3,10,25,fnsz\nT3-T5,12,30,fnsz\nFZ-CZ,0,99,bckg\n",
            [(10, 20)],
        ),
    ],
)
def test_sheets_as_labs_keep_them(read, text, expected):
    assert read(text, "study/r.edf") == expected


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        ("start,end,type\n10,30,B2\n", "'B2' may mean", []),
        ("start,end,type\n10,30,GTC\n50,60,focal?\n", r"'focal\?' may mean", [(10, 20)]),
        ("start,end,note\n10,30,asleep\n", "each is taken for a seizure", [(10, 20)]),
        ("onset,duration\n10,20\n", "each is taken for a seizure", [(10, 20)]),
        ("onset,duration,label\n-30,20,sz\n", "over before the recording starts", []),
        ("sz start,sz end,type\n10,30,focal?\n50,60,possible seizure\n", "may mean", []),
    ],
)
def test_a_guess_is_told(read, text, message, expected):
    with pytest.warns(ReadingWarning, match=message):
        assert read(text) == expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "start,end\n10:00:40,10:01:20\n",
        "start,end\n00:00:40,00:01:20\n",
        "start,end\n2020-01-01 10:00:40,2020-01-01 10:01:20\n",
        "date,start,end\n2020-01-01,10:00:40,10:01:20\n",
        "start_sample,end_sample\n4000,8000\n",
        "# orig_time : 2020-01-01 09:59:00\n# onset, duration, description\n100,40,seizure\n",
    ],
)
def test_times_are_placed_by_the_recording(tmp_path, text):
    (tmp_path / "list.csv").write_text(text)
    edf = write_edf(tmp_path / "r.edf", EEG)
    assert seizures_of(read_raw(edf, annotations=tmp_path / "list.csv")) == [(40, 80)]
    assert pairs(read_seizures(tmp_path / "list.csv", edf)) == [(40, 40)]


@pytest.mark.filterwarnings("ignore:.*has a pause")
def test_times_of_day_skip_a_pause_and_seconds_need_to_be_explained(tmp_path):
    edf, sheet = write_edf(tmp_path / "r.edf", EEG, pause=(20, 30)), tmp_path / "list.csv"
    sheet.write_text("start,end\n10:01:10,10:01:50\n")
    assert seizures_of(read_raw(edf, annotations=sheet)) == [(40, 80)]
    sheet.write_text("start,end\n40,80\n")
    with pytest.raises(ValueError, match=r"at 20 to 50 s.*stored signal, they are at 40 to 80 s"):
        read_raw(edf, annotations=sheet)
    assert seizures_of(read_raw(edf, annotations=sheet, times="stored")) == [(40, 80)]
    write_events(sheet := tmp_path / "ours.tsv", mne.Annotations(40, 40, "seizure"), 120)
    assert seizures_of(read_raw(edf, annotations=sheet)) == [(40, 80)]


def test_a_list_is_trusted_over_an_anonymised_header(tmp_path):
    (tmp_path / "list.txt").write_text(CLOCK_LIST.replace("00.30.00", "23.32.00").split("\n\n")[0])
    with pytest.warns(ReadingWarning, match="list's own start fits better"):
        raw = read_raw(write_edf(tmp_path / "p_01.edf", EEG), annotations=tmp_path / "list.txt")
    assert seizures_of(raw) == [(10, 30)]


@pytest.mark.parametrize(
    ("listed", "record"),
    [("PNO6-1.edf", "PN06-1"), ("PN01.edf", "PN01-1"), ("PN11-.edf", "PN11-1")],
)
def test_sienas_misspelt_names(read, listed, record):
    text = CLOCK_LIST.replace("p_01.edf", listed) + "File name: PN99-2.edf\n"
    with pytest.warns(ReadingWarning, match=f"{listed} is taken to be"):
        assert len(read(text, record)) == 2
    with pytest.raises(ValueError, match="does not list"):
        read(text, record[:-1] + "2")


def test_a_workbook_with_a_sheet_for_each_recording(tmp_path):
    clock = [datetime.time(10, 0, 40), datetime.time(10, 1, 20)]
    sheets = {
        "notes": [["by the ward"]],
        "q": [["start", "end"], [1, 5]],
        "r": [["Seizures"], ["start", "end"], clock],
    }
    book = write_workbook(tmp_path / "list.xlsx", sheets)
    assert seizures_of(read_raw(write_edf(tmp_path / "r.edf", EEG), annotations=book)) == [(40, 80)]


def test_a_list_beside_the_recording_is_pointed_out_only_if_it_names_it(tmp_path, recwarn):
    (tmp_path / "p-summary.txt").write_text(SUMMARY)
    read_raw(write_edf(tmp_path / "p_0.edf", EEG))
    assert not recwarn.list
    with pytest.warns(ReadingWarning, match=r"p-summary\.txt lies beside"):
        read_raw(write_edf(tmp_path / "p_01.edf", EEG))


def test_a_sidecar_that_is_damaged_or_disagrees_is_told(tmp_path):
    edf = write_edf(tmp_path / "r.edf", EEG, [(40, 40, "seizure")])
    (tmp_path / "r_events.tsv").write_text("junk")
    with pytest.warns(ReadingWarning, match="are not read"):
        assert seizures_of(read_raw(edf)) == [(40, 80)]
    (tmp_path / "r_events.tsv").write_text("onset\tduration\teventType\n5\t10\tsz\n")
    with pytest.warns(ReadingWarning, match="seizure at 40 s that r_events.tsv lacks"):
        assert seizures_of(read_raw(edf)) == [(5, 15)]
    assert seizures_of(read_raw(edf, annotations=False)) == [(40, 80)]
    assert seizures_of(read_raw(edf, annotations=edf)) == [(40, 80)]
    assert seizures_of(read_raw(edf, annotations=mne.Annotations(1, 2, "sz"))) == [(1, 3)]


SPANS = st.lists(st.integers(0, 10**6), min_size=2, max_size=8, unique=True).map(
    lambda ends: np.sort(ends)[: len(ends) // 2 * 2].reshape(-1, 2) * 2.0
)


@given(spans=SPANS, form=st.sampled_from(["txt", "csv", "fif", "xlsx", "seizures", "marks"]))
def test_every_form_of_list_reads_back(tmp_path_factory, spans, form):
    path = tmp_path_factory.mktemp("lists") / f"list-annot.{form}"
    if form == "seizures":
        write_wfdb(path, spans, 256)
    elif form == "xlsx":
        write_workbook(path, {"a": [["from", "to"], *spans.tolist()]})
    elif form == "marks":
        rows = "".join(f"{a}\tn/a\tsz onset\n{b}\t0\tsz offset\n" for a, b in spans)
        path.write_text(f"onset\tduration\ttrial_type\n{rows}")
    else:
        mne.Annotations(spans[:, 0], np.diff(spans)[:, 0], "seizure").save(path)
    assert_allclose(np.cumsum(pairs(read_seizures(path)), axis=1), spans)


@pytest.mark.parametrize(
    ("name", "text"),
    [("r_seizures.txt", "40 80"), ("r_a1.tsv", TABLE), ("seizures.csv", "start,end\n1,2")],
)
def test_any_other_annotation_file_beside_it_is_pointed_out(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.warns(ReadingWarning, match=f"{name} lies beside"):
        read_raw(write_edf(tmp_path / "r.edf", EEG))
