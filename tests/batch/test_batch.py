import functools
import subprocess
import sys
import time
import tracemalloc
import types
import warnings

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.feature_selection import SelectKBest
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from sktqwt import (
    BatchTransformer,
    KNNEntropy,
    MultivariateFuzzyEntropy,
    TeagerEnergy,
    TQWTDecomposer,
)
from sktqwt.batch import clear_cache
from sktqwt.exceptions import FlatChannelWarning, SlowComputationWarning
from sktqwt.features import BandFeature
from tests.batch.counting import MEASURED, Counting, entries, file_of, query


def steps():
    return make_pipeline(TQWTDecomposer(n_levels=3), KNNEntropy())


@pytest.fixture(autouse=True)
def _fresh():
    clear_cache()
    MEASURED.clear()


@pytest.fixture
def X(rng):
    return rng.normal(size=(30, 1, 128))


@pytest.fixture(params=["memory", "disk"])
def cache(request, tmp_path):
    return "memory" if request.param == "memory" else tmp_path


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_equals_the_plain_steps_with_their_names(X, n_jobs, cache, capsys):
    epochs = mne.EpochsArray(X, mne.create_info(["Cz"], 100, "eeg"))
    expected = steps().set_output(transform="pandas").fit_transform(epochs)
    batch = BatchTransformer(steps(), n_jobs, cache, True, chunk_size=4).set_output(
        transform="pandas"
    )
    for _ in ("computed", "cached"):
        found = batch.fit_transform(epochs)
        assert_allclose(found, expected)
        assert list(found.columns) == list(expected.columns)
    assert "30/30" in capsys.readouterr().err


def test_grid_search_computes_each_epoch_once_per_setting(X, cache):
    pipeline = make_pipeline(BatchTransformer(Counting(), cache=cache), GaussianNB())
    grid = {
        "batchtransformer__transformer__n_neighbors": [2, 3],
        "gaussiannb__var_smoothing": [0, 1],
    }
    GridSearchCV(pipeline, grid, cv=5).fit(X, np.arange(30) % 2)
    assert MEASURED.n_rows == 2 * 30


def test_the_key_is_content_parameters_and_version(X, cache, monkeypatch):
    batch = BatchTransformer(Counting(), cache=cache)
    batch.fit_transform(X)[:] = 0
    reordered = clone(batch).set_params(transformer__n_jobs=2).fit_transform(X[::-1])
    assert_array_equal(reordered, KNNEntropy().fit_transform(X[::-1]))
    assert MEASURED.n_rows == 30
    X[3, 0, -1] += 1e-9
    batch.transform(X)
    assert MEASURED.n_rows == 31
    monkeypatch.setattr("sktqwt.batch._keys.__version__", "another")
    batch.transform(X)
    assert MEASURED.n_rows == 61


def test_functions_of_one_name_are_told_apart(X):
    def scaler(factors):
        return FunctionTransformer(lambda x: factors[0] * x[:, 0, :2])

    for factors in ((2,), (3,), [4], [5], {0: 6}, {0: 7}):
        found = BatchTransformer(scaler(factors), cache="memory").fit_transform(X)
        assert_allclose(found, factors[0] * X[:, 0, :2])


def test_a_dictionary_that_a_function_reads_and_counts_in_is_part_of_the_key(X, cache):
    state = {"calls": 0}

    def scaled(chunk):
        state["calls"] += 1
        return state["gain"] * chunk[:, 0, :2]

    for state["gain"] in (2, 3):
        state["calls"] = 0
        found = BatchTransformer(FunctionTransformer(scaled), cache=cache).fit_transform(X)
        assert_array_equal(found, state["gain"] * X[:, 0, :2])


class WithMemory(BandFeature):
    """Its parameter is named like one that has no effect in a Pipeline."""

    _feature_name = "first"
    shared = types.SimpleNamespace(gain=1)

    def __init__(self, memory=0):
        super().__init__()
        self.memory = memory

    def _measure(self, signals):
        return self.shared.gain * signals[:, self.memory]


