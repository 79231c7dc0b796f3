"""Nothing but the EEG may tell a training clip's label."""

import numpy as np
import pytest

from sktqwt import SeizureDetector
from sktqwt._detection import training_examples
from sktqwt._detection.training_data import _segments
from sktqwt._detection.training_data._clip_sampler import ClipSampler
from sktqwt.datasets import make_raw

PAIRS = ["F7-T7", "T7-P7", "F8-T8", "T8-P8"]


@pytest.fixture(scope="module")
def clips():
    """Short clips that are all seizure, and long background of which most has one channel."""
    raws = [make_raw(30, [(0, 30)], ch_names=PAIRS, random_state=k) for k in range(3)]
    raws += [make_raw(100, [], ch_names=PAIRS), make_raw(600, [], ch_names=["C3"])]
    return ClipSampler(training_examples(SeizureDetector(), raws, np.arange(5)))


def test_width_and_background_are_drawn_alike_for_both_classes(clips, rng):
    rows = []
    for step in range(240):
        batch = clips.draw(step, rng, 0.6)
        is_seizure = (batch.labels & (batch.weights > 0)).any(axis=0)
        widths = (~np.isnan(batch.features[0, ..., 0])).sum(axis=1)
        has_background = ~np.isnan(batch.background).all(axis=(1, 2))
        rows += zip(is_seizure, widths, has_background, strict=True)
    is_seizure, widths, has_background = np.transpose(rows)
    for group in (widths == 1, widths == 4, has_background == 0, has_background == 1):
        assert is_seizure[group].mean() == pytest.approx(0.41, abs=0.03)


def test_long_background_is_bounded_but_no_seizure_or_person_is_dropped(monkeypatch):
    monkeypatch.setattr(_segments, "_MAX_BACKGROUND_ROWS", 200)
    raws = [make_raw(1200, [(700, 20)], ch_names=["Cz"]), make_raw(60, [], ch_names=["Cz"])]
    examples = training_examples(SeizureDetector(), raws, np.arange(2))
    recorded = [example for example in examples if example.kind == "recorded"]
    assert sorted(example.people[0] for example in recorded) in ([0, 0, 0, 1], [0, 0, 0, 0, 1])
    assert sum((example.labels == 1).sum() for example in recorded) == 11


def test_an_example_names_everyone_whose_eeg_is_in_it():
    """The benchmark leaves people out by these names, so an unnamed one would leak."""

    def examples_with(seed):
        patient = make_raw(40, [(0, 40)], ch_names=PAIRS, random_state=seed)
        raws = [patient, make_raw(100, [], ch_names=PAIRS)]
        return training_examples(SeizureDetector(), raws, np.arange(2))

    first, second = examples_with(1), examples_with(2)
    assert {example.people for example in first} == {(0,), (1,), (1, 0)}
    differing = {
        one.people
        for one, other in zip(first, second, strict=True)
        if not np.array_equal(one.features, other.features, equal_nan=True)
    }
    assert differing == {(0,), (1, 0)}
