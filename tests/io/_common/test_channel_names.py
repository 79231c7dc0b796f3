"""Caps and montages whose names look like those of depth contacts, or of other signals."""

import warnings

import mne
import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from sktqwt import KNNEntropy, SeizureDetector
from sktqwt._recordings import channel_roles, choose_montage, positions_of
from sktqwt.adapters import epochs_from_raw
from sktqwt.clinical import rank_focal_channels
from sktqwt.exceptions import DepthContactWarning
from sktqwt.io import read_raw
from tests.builders import channels, noise, write_edf, write_table
from tests.known_truth import TEN_TWENTY, rows_of


@pytest.fixture
def opened(tmp_path):
    def opened(names, file="a.edf", **options):
        return read_raw(write_edf(tmp_path / file, channels(names, 12)), **options)

    return opened


def roles_of(raw):
    return list(channel_roles(raw.info).values())


@pytest.mark.filterwarnings("error")
def test_electrodes_on_the_cheek_join_the_scalp_montage(opened):
    raw = opened([*TEN_TWENTY, "F11", "F12", "T11", "T12"])
    assert roles_of(raw) == ["scalp"] * 23
    assert {"F7-T7", "F11-F7", "F12-F8"} <= set(choose_montage(raw.info).names)


@pytest.mark.filterwarnings("ignore:.*EXG1, EXG2")
def test_a_biosemi_cap_has_its_own_positions(opened):
    raw = opened([*rows_of("ABCD", 32), "EXG1", "EXG2"])
    assert roles_of(raw) == ["eeg"] * 128 + ["misc"] * 2
    assert len(choose_montage(raw.info).picks) == 128
    # On this cap A1 is the vertex, and C3 lies over the right hemisphere.
    places = positions_of(raw.info)
    assert places["A1"][2] == max(places[name][2] for name in raw.ch_names[:128])
    assert places["C3"][0] > 0


@pytest.mark.filterwarnings("ignore:.*left out as spare")
@pytest.mark.parametrize(
    ("names", "more"),
    [
        (TEN_TWENTY, "T1 T2 T7"),
        (TEN_TWENTY, "F1 F2 F5 F6 C1h"),
        (rows_of("E", 128), "DIN1 DIN2"),
        (rows_of("ABCD", 32)[:-4], "A33 B99 EX1 EX2 EX3 EX4 EX5 EOG1 EOG2 EOG3 EOG4"),
        (rows_of("ABH", 10) + rows_of("FT", 6), "Fz Cz"),
        ([f"{k}{row}" for k in range(1, 7) for row in "ZLR"], "Cz M1"),
        (rows_of(["Ch"], 16), "aEEG Ext1 Ext2"),
        (["C3-M2", "C4-M1", "O1-M2"], "LAT1 LAT2"),
    ],
)
def test_a_few_more_channels_change_no_other(opened, names, more):
    assert roles_of(opened(names + more.split()))[: len(names)] == roles_of(opened(names))


@pytest.mark.parametrize("name", ["Time from start", "t_eeg", "Time (1 s)", "Zeit"])
def test_a_time_column_in_plain_seconds(tmp_path, name):
    file = write_table(tmp_path / "a.csv", [f"{name},Cz"], [np.arange(800) / 100, noise(1, 800)[0]])
    assert read_raw(file).info["sfreq"] == 100


def test_an_equidistant_cap_is_on_the_scalp(opened):
    assert set(roles_of(opened(rows_of(["Z", "L", "R", "LB", "RB"], 6)))) == {"eeg"}


def test_the_warning_about_contacts_names_the_option_that_ends_it(opened):
    names, detector = [*rows_of("T", 19), "ECG"], SeizureDetector.pretrained()
    with pytest.warns(DepthContactWarning, match="scalp='all'"):
        detector.predict(opened(names))
    raw = opened(names, scalp="all")
    assert roles_of(raw) == ["eeg"] * 19 + ["ecg"]
    assert sorted(choose_montage(raw.info).names) == sorted(names[:19])
    with warnings.catch_warnings(action="error", category=DepthContactWarning):
        detector.predict(raw)


