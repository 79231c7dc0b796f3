import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from sktqwt import BandShape, IntegratedIndex, SpikeRate
from sktqwt.clinical import rank_contacts, rank_focal_channels
from sktqwt.datasets import make_eeg, make_implant, make_raw
from sktqwt.exceptions import ReadingWarning
from sktqwt.pipelines import make_mvfe_pipeline


def implant(sfreq):
    shafts = [
        np.hstack(make_eeg(6, 3, 4 * sfreq, sfreq=sfreq, classes=[kind], random_state=5).data)
        for kind in ("background", "ictal")
    ]
    # The ictal shaft is the louder one, since a rhythm on half the contacts could be a reference.
    data = 1e-6 * np.vstack([shafts[0], 4 * shafts[1], shafts[1][:2], np.zeros((1, 24 * sfreq))])
    names = ["A1", "A2", "A3", "POL B'08", "POL B'09", "POL B'10", "ECG1", "ECG2", "A4"]
    return mne.io.RawArray(data, mne.create_info(names, sfreq, "seeg"))


@pytest.mark.parametrize(
    ("classifier", "as_epochs", "sfreq"), [("morlet", False, 256), ("forest", True, 500)]
)
def test_the_abnormal_shaft_ranks_first(classifier, as_epochs, sfreq):
    X, y = make_eeg(60, 2, classes=["background", "ictal"], return_X_y=True)
    X = mne.EpochsArray(1e-6 * X, mne.create_info(["x", "y"], 256, "seeg")) if as_epochs else X
    pipeline = make_mvfe_pipeline(n_levels=10, classifier=classifier, selection=None)
    pipeline.fit(X, np.where(y == "ictal", "focal", "non-focal"))
    raw = implant(sfreq).set_annotations(mne.Annotations(1, 1, "BAD_"))
    with pytest.warns(ReadingWarning, match="A4 could not be ranked"):
        table = rank_focal_channels(pipeline, raw, sfreq=None if as_epochs else 256)
    assert {name[:5] for name in table.index[:3]} == {"POL B"}
    assert table["focal_fraction"].iloc[:3].min() > 0.5 > table["focal_fraction"].iloc[3:6].max()
    counts = table["n_windows"].to_dict()
    assert (counts["A1"], counts["A2"], counts["A3"], counts["A4"]) == (5, 10, 5, 0)
    assert "ECG1" not in counts
    assert table.attrs["left_out"]["A4"] == "flat, missing or loose"
    with pytest.raises(ValueError, match="pass pairs"):
        rank_focal_channels(pipeline, raw.pick(["A1", "POL B'08"]))


def fitted(n_channels, *steps):
    X, y = make_eeg(
        60, n_channels, 2048, sfreq=512, classes=["background", "interictal"], return_X_y=True
    )
    return make_pipeline(*steps).fit(X, np.where(y == "interictal", "focal", "other"))


@pytest.fixture(scope="module")
def model():
    return fitted(2, BandShape(), LogisticRegression())


def test_hum_and_a_reference_change_no_score(model, rng):
    raw = make_implant(20)
    hum = 1e-4 * rng.normal(size=(18, 1)) * np.sin(2 * np.pi * 60 * raw.times)
    other = mne.io.RawArray(raw.get_data() - raw.get_data()[0, ::-1], raw.info)
    humming = mne.io.RawArray(raw.get_data() + hum, raw.info)
    before, *after = (
        rank_focal_channels(model, r)["score"][raw.ch_names] for r in (raw, other, humming)
    )
    assert np.ptp(before) > 0.5
    assert_allclose(after, [before, before], atol=0.1)


def test_gaps_and_derivations_are_ranked_and_a_lone_contact_is_named(model):
    names = ["LH1", "LH2", "LPC1", "LPC3", "LPC5", "RA1-RA2", "RA2-RA3", "Q7"]
    with pytest.warns(ReadingWarning, match="Q7 could not be ranked: a pair needs two"):
        table = rank_focal_channels(model, make_implant(10, ch_names=names))
    assert sorted(table.index) == names[:-1]


def test_scalp_is_refused_even_in_chosen_pairs(model):
    for pairs in (None, [("F3", "C3")]):
        with pytest.raises(ValueError, match=r"scalp EEG cannot be ranked.*depth='all'"):
            rank_focal_channels(model, make_raw(20, []), pairs=pairs)


@pytest.mark.parametrize("n_channels", [1, 2])
def test_an_index_adds_a_column_and_changes_no_other(n_channels):
    index = fitted(n_channels, SpikeRate(weighted=True, sfreq=512), IntegratedIndex(random_state=0))
    table = rank_contacts(raw := make_implant(20), index)
    assert table.pop("model_score").idxmax() in ("LH1", "LH2")
    assert table.equals(rank_contacts(raw))
