"""Recordings as acquisition programs, MATLAB and other toolboxes export them."""

import warnings

import h5py
import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from sktqwt._recordings import bad_spans, eeg_channels
from sktqwt.exceptions import ReadingWarning
from sktqwt.io import read_raw, read_segments, read_signals
from tests.builders import noise, seizures_of, write_table, write_workbook

pytestmark = pytest.mark.filterwarnings("error::sktqwt.exceptions.ReadingWarning")
N = 600
X, ROWS = noise(14, N).round(2), np.arange(N)
SENSORS = (0.3 + noise(3, N, seed=1) / 2000).round(3)
EMOTIV = ["AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4"]
MUSE = ["TP9", "AF7", "AF8", "TP10"]
OPENBCI = ["%OpenBCI Raw EXG Data", "%Number of channels = 8", "%Sample Rate = 250 Hz"]
BIOPAC = ["demo.acq", "10 msec/sample", "2 channels", "EEG left", "mV", "EEG right", "mV"]
STAMPS = pd.date_range("2020-01-01 10:00", periods=N, freq="3906250ns").astype(str).str[:23]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "export.csv"


def check(raw, names, sfreq, microvolts=None):
    assert (eeg_channels(raw.info), raw.info["sfreq"]) == (names, sfreq)
    assert_allclose(
        1e6 * raw.get_data(names), X[: len(names)] if microvolts is None else microvolts, atol=1e-6
    )


