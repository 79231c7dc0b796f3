import mne
import pytest

from sktqwt._recordings import channel_roles, choose_montage, depth_contacts, eeg_channels
from tests.known_truth import TEN_TWENTY


def shaft(name, count):
    return [f"{name}{number}" for number in range(1, count + 1)]


@pytest.mark.parametrize(
    ("scalp", "depth"),
    [
        (["Fp1", "Fp2", "A1", "A2", "T1", "T2", "Cz", "ECG1", "ECG2", "DC01", "DC02"], []),
        (mne.channels.make_standard_montage("biosemi64").ch_names, []),
        (["AFF1", "AFF2", "CCP3", "CCP4", "FP1-F7", "T8-P8-0", "T8-P8-1"], []),
        ([*shaft("ch", 4), *shaft("EEG 00", 4), *shaft("E", 30), *shaft("", 3)], []),
        ([], ["LA1-LA2", "LA2-LA3", "POL B'1", "POL B'2", "EEG RH 01-Ref", "EEG RH 02-Ref"]),
        ([], shaft("F", 10) + shaft("T", 8) + shaft("H", 8)),
        (["F3", "F4", "Cz"], shaft("LH", 8)),
        (TEN_TWENTY, shaft("TP", 8)),
        ([*TEN_TWENTY, "T0", "T1", "T2"], []),
        ([], shaft("A", 32) + shaft("B", 32) + shaft("S", 4)),
    ],
)
def test_shafts_are_told_from_scalp_electrodes_by_name(scalp, depth):
    assert depth_contacts(mne.create_info(scalp + depth, 256, "eeg")) == depth


def test_types_count_and_bad_channels_do_not():
    info = mne.create_info(["C3", "C4", "Cz"], 256, ["seeg", "ecog", "eeg"])
    info["bads"] = ["C4"]
    assert depth_contacts(info) == ["C3"]


CAP = ["Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2", "Fz", "Cz"]


@pytest.mark.parametrize(
    ("eeg", "others"),
    [
        (CAP, ["C97", "C98", "EEG 33", "EXG1", "X1", "X2", "X3", "DC1", "Sync", "PG1", "PG2"]),
        (shaft("A", 32) + shaft("B", 32), [*shaft("EXG", 8), "Status", "GSR1"]),
        ([*shaft("E", 128), "Cz"], ["ECG", "--"]),
        (["EEG", "EEG(sec)"], ["SaO2", "EOG(L)", "THOR RES", "AIRFLOW", "LIGHT"]),
        (["Fpz-Cz", "Pz-Oz"], ["EOG horizontal", "Resp oro-nasal", "Temp rectal", "Abdo", "Arm"]),
        (shaft("EEG ", 8), ["Accelerometer X", "Battery Level", "Validation Indicator"]),
        ([*shaft("LA", 8), *shaft("E", 6), *shaft("X", 6)], ["EKG1", "EKG2", "C127", "Osat"]),
        (CAP, ["LAT1", "LAT2", "Bip1", "Bip2", "Bip3", "Ref1", "Ref2", "E1M2"]),
        (["EEG", "EEG(sec)"], ["H.R.", "NEW AIR", "Attention"]),
        (["C4-A1"], ["DX1-DX2", "TORACE", "ADDOME"]),
        (["c0", "c1", "c2", "c3"], []),
        (["left", "right"], ["photic"]),
    ],
)
def test_the_eeg_is_told_from_the_rest(eeg, others):
    assert eeg_channels(mne.create_info(eeg + others, 256, "eeg")) == eeg


def test_a_dense_cap_has_no_shafts():
    names = mne.channels.make_standard_montage("brainproducts-RNP-BA-128").ch_names
    roles = channel_roles(mne.create_info(names, 256, "eeg"))
    assert set(roles.values()) == {"scalp"}


def test_a_type_outranks_an_ambiguous_name():
    info = mne.create_info(["LOC", "PR", "Cz", "C3"], 256, ["seeg", "seeg", "misc", "eeg"])
    assert eeg_channels(info) == ["LOC", "PR", "C3"]


def test_contacts_are_neither_renamed_nor_paired():
    names = shaft("F", 10) + shaft("T", 10) + shaft("P", 10)
    assert sorted(choose_montage(mne.create_info(names, 256, "eeg")).names) == sorted(names)


def test_a_fitted_detector_keeps_its_derivations():
    info = mne.create_info(shaft("F", 10) + shaft("P", 10), 256, "eeg")
    montage = choose_montage(info, ["F3", "P4"])
    assert [info["ch_names"][index] for index in montage.picks] == ["F3", "P4"]