def test_saying_which_channels_are_where(opened):
    names = ["C3", "C4", "Cz", "X1", "ECG"]
    raw = opened(names, scalp=["all", "X1"], depth="C4")
    assert roles_of(raw) == ["scalp", "depth", "scalp", "eeg", "ecg"]
    assert set(roles_of(opened(rows_of("AB", 32), "sub-1_ieeg.edf"))) == {"depth"}


def test_numbered_inputs_that_are_renamed_are_as_in_a_file_with_those_names(opened):
    raw = opened(rows_of("T", 19))
    raw.rename_channels(dict(zip(raw.ch_names, TEN_TWENTY, strict=True)))
    named, detector = opened(TEN_TWENTY, "b.edf"), SeizureDetector.pretrained()
    assert roles_of(raw) == ["scalp"] * 19
    assert detector.score_windows(raw).equals(detector.score_windows(named))


def test_mnes_names_for_bipolar_channels(opened):
    names = [f"EEG {name}-REF" for name in ("FP1", "F7", "T3", "T5")]
    raw = mne.set_bipolar_reference(opened(names).load_data(), names[:-1], names[1:])
    raw.pick(raw.ch_names[-3:])
    for description in (raw.info["description"], None):
        raw.info["description"] = description
        assert epochs_from_raw(raw, 2)[0].ch_names == raw.ch_names
        assert choose_montage(raw.info).names == ["F7-T7", "FP1-F7", "T7-P7"]


@pytest.mark.parametrize("reference", ["AV", "Cz"])
def test_contacts_with_a_common_reference_are_neighbours(opened, reference):
    raw = opened([f"{name}-{reference}" for name in rows_of(["LH", "RH"], 4)])
    model = make_pipeline(KNNEntropy(), LogisticRegression())
    model.fit(noise(8, 1200).reshape(4, 2, -1), ["focal", "other"] * 2)
    ranking = rank_focal_channels(model, raw, sfreq=100)
    assert ranking["n_windows"].sum() == 2 * 6


@pytest.mark.parametrize(("unit", "per_second"), [("mins", 1 / 60), ("hrs", 1 / 3600), ("µs", 1e6)])
def test_the_unit_of_a_time_column(tmp_path, unit, per_second):
    columns = [np.arange(800) / 100 * per_second, noise(1, 800)[0]]
    assert (
        read_raw(write_table(tmp_path / "a.csv", [f"time ({unit}),Cz"], columns)).info["sfreq"]
        == 100
    )
    for name in ("time (m)", "time [days]", "time_Minuten", "Stunden", "Time (10 ms)"):
        with pytest.raises(ValueError, match="does not give its sampling rate"):
            read_raw(write_table(tmp_path / "a.csv", [f"{name},Cz"], columns))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "names",
    [
        [*rows_of("G", 32)[18:], *rows_of(["MLD"], 6), "PO1", *rows_of(["PO"], 8)[2:]],
        [*rows_of(["FOL", "PCL"], 8), *rows_of(["POL"], 10)],
    ],
    ids=["a strip with a gap", "a shaft called POL"],
)
def test_contacts_with_the_names_of_other_things(opened, names):
    assert roles_of(opened(names)) == ["depth"] * len(names)


def test_declared_contacts_along_a_shaft_are_contacts_under_any_letters(opened, tmp_path):
    contacts, others = rows_of(["LT", "GSR", "AUX"], 6), ["EKG1", "DC09", "DC10", "DC11", "Pleth"]
    rows = (f"{name}\tSEEG" for name in contacts + others)
    (tmp_path / "sub-1_channels.tsv").write_text("\n".join(["name\ttype", *rows]))
    roles = roles_of(opened(contacts + others, "sub-1_ieeg.edf"))
    assert roles == ["depth"] * 18 + ["ecg"] + ["misc"] * 4


def test_an_amplifiers_offsets_are_no_eeg(opened):
    names = [*rows_of(["EEG"], 3), "EKG"]
    raw = opened([*names, *(f"{name}_Off" for name in names)])
    assert raw.copy().pick("eeg").ch_names == names[:3]
