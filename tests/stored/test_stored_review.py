"""A review in each format version keeps opening, and keeps finding its recording."""

import json
import shutil
import warnings
from pathlib import Path

import mne
import numpy as np

from sktqwt.io import read_raw, write_events
from sktqwt.review import merge_reviews
from tests.review.conftest import Client
from tests.stored.make_release_fixtures import write_study

FOLDER = Path(__file__).with_name("review")
SIGNAL = np.load(Path(__file__).with_name("0.2.0") / "expected.npz")["signal"]
LABELS = [
    *((5, 5, "rejected"), (12, 3, "artefact"), (20, 10, "sz_foc_a")),
    *((32, 2, "BAD_unsure"), (34, 2, "BAD_not_reviewed"), (36, 2, "seizure")),
]


def labels_of(*arguments, **options):
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".*1 disagreement")
        found = read_raw(*arguments, **options).annotations
    return list(zip(found.onset, found.duration, found.description, strict=True))[:-1]


def test_it_opens_by_its_path_by_its_signal_and_as_events(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_study(SIGNAL)
    shutil.copytree(FOLDER, "out/reviewed/a")
    assert labels_of("out/reviewed/a/night.npz.review.json") == LABELS
    Path("study/a/night.npz").rename("moved.npz")
    assert labels_of("moved.npz", annotations="out") == LABELS
    assert labels_of("moved.npz", annotations=FOLDER / "night_events.tsv") == [
        *((20, 10, "sz_foc_a"), (32, 4, "BAD_not_reviewed"), (36, 2, "sz"))
    ]


def test_the_server_shows_all_of_version_1_and_renames_its_partial_export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_study(SIGNAL)
    shutil.copytree(FOLDER, "out/reviewed/a")
    stored = json.loads((FOLDER / "night.npz.review.json").read_text())
    references = mne.Annotations([19, 36], [12, 2], ["sz_foc_a", "seizure"])
    write_events("study/a/night_events.tsv", references, 130, overwrite=True)
    with warnings.catch_warnings(action="error"):
        served = Client("study/a/night.npz").of("a/night.npz", "decisions").json
    marks = [{name: mark[name] for name in stored["marks"][0]} for mark in served["marks"]]
    assert (marks, served["read"]) == (stored["marks"][:-1], stored["read"])
    (export,) = Path("out/reviewed/a").glob("*.tsv*")
    assert export.name == "night_partly_reviewed.tsv"
    assert export.read_bytes() == (FOLDER / "night_events.tsv").read_bytes()


def test_version_2_keeps_its_disagreement_and_its_raters(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_study(SIGNAL)
    shutil.copytree(FOLDER.with_name("review2"), "out/reviewed/a")
    assert labels_of("out/reviewed/a/night.npz.review.json") == [
        *((5, 5, "rejected"), (12, 3, "BAD_unsure"), (20, 10, "sz_foc_a")),
        *((32, 2, "BAD_unsure"), (34, 2, "BAD_not_reviewed"), (36, 2, "seizure")),
        (38, 2, "BAD_not_reviewed"),
    ]
    with warnings.catch_warnings(action="ignore"):  # the study's reference is another one
        table = merge_reviews("study", "out", FOLDER, "kim")
    assert table.loc[("you", "eva"), "only_second"] == 1
