import io
import json
import os
import pickle
import re
import zipfile
from types import SimpleNamespace

import numpy as np
import pytest
import sklearn
from imblearn.ensemble import BalancedRandomForestClassifier, EasyEnsembleClassifier
from imblearn.over_sampling import SMOTE
from numpy.testing import assert_array_equal, assert_equal
from sklearn import ensemble, model_selection
from sklearn.feature_selection import SelectKBest, mutual_info_classif
from sklearn.gaussian_process import GaussianProcessClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from sktqwt import KNNEntropy, SeizureDetector, TQWTClassifier, pipelines
from sktqwt.datasets import make_eeg, make_raw
from sktqwt.io import load_model, save_model
from sktqwt.measures import knn_entropy


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.sktqwt"


def private_names(path):
    """The private files and attributes of sktqwt that a saved model names."""
    with (
        zipfile.ZipFile(path) as outer,
        zipfile.ZipFile(io.BytesIO(outer.read("model.skops"))) as inner,
    ):
        text = inner.read("schema.json").decode()
    found = re.findall(r"sktqwt[\w.]*\._\w+", text)

    def visit(node):
        if str(node.get("__module__")).startswith("sktqwt") and "content" in node:
            found.extend(
                name for name in node["content"]["content"] if re.match("_(?!_|sklearn_)", name)
            )
        return node

    json.loads(text, object_hook=visit)
    return found


@pytest.mark.filterwarnings("error:To load this model")
@pytest.mark.parametrize(
    "model",
    [
        TQWTClassifier(),
        pipelines.make_qen_pipeline(n_levels=3, sampler=SMOTE()),
        pipelines.make_mvfe_pipeline(n_levels=3),
        pipelines.make_correntropy_pipeline(),
        *(
            pipelines.make_fnfi_pipeline(classifier=name)
            for name in ("knn", "pnn", "fuzzy", "index")
        ),
        *(
            pipelines.make_spectral_pipeline(n_features=3, classifier=c)
            for c in ("mlp", "naive_bayes")
        ),
    ],
)
def test_ready_models_come_back_whole(model, path):
    X, y = make_eeg(40, 2, 300, return_X_y=True)
    save_model(model.fit(X, y), path)
    assert_array_equal(load_model(path).predict(X), model.predict(X))
    assert not private_names(path)


def test_a_detector_comes_back_whole(detector, path):
    raw = make_raw(40, [(10, 20)])
    save_model(detector, path)
    assert_array_equal(load_model(path).score_windows(raw), detector.score_windows(raw))


def test_foreign_functions_need_to_be_trusted(path):
    with pytest.warns(UserWarning, match="trusted="):
        save_model(FunctionTransformer(os.path.basename), path)
    with pytest.raises(ValueError, match=r"refers to \w+\.basename"):
        load_model(path)
    assert load_model(path, trusted=[f"{os.path.__name__}.basename"]).func is os.path.basename


def test_a_function_that_is_gone_is_not_blamed_on_the_file(path, monkeypatch):
    name = f"{os.path.__name__}.expandvars"
    with pytest.warns(UserWarning, match="trusted="):
        save_model(FunctionTransformer(os.path.expandvars), path)
    with monkeypatch.context() as patch:
        patch.delattr(os.path, "expandvars")
        with pytest.raises(ValueError, match=f"needs {name}, which Python cannot find"):
            load_model(path, trusted=[name])


def test_a_failed_save_keeps_the_old_file(path, monkeypatch):
    def disk_full(*arguments):
        raise OSError("No space left")

    save_model(KNNEntropy(7), path)
    with pytest.raises(ValueError, match="lambda"):
        save_model(FunctionTransformer(lambda x: x), path)
    with monkeypatch.context() as patch:
        patch.setattr("sktqwt.io._models._model_file.json", SimpleNamespace(dumps=disk_full))
        with pytest.raises(OSError, match="No space"):
            save_model(KNNEntropy(), path)
    assert load_model(path).n_neighbors == 7
    assert list(path.parent.iterdir()) == [path]


