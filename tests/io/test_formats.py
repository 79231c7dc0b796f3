import mne
import numpy as np
import pytest

from sktqwt.exceptions import ReadingWarning
from sktqwt.io import find_recordings, read_raw
from sktqwt.io._common._channel_choice import choose_channels
from sktqwt.io._common._recording import Recording
from sktqwt.io._formats import FORMATS, Format
from sktqwt.io._study._references import fingerprint


def test_no_suffix_belongs_to_two_formats():
    suffixes = [suffix for each in FORMATS.values() for suffix in each.suffixes]
    assert len(suffixes) == len(set(suffixes))


def test_a_new_format_costs_one_function_and_one_row(tmp_path, monkeypatch):
    def read(file, options):
        samples = np.frombuffer(file.with_suffix(".bin").read_bytes()).reshape(1, -1)
        raw = mne.io.RawArray(samples, mne.create_info([file.read_text("utf-8")], 100, "eeg"))
        return Recording(raw, file, choose_channels(raw.info, file, options))

    monkeypatch.setitem(FORMATS, "new", Format((".new",), read, companions=(".bin",)))
    header, samples = tmp_path / "night.NEW", tmp_path / "night.bin"
    header.write_text("Cz", "utf-8")
    samples.write_bytes(bytes(800))
    assert list(find_recordings(tmp_path)["file"]) == [header]
    assert read_raw(header).ch_names == ["Cz"]
    with pytest.warns(ReadingWarning, match=r"(?i)read through night\.new"):
        assert read_raw(samples).n_times == 100
    before = fingerprint(header, {}, with_seizures=False)
    samples.write_bytes(bytes(1600))
    assert fingerprint(header, {}, with_seizures=False) != before


@pytest.mark.parametrize("name", ["night_raw.fif", "Ann's night (2)_raw.fif"])
def test_a_damaged_fif_file_is_named_by_a_plain_path(tmp_path, name):
    (file := tmp_path / name).write_bytes(b"x" * 300)
    with pytest.raises(ValueError, match=r"cannot be read as a recording.*Copy it again") as caught:
        read_raw(file)
    assert "Path(" not in str(caught.value)