def test_nothing_that_a_feature_reads_is_left_out_of_the_key(X):
    settings = types.ModuleType("settings")
    for number in (1, 2):
        settings.GAIN, ordered = number, dict.fromkeys([number, 3 - number])
        exec(f"def gain(): return {number}", scope := {})
        held, memoised = types.SimpleNamespace(gain=scope["gain"]), functools.cache(scope["gain"])
        for step in (
            FunctionTransformer(lambda x: settings.GAIN * x[:, 0, :1]),
            FunctionTransformer(lambda x: vars(settings)["GAIN"] * x[:, 0, :1]),
            FunctionTransformer(lambda x, held=held: held.gain() * x[:, 0, :1]),
            FunctionTransformer(lambda x, gain=memoised: gain() * x[:, 0, :1]),
            FunctionTransformer(lambda x, first=ordered: next(iter(first)) * x[:, 0, :1]),
        ):
            found = BatchTransformer(step, cache="memory").fit_transform(X)
            assert_array_equal(found, number * X[:, 0, :1])
    for memory, WithMemory.shared.gain in ((0, 1), (1, 1), (1, 2)):
        found = BatchTransformer(WithMemory(memory), cache="memory").fit_transform(X)
        assert_array_equal(found, WithMemory.shared.gain * X[:, :, memory])


@pytest.mark.parametrize("step", [TeagerEnergy(), BatchTransformer(TeagerEnergy())])
def test_the_unit_seen_in_fit_is_part_of_the_key(X, step):
    # The amplitudes are close enough to pass for one unit, on either side of what must be volts.
    small, batch = 1e-3 * X, BatchTransformer(step, cache="memory")
    assert_allclose(batch.fit(small).transform(small), 1e12 * batch.fit(9 * small).transform(small))


def test_the_cache_is_bounded_and_keeps_the_latest(rng, cache):
    X = rng.normal(size=(2000, 1, 16))
    batch = BatchTransformer(Counting(), cache=cache, cache_size=100_000, chunk_size=50).fit(X)
    for part in (X[:1800], X[1800:], X[1800:]):
        batch.transform(part)
    assert MEASURED.n_rows == 2000
    batch.transform(X[:1800])
    assert MEASURED.n_rows > 3000
    assert cache == "memory" or file_of(cache).stat().st_size < 130_000


def test_damage_is_recomputed_and_other_files_kept(X, tmp_path):
    batch = BatchTransformer(Counting(), cache=tmp_path)
    expected = batch.fit_transform(X)
    (_, first), (_, second), *_ = rows = query(tmp_path, "SELECT key, value FROM entries")
    flipped = second[:-1] + bytes([second[-1] ^ 1])
    for (key, _), value in zip(rows, (first[:-3], flipped, b"", first), strict=False):
        query(tmp_path, "UPDATE entries SET value = ? WHERE key = ?", value, key)
    for _ in range(2):
        assert_array_equal(batch.transform(X), expected)
    assert MEASURED.n_rows == 34
    file_of(tmp_path).write_bytes(b"damaged" * 999)
    for _ in range(2):
        assert_array_equal(batch.transform(X), expected)
    assert MEASURED.n_rows == 64
    (notes := tmp_path / "notes.txt").write_text("mine")
    clear_cache(tmp_path)
    assert list(tmp_path.iterdir()) == [notes]


def test_an_unwritable_cache_costs_only_a_warning(X, tmp_path):
    (tmp_path / "file").touch()
    with pytest.warns(UserWarning, match="Cannot write to the cache") as caught:
        found = BatchTransformer(steps(), cache=tmp_path / "file" / "cache").fit_transform(X)
    assert len(caught) == 1
    assert_allclose(found, steps().fit_transform(X))


JOB = """
import sys, numpy, sktqwt
X = numpy.random.default_rng(0).normal(size=(100, 2, 4000))
batch = sktqwt.BatchTransformer(sktqwt.MultivariateFuzzyEntropy(), cache=sys.argv[1], chunk_size=2)
if sys.argv[2].endswith("killed.npy"):  # so that it cannot finish before it is killed
    batch.fit_transform(X[:60])
    sys.stdin.read()
numpy.save(sys.argv[2], batch.fit_transform(X))
"""


