"""Amplifiers' own formats, where MNE or another library reads them with a gap."""

import datetime
import json
import pickle
import struct
import subprocess
import sys

import h5py
import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

from sktqwt._core import collect_warnings
from sktqwt._recordings import eeg_channels, pauses_of
from sktqwt.exceptions import ReadingWarning
from sktqwt.io import find_recordings, inspect_recording, read_raw
from tests import device_builders as devices
from tests.builders import NIGHT, noise, seizures_of

NAMES = ["Fp1", "C3", "C4", "Cz"]
SIGNALS = (10 * noise(4, 12000)).round()
LOCAL = NIGHT.replace(tzinfo=datetime.timezone(datetime.timedelta(hours=2)))
BY_THE_CLOCK = "start,end\n23:51:00,23:51:20\n"


def test_nihon_kohdens_midline_is_eeg(tmp_path):
    file = devices.write_nihon_kohden(tmp_path / "a.EEG", [16, 17, 18, 42], SIGNALS)
    raw = read_raw(file)
    assert (eeg_channels(raw.info), raw.ch_names[3]) == (["FZ", "CZ", "PZ"], "DC01")
    assert_allclose(raw.get_data()[:3] * 1e6, SIGNALS[:3] * 100 / 1024, atol=0.01)


@pytest.mark.parametrize(("stamp", "length"), [("20220509235530000000", 300), ("0" * 20, None)])
def test_the_length_of_a_brainvision_pause(tmp_path, listed, stamp, length):
    marks = ["New Segment,,1,1,0,20220509235000000000", f"New Segment,,3001,1,0,{stamp}"]
    file = devices.write_brainvision(tmp_path / "a.vhdr", NAMES, SIGNALS, marks)
    assert inspect_recording(file)["pauses"] == [{"at": 30, "duration": length}]
    if length:
        assert listed("start,end\n23:56:00,23:56:20\n", file) == ([(60, 80)], "")
    else:
        with pytest.raises(ValueError, match="after a pause of unknown length"):
            listed(BY_THE_CLOCK, file)


def test_a_mark_that_mne_drops_is_counted(tmp_path):
    marks = ["Comment,seizure,1001,1500,0", "Comment,seizure,90001,1500,0"]
    found = inspect_recording(devices.write_brainvision(tmp_path / "a.vhdr", NAMES, SIGNALS, marks))
    assert found["accounts"]["marks"]["counts"] == {"seizure": 1, "outside the recording": 1}
    assert "1 mark(s) lie outside" in found["warnings"][0]


@pytest.mark.parametrize("width", [2, 4])
@pytest.mark.parametrize("n_declared", [12000, 0])
def test_neuroscan_with_or_without_its_length(tmp_path, width, n_declared):
    file = devices.write_neuroscan(tmp_path / "a.cnt", NAMES, SIGNALS, width, n_declared)
    with collect_warnings() as said:
        assert_allclose(read_raw(file).get_data() * 1e6, SIGNALS, atol=0.01)
    assert [f"{8 * width} bits is assumed" in str(text) for text in said] == [True] * (
        not n_declared
    )


def write_ant(path):
    pyeep = pytest.importorskip("antio.libeep").pyeep
    about = pyeep.create_channel_info()
    for name in NAMES:
        pyeep.add_channel(about, name, "ref", "uV")
    handle = pyeep.write_cnt(str(path), 100, about, 0)
    pyeep.add_samples(handle, SIGNALS.T.ravel().tolist(), len(NAMES))
    pyeep.close(handle)
    # antio crashes without the chunk about the session, which only its own writer leaves out.
    about = b"[StartDate]\n44690.0\n[DateOfBirth]\n0 0 0 1 0 90 1 0 0\n".ljust(64, b"\n")
    content = path.read_bytes()[8:] + b"info" + struct.pack("<I", len(about)) + about
    path.write_bytes(b"RIFF" + struct.pack("<I", len(content)) + content)
    return path


@pytest.mark.filterwarnings("error::sktqwt.exceptions.ReadingWarning")
@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.cnt", write_ant),
        ("a.cdt", lambda path: devices.write_curry(path, NAMES, SIGNALS)),
        ("a.data", lambda path: devices.write_nicolet(path, NAMES, SIGNALS)),
    ],
)
def test_ant_curry_and_nicolet(tmp_path, name, write):
    write(tmp_path / name)
    (file,) = find_recordings(tmp_path)["file"]
    raw = read_raw(file)
    assert (eeg_channels(raw.info), raw.info["sfreq"]) == (NAMES, 100)
    assert_allclose(raw.get_data() * 1e6, SIGNALS, atol=0.02)


def test_a_package_that_mne_needs_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "antio", None)
    (tmp_path / "a.cnt").write_bytes(b"RIFF" + bytes(99))
    with pytest.raises(ValueError, match=r"without another package.*antio"):
        read_raw(tmp_path / "a.cnt")


@pytest.fixture
def mff(tmp_path):
    writing = pytest.importorskip("mffpy.writer")
    writer, signals = writing.Writer(str(tmp_path / "a.mff")), writing.BinWriter(100)
    signals.add_block(noise(33, 12000).astype(np.float32))
    writer.addxml("fileInfo", recordTime=LOCAL)
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(signals)
    writer.write()
    return tmp_path / "a.mff"


def test_an_mff_starts_by_the_local_clock(mff, listed):
    assert f"{mne.io.read_raw_egi(mff).info['meas_date']:%H:%M}" == "21:50"
    for text in (
        BY_THE_CLOCK,
        "start,end\n2022-05-09 23:51:00,2022-05-09 23:51:20\n",
        "start,end\n2022-05-09T21:51:00Z,2022-05-09T21:51:20Z\n",
        "onset,duration,description\n2022-05-09 21:51:00,20,seizure\n",  # as MNE saves it
    ):
        assert listed(text, mff) == ([(60, 80)], "")


