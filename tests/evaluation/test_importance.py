import mne
import numpy as np
import pytest
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from sktqwt import (
    BandShape,
    CumulativeReconstructor,
    DWTDecomposer,
    EpochsAdapter,
    KNNEntropy,
    LogEnergyEntropy,
    TQWTClassifier,
    TQWTDecomposer,
)
from sktqwt.evaluation import grouped_importance
from sktqwt.pipelines import make_qen_pipeline
from tests.batch.counting import entries
from tests.simulated_studies import with_rhythm


def linear(*steps):
    return make_pipeline(*steps, StandardScaler(), LogisticRegression())


PLAIN = linear(DWTDecomposer(), LogEnergyEntropy())
MODELS = {
    "dwt": PLAIN,
    "pooled": linear(TQWTDecomposer(2), LogEnergyEntropy(channel_pooling="max")),
    "sums": linear(TQWTDecomposer(), CumulativeReconstructor(), KNNEntropy()),
    "nested": linear(make_pipeline(DWTDecomposer(), LogEnergyEntropy(), FunctionTransformer())),
    "table": clone(PLAIN).set_output(transform="pandas"),
    "ready": make_qen_pipeline(n_levels=10, selection=None),
    "search": GridSearchCV(PLAIN, {"dwtdecomposer__n_levels": [3, 4]}, cv=GroupKFold(2)),
    "default": make_pipeline(EpochsAdapter(units="uV"), TQWTClassifier()),
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(("hz", "band", "electrode"), [(10, "alpha", "C3"), (20, "beta", "F4")])
def test_the_known_band_and_electrode_are_found(name, hz, band, electrode):
    epochs, y, _ = with_rhythm(carriers=[electrode], hz=hz)
    found = grouped_importance(MODELS[name], epochs, y, cv=2, n_repeats=1)["importance"]
    for kind, known in (("band", band), ("electrode", electrode)):
        assert found[kind][known] > 0.25
        assert found[kind].drop(known).max() < 0.1
    assert len(found["measure"])


def test_the_measure_that_tells_the_classes_apart_is_found():
    epochs, y, _ = with_rhythm()
    model = linear(make_union(LogEnergyEntropy(), BandShape("skewness")))
    found = grouped_importance(model, epochs, y, by="measure").loc["measure"]
    assert found.loc["log_energy_entropy", "low"] > 0.2
    assert abs(found.loc["skewness", "importance"]) < 0.05


def test_an_electrode_is_all_its_derivations_and_a_common_reference_is_none():
    names = [
        "FP1-F3",
        "F3-C3",
        "C3-P3",
        "P3-O1",
        "LA1-LA2",
        *(f"{k}-A1" for k in ("F4", "C4", "P4", "O2")),
    ]
    epochs, y, _ = with_rhythm(names, ["F3-C3", "C3-P3"])
    found = grouped_importance(PLAIN, epochs, y, by="electrode")["importance"]["electrode"]
    assert list(found.index) == ["FP1", "F3", "C3", "P3", "O1", "LA1", "LA2", *names[5:]]
    assert found.idxmax() == "C3"


def test_people_of_one_class_each_and_bands_of_ones_own():
    epochs, y, _ = with_rhythm(n_people=1, n_each=96)
    groups, X = y + 2 * (np.arange(96) // 24), epochs.get_data()
    options = {"groups": groups, "by": "band", "bands": [(0, 9), (9, 11), (11, 999)]}
    found = grouped_importance(PLAIN, X, y, sfreq=128, **options).loc["band"]
    assert found["importance"].idxmax() == "9-11 Hz"
    assert found["importance"].max() > 0.25
    assert found["high_hz"].tolist() == [9, 11, 64]
    with pytest.raises(ValueError, match="give grouped_importance sfreq"):
        grouped_importance(PLAIN, X, y, **options)
    with pytest.raises(ValueError, match="Band 11-999 Hz holds none"):
        grouped_importance(PLAIN, X, y, sfreq=20, **options)


def test_nothing_matters_in_noise():
    epochs, y, _ = with_rhythm(carriers=[], n_people=8)
    assert grouped_importance(PLAIN, epochs, y)["importance"].abs().max() < 0.1


def test_another_librarys_classifier_has_bands_and_electrodes_but_no_measures():
    epochs, y, _ = with_rhythm()
    model = linear(FunctionTransformer(np.std, kw_args={"axis": 2}))
    assert grouped_importance(model, epochs, y, by="electrode")["importance"].idxmax()[1] == "C3"
    with pytest.warns(UserWarning, match="no measures. They are left out"):
        assert list(grouped_importance(model, epochs, y).index.unique("by")) == [
            "band",
            "electrode",
        ]
    with pytest.raises(ValueError, match="no measures"):
        grouped_importance(model, epochs, y, by="measure")


def test_shuffled_epochs_stay_out_of_the_cache(tmp_path):
    epochs, y, _ = with_rhythm(["C3"])
    model = make_qen_pipeline(n_levels=3, selection=None, cache=tmp_path)
    with mne.use_log_level("error"):
        model.fit(epochs, y)
        unshuffled = entries(tmp_path)
        grouped_importance(model, epochs, y)
    assert len(unshuffled) >= len(y)
    assert entries(tmp_path) == unshuffled


def test_an_adapters_indices_count_the_bad_channels_too():
    epochs, y, _ = with_rhythm(["Fp1", "C3", "C4", "P4"])
    epochs.info["bads"] = ["Fp1"]
    model = linear(EpochsAdapter([1]), DWTDecomposer(), LogEnergyEntropy())
    found = grouped_importance(model, epochs, y, by="electrode")["importance"]["electrode"]
    assert found["C3"] > 0.3
    assert found["C4"] == found["P4"] == 0
