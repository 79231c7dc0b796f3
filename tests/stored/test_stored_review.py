"""A review in format version 1 keeps opening, and keeps finding its recording."""

import shutil
import warnings
from pathlib import Path

import numpy as np

from sktqwt.io import read_raw
from tests.stored.make_release_fixtures import write_study

FOLDER = Path(__file__).with_name("review")
SIGNAL = np.load(Path(__file__).with_name("0.2.0") / "expected.npz")["signal"]
LABELS = [
    *((5, 5, "rejected"), (12, 3, "artefact"), (20, 10, "sz_foc_a")),
    *((32, 2, "BAD_unsure"), (34, 2, "BAD_not_reviewed"), (36, 2, "seizure")),
]


def labels_of(*arguments, **options):
    with warnings.catch_warnings(action="error"):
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
