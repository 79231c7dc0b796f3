import mne
import pytest

from sktqwt._recordings import depth_contacts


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
    ],
)
def test_shafts_are_told_from_scalp_electrodes_by_name(scalp, depth):
    assert depth_contacts(mne.create_info(scalp + depth, 256, "eeg")) == depth


def test_types_count_and_bad_channels_do_not():
    info = mne.create_info(["C3", "C4", "Cz"], 256, ["seeg", "ecog", "eeg"])
    info["bads"] = ["C4"]
    assert depth_contacts(info) == ["C3"]
