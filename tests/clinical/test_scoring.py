import mne
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sktqwt import SeizureDetector
from sktqwt.clinical import cross_validate_patients, pool_patients, score_events
from sktqwt.datasets import make_raw


def test_event_scores_of_a_case_worked_by_hand():
    reference = mne.Annotations([1000, 2000, 3000, 4000], 40, ["sz", "sz", "sz", "impd"])
    # Early but tolerated, too late, and two false ones close enough to merge.
    detected = mne.Annotations([975, 2101, 4000, 4050], 10, "seizure")
    scores = score_events(reference, detected, 43200)
    assert [scores[key] for key in ("sensitivity", "precision", "f1")] == pytest.approx([1 / 3] * 3)
    assert scores["false_alarms_per_24h"] == 4
    nothing = mne.Annotations([], [], [])
    assert np.isnan(score_events(nothing, nothing, 60)["sensitivity"])
    with pytest.raises(ValueError, match="recording lasts 60 s"):
        score_events(reference, nothing, 60)


def test_a_reference_from_a_cropped_undated_recording():
    raw = make_raw(600, [(300, 40)], ch_names=["Cz"]).crop(200)
    found = mne.Annotations(100, 40, "seizure")
    assert (
        score_events(raw, found, raw)["f1"] == score_events(raw.annotations, found, raw)["f1"] == 1
    )
    assert score_events(raw.annotations.copy(), found, raw)["f1"] == 1
    with pytest.warns(UserWarning, match="pass that Raw"):
        assert score_events(mne.Annotations(100, 40, "seizure"), found, raw)["f1"] == 1


def test_intervals_are_scipys_bootstrap_over_patients(rng):
    seizures = rng.integers(1, 20, 30)
    counts = {"seizures": seizures, "detected": rng.binomial(seizures, rng.beta(3, 1, 30))}
    table = pd.DataFrame(counts | {"false_alarms": rng.poisson(3, 30), "hours": 24.0})
    expected = stats.bootstrap(
        (table["detected"], table["seizures"]),
        lambda found, total, axis: found.sum(axis) / total.sum(axis),
        paired=True,
        method="percentile",
        random_state=0,
    ).confidence_interval
    assert list(pool_patients(table).loc["sensitivity"])[1:] == pytest.approx(expected, abs=0.01)
    assert pool_patients(table[:1])[["low", "high"]].isna().all(axis=None)


def test_a_perfect_score_still_has_an_interval():
    table = pd.DataFrame({"seizures": [5, 5], "detected": 5, "false_alarms": 0, "hours": 12})
    pooled = pool_patients(table)
    assert pooled.loc["sensitivity", "low"] == pytest.approx(0.025 ** (1 / 10))
    assert pooled.loc["false_alarms_per_24h", "high"] == pytest.approx(-np.log(0.025))


def test_cross_validation_refuses_a_recording_of_no_known_patient():
    raws = [make_raw(20, [], ch_names=["Cz"])] * 3
    with pytest.raises(ValueError, match="one known entry for each recording"):
        cross_validate_patients(SeizureDetector.pretrained(), raws, [1, np.nan, 2])