@pytest.mark.slow
def test_two_processes_share_the_cache_of_a_killed_one(tmp_path):
    def start(name):
        command = [sys.executable, "-c", JOB, tmp_path, tmp_path / name]
        return subprocess.Popen(command, stdin=subprocess.PIPE if name == "killed.npy" else None)

    with start("killed.npy") as killed:
        while len(entries(tmp_path)) < 10 and killed.poll() is None:
            time.sleep(0.005)
        killed.kill()
    survivors = entries(tmp_path)
    assert 10 <= len(survivors) < 100
    assert [job.wait() for job in (start("a.npy"), start("b.npy"))] == [0, 0]
    assert survivors.items() <= entries(tmp_path).items()
    X = np.random.default_rng(0).normal(size=(100, 2, 4000))
    expected = MultivariateFuzzyEntropy().fit_transform(X)
    for name in ("a.npy", "b.npy"):
        assert_array_equal(np.load(tmp_path / name), expected)


def test_neither_the_bands_nor_a_copy_of_the_input_ever_exist(rng):
    X = rng.normal(size=(4000, 1, 2048)).astype("f4")
    batch = BatchTransformer(steps()).fit(X)
    batch.transform(X[:1])
    tracemalloc.start()
    batch.transform(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < X.nbytes / 4


@pytest.mark.parametrize("learner", [StandardScaler(), PCA(), SelectKBest(), GaussianNB()])
def test_refuses_a_step_that_learns(X, learner):
    nested = make_union(KNNEntropy(), make_pipeline(BatchTransformer(KNNEntropy()), learner))
    with pytest.raises(ValueError, match=f"{type(learner).__name__} learns from the data"):
        BatchTransformer(nested).fit(X)


def test_flat_epochs_give_one_warning_for_all_chunks(X):
    X[[2, 29]] = 0
    with pytest.warns(FlatChannelWarning, match=r"ch0 \(epoch 2, 29\)") as caught:
        BatchTransformer(steps(), n_jobs=2, chunk_size=3).fit_transform(X)
    assert len(caught) == 1


def test_hours_of_work_are_announced_though_each_chunk_is_quick(rng):
    X = np.broadcast_to(rng.normal(size=(2, 10240)), (7500, 2, 10240))
    batch = BatchTransformer(make_pipeline(TQWTDecomposer(2, 3, 16), MultivariateFuzzyEntropy()))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(SlowComputationWarning, match="127500 x 2"):
            batch.fit_transform(X)


def test_redefined_classes_and_changed_globals_are_told_apart(X):
    names = {"np": np}
    exec("def scale(x): return np.array([FACTOR * row[0, :1] for row in x])", names)
    for factor in (2, 3):

        class Scaled(KNNEntropy):
            times = factor

            def _measure(self, signals):
                return self.times * signals[:, 0]

        names["FACTOR"] = factor
        for step in (Scaled(), FunctionTransformer(names["scale"])):
            assert_allclose(
                BatchTransformer(step, cache="memory").fit_transform(X), factor * X[:, 0, :1]
            )


@pytest.mark.parametrize("route", ["closure", "frozen", "method"])
def test_refitting_an_estimator_that_a_function_reads_changes_the_key(rng, route):
    X, scaler = rng.normal(size=(3, 1, 8)), StandardScaler()
    frozen = FrozenEstimator(scaler)
    for gain in (1, 5):
        scaler.fit(gain * X[:, 0])
        step = {
            "closure": FunctionTransformer(lambda x: scaler.transform(x[:, 0])),
            "frozen": FunctionTransformer(
                lambda x, by: by.transform(x[:, 0]), kw_args={"by": frozen}
            ),
            "method": make_pipeline(
                FunctionTransformer(lambda x: x[:, 0]), FunctionTransformer(scaler.transform)
            ),
        }[route]
        result = BatchTransformer(step, cache="memory").fit_transform(X)
        assert_array_equal(result, scaler.transform(X[:, 0]))
