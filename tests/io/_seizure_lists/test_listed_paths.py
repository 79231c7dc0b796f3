import pytest

from sktqwt.io import read_seizures
from sktqwt.io._seizure_lists import _list_formats
from sktqwt.io._seizure_lists._matching import ListedPaths


@pytest.mark.parametrize(
    ("names", "loose", "strict"),
    [
        (["ann/PN10-1", "bob/PN10-1"], ["ann/PN10-1"], ["ann/PN10-1"]),
        (["D:\\EEG\\Ann\\pn10-1_eeg.EDF", "PN10-1"], ["D:\\EEG\\Ann\\pn10-1_eeg.EDF"], None),
        (["PN1O-1.edf", "PN10.edf", "PN10_1.edf", "PN10-2.edf"], [], None),
        (["elsewhere/PN10-1.edf"], ["elsewhere/PN10-1.edf"], []),
        (["PNl0-1", "PN10-1"], ["PN10-1"], None),
    ],
)
def test_which_names_mean_a_file(names, loose, strict):
    paths, file = ListedPaths(names), "/study/ann/PN10-1.edf"
    assert paths.matching(file) == loose
    assert paths.matching(file, strict=True) == (loose if strict is None else strict)


def test_a_list_is_parsed_once_until_it_changes(tmp_path, monkeypatch):
    calls, parse = [], _list_formats.read_sheets
    monkeypatch.setattr(_list_formats, "read_sheets", lambda *a: calls.append(1) or parse(*a))
    sheet = tmp_path / "list.csv"
    for length in (5, 6):
        rows = (f"r{k}.edf,{k},{length}" for k in range(20))
        sheet.write_text("\n".join(["file,onset,duration", *rows]), "utf-8")
        found = [read_seizures(sheet, f"r{k}")[0] for k in range(20)]
        assert [(e["onset"], e["duration"]) for e in found] == [(k, length) for k in range(20)]
    assert len(calls) == 2
