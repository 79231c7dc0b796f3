from pathlib import Path

import mne
import pandas as pd
import pytest

from sktqwt.clinical import rank_contacts
from sktqwt.datasets import make_implant, make_raw
from tests.builders import with_rhythm, write_implant


def table(name):
    return pd.read_csv(Path("out", name), sep="\t")


def test_a_file_gives_two_tables_and_a_page_in_which_names_stay_text(run):
    names = [f"{shaft}{k}" for shaft in ("=L<b>", "$R_$") for k in range(1, 5)]
    raw = make_implant(30, [(20, 8)], sfreq=512, ch_names=names, focus=names[0])
    places = {name: [-0.03, k / 100, 0] for k, name in enumerate(names)}
    raw.set_montage(mne.channels.make_dig_montage(places, coord_frame="head")).save("a_ieeg.fif")
    status, said, errors = run("locate a_ieeg.fif -o out")
    assert (status, errors) == (0, [])
    assert said.startswith("Ranked 8 contact(s), and located 1 seizure(s); 1 left.")
    assert table("contacts.tsv")["score"].tolist() == pytest.approx(
        rank_contacts("a_ieeg.fif")["score"].tolist(), abs=1e-4
    )
    assert table("seizures.tsv").iloc[0, 2:].tolist() == [20, 8, "left", "'=L<b>1", "marked"]
    page = Path("out", "index.html").read_text("utf-8")
    assert (page.count("<img"), page.count("L<b>")) == (4, 0)
    Path("out", "contacts.tsv").write_text("my notes")
    assert "--overwrite" in run("locate a_ieeg.fif -o out")[2][0]


def test_a_study_goes_on_past_a_bad_file_and_screens_unlabelled_scalp(run, tmp_path):
    raw = make_implant(10, sfreq=512)
    soz = {name: name in ("LH1", "LH2") for name in raw.ch_names}
    write_implant(tmp_path / "study", "a", raw, soz=soz)
    write_implant(tmp_path / "study", "b", raw).write_bytes(b"damaged")
    (folder := Path("study", "sub-c")).mkdir()
    scalp = with_rhythm(make_raw(120, []), 70, 30, {"F7": 0.5, "T7": 1, "P7": 0.5})
    scalp.save(folder / "sub-c_eeg.fif")
    status, said, (error,) = run("locate study -o out")
    assert (status, "sub-b" in error) == (1, True)
    assert "mean AUC against the labels is 1.00" in said
    assert table("seizures.tsv")[["patient", "side", "source"]].to_numpy().tolist() == [
        ["sub-c", "left", "detected"]
    ]
    page = Path("out", "index.html").read_text("utf-8")
    assert ('href="recording3.html"' in page, "failed" in page, str(tmp_path) in page) == (
        True,
        True,
        False,
    )