@pytest.mark.parametrize("command", ["inspect", "evaluate --model shipped"])
def test_the_reader_of_an_mff_prints_nothing_into_the_json(mff, command):
    words = [sys.executable, "-m", "sktqwt", *command.split(), mff, "--json"]
    found = json.loads(subprocess.check_output(words))
    assert found.get("start") == "2022-05-09 23:50:00" or found["pooled"]["hours"] == 120 / 3600


def test_micromed_with_a_pause_and_notes(tmp_path, listed):
    pytest.importorskip("neo")
    notes, segments = [(6000, "Seizure onset"), (8000, "Seizure end")], [(100, 0), (33100, 3000)]
    file = devices.write_micromed(tmp_path / "a.TRC", NAMES, SIGNALS, notes, segments)
    with pytest.warns(ReadingWarning, match="pause at 30 s for 300 s"):
        raw = pickle.loads(pickle.dumps(read_raw(file)))
    assert (seizures_of(raw), pauses_of(raw)) == ([(60, 80)], [(30, 300)])
    assert_allclose(raw.get_data(["C4"], 2900, 3100) * 1e6, SIGNALS[2:3, 2900:3100], atol=1e-6)
    assert listed("start,end\n23:56:01,23:56:21\n", file) == ([(60, 80)], "")


class Nwb:
    """A night with one series of EEG, which starts ten seconds into its session."""

    def __init__(self, data=SIGNALS.T):
        self.pynwb = pynwb = pytest.importorskip("pynwb")
        self.content = content = pynwb.NWBFile("a night", "1", LOCAL)
        device = content.create_device("amplifier")
        group = content.create_electrode_group("cap", "a cap", "scalp", device)
        content.add_electrode_column("label", "its name")
        for name in NAMES:
            content.add_electrode(group=group, location="scalp", label=name)
        self.module = content.create_processing_module("scored", "by the ward")
        content.add_acquisition(self.series("raw", data))

    def series(self, name, data):
        electrodes = self.content.create_electrode_table_region([0, 1, 2, 3], "all")
        about = {"data": data, "rate": 100.0, "starting_time": 10.0, "conversion": 1e-6}
        return self.pynwb.ecephys.ElectricalSeries(name=name, electrodes=electrodes, **about)

    def write(self, file):
        with self.pynwb.NWBHDF5IO(file, "w") as store:
            store.write(self.content)
        return file


def test_nwb_with_its_intervals(tmp_path, listed):
    nwb = Nwb()
    nwb.content.add_acquisition(nwb.series("filtered", SIGNALS.T))
    nwb.content.add_epoch(70.0, 90.0, ["seizure"])
    file = nwb.write(tmp_path / "a.nwb")
    with pytest.raises(ValueError, match="series filtered, raw; name the right one with variable="):
        read_raw(file)
    raw = pickle.loads(pickle.dumps(read_raw(file, variable="raw", picks=["C4", "C3"])))
    assert seizures_of(raw) == [(60, 80)]
    assert_allclose(raw.get_data() * 1e6, SIGNALS[[2, 1]], atol=1e-3)
    for text in (BY_THE_CLOCK, "start,end\n2022-05-09T21:51:00Z,2022-05-09T21:51:20Z\n"):
        assert listed(text, file, variable="raw") == ([(50, 70)], "")


def in_a_module(nwb):
    nwb.module.add(table := nwb.pynwb.epoch.TimeIntervals(name="seizures"))
    table.add_row(start_time=70.0, stop_time=90.0)


def beside_a_label(nwb):
    nwb.content.add_epoch_column("label", "its number")
    nwb.content.add_epoch(70.0, 90.0, ["night", "seizure"], label="first")


def as_annotations(nwb):
    marks = {"data": ["seizure onset", "seizure end"], "timestamps": [70.0, 90.0]}
    nwb.module.add(nwb.pynwb.misc.AnnotationSeries(name="notes", **marks))


def as_events(nwb):
    table = nwb.content.create_events_table(name="scored", description="by the ward")
    table.add_row(timestamp=70.0, duration=20.0, annotation="seizure")
    table.add_row(timestamp=20.0, duration=np.nan, annotation="eyes open")


@pytest.mark.parametrize(
    "mark",
    [in_a_module, beside_a_label, as_annotations, pytest.param(as_events, marks=pytest.mark.slow)],
)
def test_nwb_seizures_wherever_they_are_kept(tmp_path, mark):
    mark(nwb := Nwb())
    assert seizures_of(read_raw(nwb.write(tmp_path / "a.nwb"))) == [(60, 80)]


def test_nwb_series_of_one_name_and_linked_samples(tmp_path):
    with h5py.File(tmp_path / "samples.h5", "w") as samples:
        samples["eeg"] = SIGNALS.T
        samples["eeg"].attrs.update(conversion=1e-6, unit="volts")
    with h5py.File(tmp_path / "samples.h5") as samples:
        nwb = Nwb(samples["eeg"])
        nwb.module.add(nwb.series("raw", 2 * SIGNALS.T))
        file = nwb.write(tmp_path / "a.nwb")
    with pytest.raises(ValueError, match="series raw, scored/raw; name"):
        read_raw(file)
    for name, gain in (("raw", 1), ("scored/raw", 2)):
        assert_allclose(read_raw(file, variable=name).get_data() * 1e6, gain * SIGNALS, atol=1e-3)
