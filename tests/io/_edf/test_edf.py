"""EDF as machines write it."""

import pickle
import warnings

import edfio
import mne
import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from sktqwt._recordings import bad_spans, choose_montage, depth_contacts, eeg_channels
from sktqwt.exceptions import ReadingWarning, SettingError
from sktqwt.io import read_raw, read_signals
from sktqwt.io._edf._header import read_header
from tests.builders import EEG, channels, seizures_of, write_edf
from tests.known_truth import TEN_TWENTY

pytestmark = pytest.mark.filterwarnings("error::sktqwt.exceptions.ReadingWarning")
MICROVOLTS = np.array(list(EEG.values()))
EMOTIV = ["AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "night.edf"


def shafts(counts, gap=""):
    return [f"{stem}{gap}{k + 1}" for stem, count in counts.items() for k in range(count)]


def sine(rate, seconds=10):
    return 50 * np.sin(2 * np.pi * 10 * np.arange(seconds * rate) / rate)


@pytest.mark.parametrize(
    ("unit", "per_volt"),
    [
        *((unit, 1e6) for unit in (b"uV", b"uv", b"UV", b"microV", b"\xb5V", b"\x83\xcaV")),
        *(("µV".encode(), 1e6), ("μV".encode(), 1e6), (b"nV", 1e9), (b"MV", 1e3), (b"V", 1)),
    ],
)
def test_every_spelling_of_a_unit(path, unit, per_volt):
    raw = read_raw(write_edf(path, EEG, unit=unit), units="mV")
    assert_allclose(raw.get_data() * per_volt, MICROVOLTS, atol=0.051)


def test_a_blank_unit_is_the_users_to_give(path):
    write_edf(path, EEG, unit=b"")
    assert_allclose(read_raw(path, units="mV").get_data() * 1e3, MICROVOLTS, atol=0.051)
    with pytest.warns(ReadingWarning, match="uV is assumed"):
        assert_allclose(read_raw(path).get_data() * 1e6, MICROVOLTS, atol=0.051)


@pytest.mark.parametrize(
    "events",
    [
        [(40, 40, "Seizure")],
        [(40, 40, "Seizure 1")],
        [(40, 0, "Seizure onset"), (80, 0, "Seizure end")],
    ],
)
def test_a_seizure_becomes_one_annotation(path, events):
    annotations = read_raw(write_edf(path, EEG, events)).annotations
    assert [(a["onset"], a["duration"]) for a in annotations if a["duration"]] == [(40, 40)]


def test_a_seizure_without_duration_is_told(path):
    with pytest.warns(ReadingWarning, match="at 40 s with no duration"):
        read_raw(write_edf(path, EEG, [(40, 0, "Seizure")]))


def test_a_pause_keeps_events_on_their_samples_and_is_marked(path):
    write_edf(path, EEG, [(70, 40, "seizure"), (10, 45, "seizure")], pause=(20, 30))
    with pytest.warns(ReadingWarning, match="pause at 20 s for 30 s"):
        raw = read_raw(path)
    assert seizures_of(raw) == [(10, 25), (40, 80)]
    assert bad_spans(raw).tolist() == [[20, 20]]
    assert_allclose(raw.get_data() * 1e6, MICROVOLTS, atol=0.051)


def test_a_discontinuous_file_without_a_pause_is_read_quietly(path):
    raw = read_raw(write_edf(path, EEG, [(40, 40, "seizure")], plus="D"))
    assert (seizures_of(raw), len(bad_spans(raw))) == ([(40, 80)], 0)


def test_second_60_and_another_extension(path):
    raw = read_raw(write_edf(path, EEG, [(40, 40, "seizure")], time="10.00.60"))
    assert (f"{raw.info['meas_date']:%T}", seizures_of(raw)) == ("10:01:00", [(40, 80)])
    assert read_raw(write_edf(path.with_suffix(".rec"), EEG)).n_times == 12000


def test_a_fast_trigger_changes_no_time(path):
    write_edf(path, {"Cz": sine(256), "Trigger": np.zeros(5120)}, seconds=10)
    raw = read_raw(path)
    assert raw.info["sfreq"] == 256
    assert_allclose(raw.get_data()[0] * 1e6, sine(256), atol=0.051)
    assert_allclose(read_signals(path)[0, 50:-50] * 1e6, sine(512)[50:-50], atol=0.2)


@pytest.mark.parametrize("rate", [128, 100])
def test_a_slower_channel_is_the_same_wherever_a_read_starts(path, rate):
    write_edf(path, {"C3": sine(256), "C4": 3000 + sine(rate)}, seconds=10)
    with pytest.warns(ReadingWarning, match="C4 is sampled more slowly"):
        raw = read_raw(path)
    whole = raw.get_data()
    assert_allclose(whole[1, 50:-50] * 1e6, 3000 + sine(256)[50:-50], atol=0.2)
    for start, stop in ((192, 700), (0, 3), (511, 513), (2300, 2560)):
        assert_allclose(raw.get_data(["C4"], start, stop), whole[1:, start:stop], atol=1e-12)
    assert read_raw(path, picks="C4").info["sfreq"] == rate


def test_our_reader_equals_mnes_on_the_devices_files(data_path):
    n_compared = 0
    for file in sorted((data_path / "edf").iterdir()):
        theirs, header = mne.io.read_raw(file, verbose="error"), read_header(file)
        # MNE is right for one rate, without pauses, in the units that it knows.
        if len({each.n_samples for each in header.signals}) != 1 or header.is_discontinuous:
            continue
        with warnings.catch_warnings(action="ignore"):
            ours = read_raw(file)
        names = [each.name for each in header.signals if each.unit in ("uV", "mV", "V")]
        for key in ("meas_date", "highpass", "lowpass"):
            assert ours.info[key] == theirs.info[key], (file, key)
        if names := [name for name in names if name in theirs.ch_names]:
            assert_allclose(ours.get_data(names), theirs.get_data(names), rtol=1e-9, atol=1e-13)
        assert_allclose(ours.annotations.onset, theirs.annotations.onset, atol=1e-6)
        assert_array_equal(ours.annotations.description, theirs.annotations.description)
        n_compared += bool(names)
    assert n_compared >= 8


def test_our_raw_works_as_any_other(path):
    ours, theirs = read_raw(write_edf(path, EEG)), mne.io.read_raw_edf(path)
    for raw in (ours, theirs):
        raw.set_eeg_reference(projection=True).apply_proj().crop(3.5, 9)
    assert_allclose(pickle.loads(pickle.dumps(ours)).get_data(), theirs.get_data(), atol=1e-15)
    ours.save(path.with_name("copy_raw.fif"))
    assert_allclose(read_signals(path.with_name("copy_raw.fif")), theirs.get_data(), atol=1e-10)


def test_the_filters_that_the_header_states(path):
    filters = ["HP:0.5Hz LP:70Hz N:50Hz", "HP: DC; LP: 35,5 Hz", "HP:3s LP:1kHz"]
    signals = [
        edfio.EdfSignal(sine(256), 256, label=f"C{k}", physical_dimension="uV", prefiltering=text)
        for k, text in enumerate(filters, 2)
    ]
    edfio.Edf(signals).write(path)
    assert [read_raw(path).info[key] for key in ("highpass", "lowpass")] == [0.5, 35.5]


def test_a_mark_that_is_a_signed_number(path):
    marks = read_raw(write_edf(path, EEG, [(40, 40, "-1\x14seizure"), (90, 0, "+5")])).annotations
    assert set(zip(marks.onset, marks.description, strict=True)) == {
        (40, "-1"),
        (40, "seizure"),
        (90, "+5"),
    }


def test_lists_of_marks_without_their_terminator(path):
    write_edf(path, EEG, [(40, 40, "seizure\x14+90\x14eyes open")])
    path.write_bytes(path.read_bytes().replace(b"\x14\x14\0+40", b"\x14\x14\x14+40"))
    marks = read_raw(path).annotations
    assert list(zip(marks.onset, marks.description, strict=True)) == [
        (40, "seizure"),
        (90, "eyes open"),
    ]


@given(
    rate=st.sampled_from([100, 173, 256]),
    unit=st.sampled_from([("uv", 1e6), ("mV", 1e3), ("nV", 1e9)]),
    onset=st.floats(0, 2),
    label=st.sampled_from(["seizure", "sz-foc", "Seizure 2"]),
)
def test_what_edfio_writes_reads_back(tmp_path_factory, rate, unit, onset, label):
    path, values = tmp_path_factory.mktemp("edf") / "night.edf", MICROVOLTS[0, : 4 * rate]
    signal = edfio.EdfSignal(values, rate, label="Cz", physical_dimension=unit[0])
    edfio.Edf([signal], annotations=[edfio.EdfAnnotation(round(onset, 3), 1.5, label)]).write(path)
    raw = read_raw(path)
    assert_allclose(raw.get_data()[0] * unit[1], values, atol=0.01)
    assert_allclose(seizures_of(raw), [(onset, onset + 1.5)], atol=1e-3)


@pytest.mark.parametrize(
    ("eeg", "others", "n_derivations"),
    [
        (TEN_TWENTY[1:11] + shafts({"LA": 7, "RD": 7}) + ["RD11"], [], 8 + 15),
        (TEN_TWENTY + shafts({"LH": 8, "RH": 8}), [], 18 + 16),
        (shafts({"F": 10, "T": 10, "P": 10, "H": 8, "B": 8}), [], 46),
        (shafts({"T": 12, "B": 12}), [], 24),
        (shafts(dict.fromkeys(["LOC", "ROC", "LA", "PR"], 4), " "), [], 16),
        (EMOTIV, ["COUNTER", "INTERPOLATED", "RAW_CQ", "GYROX", *(f"CQ_{n}" for n in EMOTIV)], 14),
        (["C3-M2", "C4-M1"], ["E1-M2", "E2-M1", "L Leg", "Position", "Nasal Pres", "Light"], 2),
    ],
)
def test_channels_that_are_plain_from_their_names(path, eeg, others, n_derivations):
    raw = read_raw(write_edf(path, channels(eeg + others)))
    assert eeg_channels(raw.info) == raw.copy().pick(["eeg", "seeg"]).ch_names == eeg
    typed_as_scalp = [n for n in eeg if raw.get_channel_types([n]) == ["eeg"]]
    assert typed_as_scalp == [
        n for n in eeg if n not in depth_contacts(mne.create_info(eeg, 1, "eeg"))
    ]
    assert len(choose_montage(raw.info).names) == n_derivations


@pytest.mark.parametrize(
    "spare",
    [["POL E", *shafts({"POL X": 11}), "POL $A1"], [f"EEG {k}-REF" for k in range(20, 46)]],
)
def test_spare_inputs_are_left_out_with_a_word(path, spare):
    eeg = [f"EEG {name}-Ref" for name in TEN_TWENTY]
    write_edf(path, channels(eeg + spare))
    with pytest.warns(ReadingWarning, match=f"left out.*{spare[0]}.*picks="):
        raw = read_raw(path)
    assert eeg_channels(raw.info) == eeg
    assert (
        eeg_channels(raw.set_channel_types({spare[1]: "eeg"}, verbose="error").info)[-1] == spare[1]
    )


@pytest.mark.parametrize(
    ("picks", "expected"),
    [
        (["ECG", "c3"], ["ECG", "EEG C3-Ref"]),
        ("LH*", ["LH1", "LH2", "LH3"]),
        ("scalp", ["EEG C3-Ref", "Cz"]),
        ([0, -1, "1"], ["EEG C3-Ref", "ECG", "Cz"]),
        (slice(2, 4), ["LH1", "LH2"]),
    ],
)
def test_picks_are_the_eeg_whatever_their_names(path, picks, expected):
    signals = channels(["EEG C3-Ref", "Cz", "LH1", "LH2", "LH3", "ECG"])
    raw = read_raw(write_edf(path, signals), picks=picks)
    assert eeg_channels(raw.info) == raw.ch_names == expected
    assert_allclose(raw.get_data() * 1e6, [signals[name] for name in expected], atol=0.051)
    with pytest.raises(SettingError, match=r"'Oz' matches no channel.*LH1"):
        read_raw(path, picks="Oz")


def test_picked_contacts_stay_contacts(path):
    raw = read_raw(write_edf(path, channels(shafts({"T": 12}))), picks=["T3", "T7"])
    assert choose_montage(raw.info).names == ["T3", "T7"]


@pytest.mark.parametrize("table", ["sub-1_task-a_run-1_channels.tsv", "sub-1_channels.tsv"])
def test_bids_channel_types_and_status(tmp_path, table):
    rows = ["C3\tSEEG\tgood", "C4\tSEEG\tbad", "T3\tMISC\tn/a", "X1'\tEEG\tgood", "EKG\tEEG\tgood"]
    (tmp_path / table).write_text("\n".join(["\ufeffname\ttype\tstatus", *rows]), "utf-8")
    edf = write_edf(
        tmp_path / "sub-1_task-a_run-1_ieeg.edf", channels([r.split()[0] for r in rows])
    )
    raw = read_raw(edf)
    assert raw.get_channel_types() == ["seeg", "seeg", "misc", "eeg", "ecg"]
    assert (raw.info["bads"], eeg_channels(raw.info)) == (["C4"], ["C3", "X1'"])