def test_damaged_foreign_and_newer_files(path):
    save_model(KNNEntropy(), path)
    whole = path.read_bytes()
    flipped = whole[:300] + bytes([whole[300] ^ 1]) + whole[301:]
    for content in (b"", whole[:-30], flipped, pickle.dumps(KNNEntropy())):
        path.write_bytes(content)
        with pytest.raises(ValueError, match="damaged or is not an sktqwt model"):
            load_model(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("manifest.json", json.dumps({"format_version": 99}))
    with pytest.raises(ValueError, match=r"format version 99.*Upgrade"):
        load_model(path)


@pytest.mark.filterwarnings("error:To load this model")
def test_a_search_with_a_scorer_and_a_cache_folder(path, tmp_path):
    X, y = make_eeg(30, return_X_y=True)
    pipeline = pipelines.make_qen_pipeline(selection=None, cache=tmp_path / "cache")
    search = GridSearchCV(pipeline, {"classify__C": [1, 2]}, scoring="accuracy", cv=2).fit(X, y)
    save_model(search, path)
    assert load_model(path).score(X, y) == search.score(X, y)


def test_the_shipped_detector_is_saved_under_stable_names(path):
    save_model(SeizureDetector.pretrained(), path)
    assert not private_names(path)
    assert load_model(path).threshold_table_.equals(SeizureDetector.pretrained().threshold_table_)


@pytest.mark.filterwarnings("error:To load this model")
@pytest.mark.parametrize(
    "cv",
    [
        model_selection.GroupKFold(2),
        model_selection.LeaveOneGroupOut(),
        model_selection.StratifiedGroupKFold(2),
        model_selection.RepeatedStratifiedKFold(n_splits=2, n_repeats=1),
        model_selection.ShuffleSplit(1, random_state=0),
        model_selection.PredefinedSplit([0, 1] * 15),
        [(list(range(20)), list(range(20, 30)))],
    ],
)
@pytest.mark.filterwarnings("ignore:The groups parameter is ignored")
def test_a_search_with_any_standard_splitter_needs_no_trust(path, cv):
    X, y = make_eeg(30, return_X_y=True)
    search = GridSearchCV(pipelines.make_qen_pipeline(selection=None), {"classify__C": [1]}, cv=cv)
    save_model(search.fit(X, y, groups=[0] * 15 + [1] * 15), path)
    assert_array_equal(load_model(path).predict(X), search.predict(X))


@pytest.mark.parametrize("name", ["measures._knn", "measures"])
def test_a_function_is_trusted_by_its_old_or_its_stable_name(path, name):
    with pytest.warns(UserWarning, match=r"sktqwt\.measures\.knn_entropy"):
        save_model(FunctionTransformer(knn_entropy), path)
    assert load_model(path, trusted=[f"sktqwt.{name}.knn_entropy"]).func is knn_entropy


@pytest.mark.filterwarnings("error:To load this model")
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize(
    "classifier",
    [
        model_selection.TunedThresholdClassifierCV(LogisticRegression(), cv=2),
        ensemble.HistGradientBoostingClassifier(max_iter=3, min_samples_leaf=2),
        ensemble.GradientBoostingClassifier(n_estimators=2),
        ensemble.BaggingClassifier(n_estimators=2, max_features=0.5),
        ensemble.VotingClassifier(
            [("a", LogisticRegression()), ("b", ensemble.ExtraTreesClassifier(2))]
        ),
        BalancedRandomForestClassifier(2),
        EasyEnsembleClassifier(2),
        GaussianProcessClassifier(),
        KNeighborsClassifier(algorithm="ball_tree"),
        MLPClassifier(3, max_iter=5),
    ],
    ids=lambda classifier: type(classifier).__name__,
)
def test_the_usual_estimators_need_no_trust(path, classifier):
    X, y = make_eeg(40, 2, 300, classes=["background", "ictal"], return_X_y=True)
    model = make_pipeline(KNNEntropy(), SelectKBest(mutual_info_classif, k=2), classifier).fit(X, y)
    save_model(model, path)
    assert_array_equal(load_model(path).predict(X), model.predict(X))


@pytest.mark.parametrize(
    ("kind", "field", "value"),
    [
        *(
            ("forest", *fault)
            for fault in [("left_child", 0), ("right_child", 999), ("feature", 3)]
        ),
        *(("boosting", *fault) for fault in [("left", 0), ("right", 999), ("feature_idx", -1)]),
    ],
)
def test_a_tree_that_points_outside_itself_is_refused(path, rng, kind, field, value):
    X, y = rng.normal(size=(60, 3)), np.arange(60) % 2
    if kind == "forest":
        model = ensemble.RandomForestClassifier(2).fit(X, y)
        state = model.estimators_[1].tree_.__getstate__()
        state["nodes"] = state["nodes"].copy()
        state["nodes"][field][0] = value
        model.estimators_[1].tree_.__setstate__(state)
    else:
        model = ensemble.HistGradientBoostingClassifier(max_iter=2).fit(X, y)
        model._predictors[1][0].nodes[field][0] = value
    save_model(model, path)
    with pytest.raises(ValueError, match=r"damaged.*decision tree"):
        load_model(path)


def test_a_network_detector_loads_as_skops_would_load_it(detector, path, monkeypatch):
    save_model(detector, path)
    with monkeypatch.context() as patch:
        patch.setattr("sktqwt.io._models._model_file.load_network_detector", lambda content: None)
        by_skops = load_model(path)
    monkeypatch.delattr("skops.io.loads")
    loaded = load_model(path)
    assert type(loaded.pipeline_) is type(by_skops.pipeline_)
    assert_equal(vars(loaded.pipeline_), vars(by_skops.pipeline_))
    assert_equal(vars(loaded) | {"pipeline_": None}, vars(by_skops) | {"pipeline_": None})


@pytest.mark.filterwarnings("error:To load this model")
def test_a_request_for_metadata_is_saved(path):
    X, y = make_eeg(20, return_X_y=True)
    with sklearn.config_context(enable_metadata_routing=True):
        last = LogisticRegression().set_fit_request(sample_weight="weights")
        for model in (
            TQWTClassifier().set_fit_request(sample_weight="weights"),
            make_pipeline(KNNEntropy(), last),
        ):
            save_model(model.fit(X, y), path)
            loaded = load_model(path)
            assert_array_equal(loaded.predict_proba(X), model.predict_proba(X))
            assert loaded.get_metadata_routing().consumes("fit", ["weights"]) == {"weights"}
