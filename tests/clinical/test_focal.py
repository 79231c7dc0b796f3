import mne
import numpy as np
import pytest

from sktqwt.clinical import rank_focal_channels
from sktqwt.datasets import make_eeg
from sktqwt.pipelines import make_mvfe_pipeline


def implant(sfreq):
    shafts = [
        np.hstack(make_eeg(6, 3, 4 * sfreq, sfreq=sfreq, classes=[kind], random_state=5).data)
        for kind in ("background", "ictal")
    ]
    data = 1e-6 * np.vstack([*shafts, shafts[1][:2], np.zeros((1, 24 * sfreq))])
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
    table = rank_focal_channels(pipeline, raw, sfreq=None if as_epochs else 256)
    assert {name[:5] for name in table.index[:3]} == {"POL B"}
    assert table["focal_fraction"].iloc[:3].min() > 0.5 > table["focal_fraction"].iloc[3:6].max()
    counts = table["n_windows"].to_dict()
    assert (counts["A1"], counts["A2"], counts["A3"], counts["A4"]) == (5, 10, 5, 0)
    assert "ECG1" not in counts
    with pytest.raises(ValueError, match="pass pairs"):
        rank_focal_channels(pipeline, raw.pick(["A1", "A3"]))
    bipolar = raw.rename_channels({"A1": "A1-A2", "A3": "A2-A3"})
    with pytest.raises(ValueError, match="pass pairs"):
        rank_focal_channels(pipeline, bipolar)
