"""A BIDS events table whose sidecar contradicts it."""

import json

import numpy as np
import pytest

from sktqwt.exceptions import ReadingWarning
from sktqwt.io import read_raw


@pytest.mark.parametrize(
    ("label", "described"),
    [
        ("seizure", {"Levels": {"a": "No seizure"}}),
        ("seizure", {"HED": {"a": "Seizure-PNES"}}),
        ("no seizure", {"HED": {"a": "Epileptic-seizure"}}),
    ],
)
def test_a_contradicted_row_is_neither_seizure_nor_background(tmp_path, label, described):
    np.save(tmp_path / "eeg.npy", np.random.default_rng(0).normal(0, 30, (2, 10_000)))
    table = tmp_path / "marked_events.tsv"
    table.write_text(f"onset\tduration\ttrial_type\tcode\n10\t20\t{label}\ta\n")
    table.with_suffix(".json").write_text(json.dumps({"code": described}))
    with pytest.warns(ReadingWarning, match="neither seizure"):
        raw = read_raw(tmp_path / "eeg.npy", sfreq=100, annotations=table)
    found = [(mark["onset"], mark["duration"], mark["description"]) for mark in raw.annotations]
    assert found == [(10, 20, "BAD_unsure")]