EXPORTS = {
    "OpenBCI": (
        [
            *OPENBCI,
            ", ".join(
                [
                    "Sample Index",
                    *(f"EXG Channel {k}" for k in range(8)),
                    "Accel Channel 0",
                    "Other",
                    "Analog Channel 0",
                    "Timestamp",
                    "Marker Channel",
                    "Timestamp (Formatted)",
                ]
            ),
        ],
        [
            ROWS % 256,
            *X[:8],
            SENSORS[0],
            0 * ROWS,
            0 * ROWS,
            [f"{1.6e9 + k / 250:.3f}" for k in ROWS],
            0 * ROWS,
            [f"12:26:{40 + k / 250:.3f}" for k in ROWS],
        ],
        ", ",
        [f"EXG Channel {k}" for k in range(8)],
        250,
    ),
    "EmotivPRO": (
        [
            "title:demo, sampling rate:eeg_128;mot_64, samples:600",
            ",".join(
                [
                    "Timestamp,EEG.Counter,EEG.Interpolated",
                    *(f"EEG.{n}" for n in EMOTIV),
                    "EEG.RawCq,EEG.Battery,CQ.AF3",
                ]
            ),
        ],
        [
            [f"{1.6e9 + k / 128:.6f}" for k in ROWS],
            ROWS % 128,
            0 * ROWS,
            *X,
            ROWS % 7,
            0 * ROWS + 4,
            ROWS % 3,
        ],
        ",",
        [f"EEG.{n}" for n in EMOTIV],
        128,
    ),
    "Emotiv TestBench": (
        [f"sampling:128, labels:COUNTER INTERPOLATED {' '.join(EMOTIV)} GYROX, chan:17"],
        [ROWS % 128, 0 * ROWS, *X, 1600 + ROWS % 9],
        ", ",
        EMOTIV,
        128,
    ),
    "Mind Monitor": (
        [
            ",".join(
                [
                    "TimeStamp",
                    *(f"{kind}_{n}" for kind in ("Delta", "RAW") for n in MUSE),
                    "Gyro_X,HeadBandOn,Battery,Elements",
                ]
            )
        ],
        [STAMPS, *X[4:8], *X[:4], SENSORS[0], 0 * ROWS + 1, 0 * ROWS + 80],
        ",",
        [f"RAW_{n}" for n in MUSE],
        256,
    ),
    "an empty last column": (
        ["time,C3 (mV),C4 (mV),ECG (mV),Comment"],
        [ROWS / 100, *X[:3] / 1000, [""] * N],
        ",",
        ["C3", "C4"],
        100,
    ),
    "LabChart": (
        [
            "Interval=\t0.01 s",
            "TimeFormat=\tStartOfBlock",
            "ChannelTitle=\tEEG left\tEEG right",
            "Range=\t2.000 mV\t2.000 mV",
            "UnitName=\tmV\tmV",
        ],
        [ROWS / 100, *X[:2] / 1000],
        "\t",
        ["EEG left", "EEG right"],
        100,
    ),
    "PhysioNet": (
        ["'Elapsed time','FP1-F7','F7-T7'", "'hh:mm:ss.mmm','uV','uV'"],
        [[f"'0:{k / 100:06.3f}'" for k in ROWS], *X[:2]],
        ",",
        ["FP1-F7", "F7-T7"],
        100,
    ),
    "BIOPAC": (
        [*BIOPAC, "min\tCH1\tCH2\t", f"\t{N}\t{N}\t"],
        [(ROWS / 6000).round(7), *X[:2] / 1000],
        "\t",
        ["EEG left", "EEG right"],
        100,
    ),
    "BIOPAC without times": (
        [*BIOPAC, "CH1\tCH2\t", f"{N}\t{N}\t"],
        X[:2] / 1000,
        "\t",
        ["EEG left", "EEG right"],
        100,
    ),
    "OpenViBE": (
        ["Time:128Hz,Epoch,C3,C4,Event Id"],
        [ROWS / 128, ROWS // 32, *X[:2], [""] * N],
        ",",
        ["C3", "C4"],
        128,
    ),
    "settings above": (
        [
            "Time: 10:30:00",
            "Accel sample rate: 25 Hz",
            "Sample rate: 1,024 Hz",
            "Units: mV",
            '"C3", "C4"',
        ],
        X[:2] / 1000,
        " ",
        ["C3", "C4"],
        1024,
    ),
    "labels that are mostly none": (
        ["time_us,C3,C4,note"],
        [ROWS * 4000, *X[:2], ["blink"] + ["none"] * (N - 1)],
        ",",
        ["C3", "C4"],
        250,
    ),
    "units after spaces": (["# fs = 256", "C3 [mV] C4 [mV]"], X[:2] / 1000, " ", ["C3", "C4"], 256),
    "a channel in each row": (
        ["Sampling frequency (Hz): 200"],
        [["C3", "C4"], *X[:2].T],
        ",",
        ["C3", "C4"],
        200,
    ),
}


@pytest.mark.parametrize("program", EXPORTS)
def test_text_exports_need_no_options(path, program):
    heading, columns, delimiter, names, sfreq = EXPORTS[program]
    check(read_raw(write_table(path, heading, columns, delimiter)), names, sfreq)


def test_rows_of_events_are_no_samples(path):
    heading, columns, _, names, _ = EXPORTS["Mind Monitor"]
    lines = write_table(path, heading, columns).read_text().split("\n")
    lines.insert(257, STAMPS[256] + "," * 12 + "/muse/elements/blink")
    path.write_text("\n".join(lines))
    check(raw := read_raw(path, 256), names, 256)
    assert [(a["onset"], a["description"]) for a in raw.annotations] == [
        (1, "/muse/elements/blink")
    ]


@pytest.mark.parametrize("heading", [OPENBCI, []])
def test_the_packets_of_a_device_without_a_header(path, heading):
    stamps = [f"{1.6e9 + k // 10 * 0.04:.3f}" for k in ROWS]
    write_table(
        path, heading, [ROWS % 256, *X[:8], *SENSORS, 0 * ROWS + 192, stamps, 0 * ROWS], "\t"
    )
    with pytest.warns(ReadingWarning, match="left out.*ch8, ch9, ch10"):
        check(read_raw(path, 250), [f"ch{k}" for k in range(8)], 250)
    check(read_raw(path, 250, picks=[0, 1]), ["ch0", "ch1"], 250)


def test_a_label_column_is_no_channel(path):
    columns = [ROWS / 100, *X[:2], (ROWS // 200 == 1).astype(int)]
    with pytest.warns(ReadingWarning, match="labels 0, 1.*seizure_labels="):
        raw = read_raw(write_table(path, ["time,ch1,ch2,label"], columns))
    assert (raw.ch_names, seizures_of(raw)) == (["ch1", "ch2"], [])
    assert seizures_of(read_raw(path, seizure_labels=1)) == [(2, 4)]
    assert seizures_of(read_raw(write_table(path, ["time,x,y,is_seizure"], columns))) == [(2, 4)]


@pytest.mark.parametrize(
    ("name", "clock", "told"),
    [
        ("time", ROWS / 100 + 30 * (ROWS >= 200), "at 2 s for 30 s"),
        ("time", ROWS % 200 / 100, "at 2 s, 4 s"),
        ("time", ROWS / 100 + 5 * (ROWS // 50) * (ROWS >= 200), "at 2 s for 20 s, 2.5 s for 5 s"),
        ("sample", ROWS + 50 * (ROWS >= 200), "at 2 s for 0.5 s"),
        ("timestamp", 1.6e12 + 100 * (ROWS // 10) + 9000 * (ROWS >= 200), "at 2 s for 9"),
    ],
)
def test_a_jump_in_the_clock_is_a_pause(path, name, clock, told):
    write_table(path, [f"{name},C3,C4"], [[f"{time:.2f}" for time in clock], *X[:2]])
    with pytest.warns(ReadingWarning, match=f"pause {told}"):
        check(raw := read_raw(path, 100), ["C3", "C4"], 100)
    assert bad_spans(raw)[0].tolist() == [2, 2]


def test_late_packets_are_no_pause(path, rng):
    arrivals = np.maximum.accumulate(np.repeat(ROWS[::10] / 100 + rng.exponential(0.1, 60), 10))
    write_table(path, ["time (s),C3,C4"], [arrivals.round(3), *X[:2]])
    check(read_raw(path, 100), ["C3", "C4"], 100)
    with pytest.raises(ValueError, match="uneven times suggest about"):
        read_raw(path)
    with pytest.warns(ReadingWarning, match="rows a second"):
        read_raw(path, 256)


def test_values_too_small_for_microvolts_are_refused(path):
    with pytest.raises(ValueError, match=r"too small.*units="):
        read_raw(write_table(path, ["C3,C4"], X[:2] / 1e6), 100)
    check(read_raw(path, 100, units="V"), ["C3", "C4"], 100)


SEGMENTS, CLASSES = noise(40, 178).round(), np.arange(40) % 5 + 1


@pytest.mark.parametrize(
    ("heading", "columns"),
    [
        (
            ["Unnamed," + ",".join(f"X{k + 1}" for k in range(178)) + ",y"],
            [[f"X{k}.V1" for k in range(40)], *SEGMENTS.T, CLASSES],
        ),
        (["," + ",".join(map(str, range(179)))], [range(40), *SEGMENTS.T, CLASSES]),
        ([], [*SEGMENTS.T, CLASSES]),
        ([], [CLASSES, *SEGMENTS.T]),
        ([], [range(40), *SEGMENTS.T, CLASSES]),
        ([",".join(f"eeg_{k}" for k in range(178)) + ",label"], [*SEGMENTS.T, CLASSES]),
    ],
)
def test_a_table_of_segments_is_never_channels(path, heading, columns):
    data, labels = read_segments(write_table(path, heading, columns))
    assert_array_equal(data[:, 0], SEGMENTS)
    assert_array_equal(labels, CLASSES)
    with pytest.warns(ReadingWarning, match="segments, not channels"):
        assert_array_equal(read_signals(path), SEGMENTS)
    with warnings.catch_warnings(action="ignore"):
        raw = read_raw(path, 89, seizure_labels="1")
    assert (len(raw.ch_names), len(bad_spans(raw)), seizures_of(raw)[1]) == (1, 39, (10, 12))


def test_many_numbered_channels_with_a_label_are_no_segments(path):
    signals = noise(80, 200)
    write_table(path, [",".join(f"X{k}" for k in range(80)) + ",y"], [*signals, ROWS[:200] // 99])
    assert_allclose(read_signals(path), signals)
    with pytest.raises(ValueError, match="continuous recording"):
        read_segments(path)


@pytest.mark.parametrize("shape", [(40, 178), (40, 2, 89)])
def test_segments_in_arrays(tmp_path, shape):
    np.savez(tmp_path / "a.npz", X=SEGMENTS.reshape(shape), y=CLASSES)
    savemat(tmp_path / "a.mat", {"X": SEGMENTS.reshape(shape), "labels": CLASSES})
    np.savez(tmp_path / "b.npz", X_train=SEGMENTS.reshape(shape), y_train=np.eye(6)[CLASSES])
    for name in ("a.npz", "a.mat", "b.npz"):
        data, labels = read_segments(tmp_path / name)
        assert_array_equal(data, SEGMENTS.reshape(40, -1, shape[-1]))
        assert_array_equal(labels, CLASSES)


CELLS = np.array(["C3", "C4", "ECG"], dtype=object)


@pytest.mark.parametrize(
    ("content", "variable", "sfreq"),
    [
        ({"data": X[:3], "fs": 100, "labels": CELLS}, None, 100),
        ({"freq": 10, "data": X[:4], "fs": 100, "labels": ["C3", "C4", "-", "-"]}, None, 100),
        (
            {
                "data": X[:2].T / 1000,
                "isi": 10,
                "isi_units": "ms",
                "units": ["mV"] * 2,
                "labels": ["C3", "C4"],
            },
            None,
            100,
        ),
        (
            {"clip": {"data": X[:3], "sampling_frequency": 399.61, "channels": CELLS}},
            "clip",
            399.61,
        ),
        ({"a": {"data": X[3:6], "fs": 1}, "b": {"data": X[:3], "fs": 50, "label": CELLS}}, "b", 50),
        (
            {
                "EEG": {
                    "data": X[:3],
                    "srate": 128,
                    "times": ROWS * 7.8125,
                    "chanlocs": [{"labels": n} for n in CELLS],
                }
            },
            None,
            128,
        ),
    ],
)
def test_matlab_variables_and_structs(tmp_path, content, variable, sfreq):
    savemat(tmp_path / "eeg.mat", content)
    check(read_raw(tmp_path / "eeg.mat", variable=variable), ["C3", "C4"], sfreq)


def write_v73(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["data"], file["fs"] = X[:3].T, [[100.0]]
        file["labels"] = np.array([list(map(ord, name.ljust(3))) for name in CELLS], np.uint16).T
        file["labels"].attrs["MATLAB_class"] = np.bytes_("char")
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def test_v73_npz_and_xlsx(tmp_path):
    check(read_raw(write_v73(tmp_path / "eeg.mat")), ["C3", "C4"], 100)
    np.savez(tmp_path / "eeg.npz", data=X[:3], sfreq=100, ch_names=CELLS.astype(str))
    check(read_raw(tmp_path / "eeg.npz"), ["C3", "C4"], 100)
    write_workbook(tmp_path / "eeg.xlsx", {"a": [["C3", "C4"], *X[:2].T.tolist()]})
    check(read_raw(tmp_path / "eeg.xlsx", 100), ["C3", "C4"], 100)


@pytest.mark.parametrize(
    ("name", "cure"),
    [
        ("eeg.set", "export it as EDF"),
        ("eeg.xls", "Save it as CSV"),
        ("eeg.edf.gz", "Unpack it"),
        ("eeg.fdt", r"Put its \.set file beside it"),
        ("eeg.xyz", "save it as CSV; else export it as EDF"),
        ("eeg.dat", "export it as CSV or EDF"),
    ],
)
def test_a_refusal_names_a_cure(tmp_path, name, cure):
    with pytest.raises(ValueError, match=cure):
        read_raw(write_v73(tmp_path / name))


def test_a_folder_format_goes_to_mne(tmp_path, monkeypatch):
    (folder := tmp_path / "night.mff").mkdir()
    with pytest.raises(ValueError, match=r"night\.mff cannot be read as a recording"):
        read_raw(folder)
    raw = mne.io.RawArray(X[:2] / 1e6, mne.create_info(["C3", "C4"], 100, "eeg"))
    monkeypatch.setattr(mne.io, "read_raw", lambda file, **_: {folder: raw}[file])
    check(read_raw(folder), ["C3", "C4"], 100)


def write_samples(path):
    path.write_bytes(np.rint(10 * X[:2].T).astype("<i2").tobytes(order="C"))


def test_brainvision(tmp_path):
    write_samples(tmp_path / "bv.eeg")
    (tmp_path / "bv.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        "DataFile=bv.eeg\nMarkerFile=bv.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        "NumberOfChannels=2\nSamplingInterval=10000\n[Binary Infos]\nBinaryFormat=INT_16\n"
        "[Channel Infos]\nCh1=C3,,0.1,µV\nCh2=C4,,0.1,µV\n",
        "utf-8",
    )
    (tmp_path / "bv.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\nDataFile=bv.eeg\n"
        "[Marker Infos]\nMk1=New Segment,,1,1,0\nMk2=Comment,seizure,1,300,0\n"
    )
    assert seizures_of(read_raw(tmp_path / "bv.vhdr")) == [(0, 3)]
    with (tmp_path / "bv.vmrk").open("a") as markers:
        markers.write("Mk3=New Segment,,401,1,0\n")
    with pytest.warns(ReadingWarning, match=r"through bv\.vhdr|pause at 4 s"):
        assert bad_spans(read_raw(tmp_path / "bv.eeg")).tolist() == [[4, 4]]


def test_persyst(tmp_path, capsys):
    write_samples(tmp_path / "p.dat")
    (tmp_path / "p.lay").write_text(
        "[FileInfo]\nFile=p.dat\nFileType=Interleaved\nSamplingRate=100\nHeaderLength=0\n"
        "Calibration=0.1\nWaveformCount=2\nDataType=0\n[Patient]\nFirst=\nLast=\nSex=\nHand=\nID=\n"
        "BirthDate=//\nTestDate=2020.01.01\nTestTime=10:00:00\n[ChannelMap]\nC3-Ref=1\nC4-Ref=2\n"
        "[Comments]\n3.000,2.0,0,65543,seizure\n[SampleTimes]\n0=86000.000\n200=202.000\n"
    )
    with pytest.warns(ReadingWarning, match=r"through p\.lay|pause at 2 s for 600 s") as caught:
        raw = read_raw(tmp_path / "p.dat")
    assert (len(caught), seizures_of(raw), bad_spans(raw).tolist()) == (2, [(3, 5)], [[2, 2]])
    assert not capsys.readouterr().out


def test_segments_whose_columns_are_sorted_as_text_and_have_several_labels(path):
    table = pd.DataFrame(SEGMENTS).add_prefix("X").assign(seizure=CLASSES % 2, state="awake")
    table.sort_index(axis=1).to_csv(path)
    data, labels = read_segments(path)
    assert_array_equal(data[:, 0], SEGMENTS)
    assert_array_equal(labels, CLASSES % 2)


def test_a_split_gets_its_own_labels_and_segments_may_lie_in_columns(tmp_path):
    splits = {"X_train": SEGMENTS, "y_train": CLASSES, "X_test": SEGMENTS.T, "y_test": -CLASSES}
    np.savez(tmp_path / "a.npz", **splits)
    data, labels = read_segments(tmp_path / "a.npz", variable="X_test")
    assert_array_equal(data[:, 0], SEGMENTS)
    assert_array_equal(labels, -CLASSES)


@pytest.mark.parametrize("jitter", [0, 0.003])
def test_a_short_pause_in_a_variable_of_times(tmp_path, rng, jitter):
    times = ROWS / 100 + 0.9 * (ROWS >= 200) + rng.uniform(0, jitter, N)
    np.savez(tmp_path / "a.npz", data=X[:2], fs=100, times=times)
    with pytest.warns(ReadingWarning, match="pause at 2 s"):
        assert bad_spans(read_raw(tmp_path / "a.npz")).tolist() == [[2, 2]]


def test_stamps_microseconds_apart_within_packets_give_no_rate_and_no_pause(path):
    stamps = [f"{1.6e9 + k // 50 * 0.2 + k % 50 * 2e-5:.6f}" for k in range(3000)]
    raw = read_raw(write_table(path, ["timestamp,C3"], [stamps, noise(1, 3000)[0]]), 250)
    assert (raw.n_times, len(bad_spans(raw))) == (3000, 0)


def test_pauses_at_a_rate_whose_steps_are_as_short_as_those_within_packets(path):
    times = [f"{time:.4f}" for time in ROWS / 10000 + 3 * (ROWS // 100)]
    with pytest.warns(ReadingWarning, match="pause at 0.01 s for 3 s"):
        raw = read_raw(write_table(path, ["time (s),C3"], [times, X[0]]))
    assert (raw.info["sfreq"], len(bad_spans(raw))) == (10000, 5)
