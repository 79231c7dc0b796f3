"""The same results on Dask, in processes, from threads and after a fork."""

import contextlib
import multiprocessing
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import joblib
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from sktqwt import BatchTransformer, KNNEntropy, TQWTDecomposer
from sktqwt.datasets import make_eeg
from sktqwt.pipelines import make_mvfe_pipeline

pytestmark = pytest.mark.slow

X, y = make_eeg(36, n_channels=2, n_times=256, return_X_y=True)


def search(n_jobs, first=None, cv=3):
    pipeline = make_mvfe_pipeline(n_levels=5, selection=None, cache=None)
    pipeline["features"].transformer.steps.insert(0, ("first", first))
    grid = {"features__transformer__tqwt__q": [1, 2], "classify__C": [1, 30]}
    fitted = GridSearchCV(pipeline, grid, cv=cv, n_jobs=n_jobs, error_score="raise").fit(X, y)
    return fitted.cv_results_["mean_test_score"]


def features(_=None, *first, n_jobs=2, cache="memory"):
    steps = make_pipeline(*first, TQWTDecomposer(), KNNEntropy(n_jobs=2))
    return BatchTransformer(steps, n_jobs, cache, chunk_size=3).fit_transform(X)


@pytest.fixture
def dask_client():
    """Each test has its own. After a death, a cluster may count one worker or two for a while."""
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        client.wait_for_workers(2)
        yield client


@pytest.mark.usefixtures("dask_client")
def test_dask_gives_the_results_of_one_thread():
    with joblib.parallel_config(backend="dask"):
        found = features(n_jobs=-1, cache=None), search(-1)
    assert_allclose(found[0], features(n_jobs=1, cache=None))
    assert_allclose(found[1], search(1))


@pytest.fixture
def fatal_step(dask_client, tmp_path):
    """A step that kills the first worker to run it."""

    def die_once(chunk, parent, marker):
        if os.getpid() != parent:
            with contextlib.suppress(FileExistsError):
                Path(marker).mkdir()
                os._exit(1)
        return chunk

    arguments = {"parent": os.getpid(), "marker": str(tmp_path / "died")}
    yield FunctionTransformer(die_once, kw_args=arguments)
    assert (tmp_path / "died").exists()


def test_a_batch_outlives_a_dask_worker(fatal_step):
    with joblib.parallel_config(backend="dask"):
        found = features(None, fatal_step, n_jobs=-1, cache=None)
    assert_allclose(found, features(n_jobs=1, cache=None))


def test_a_search_with_broadcast_data_outlives_a_dask_worker(fatal_step):
    folds = [(train.tolist(), test.tolist()) for train, test in StratifiedKFold(3).split(X, y)]
    with joblib.parallel_config(backend="dask", scatter=[X, y]):
        found = search(-1, fatal_step, folds)
    assert_allclose(found, search(1))


def test_grid_search_in_two_processes():
    assert_allclose(search(2), search(1))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_from_several_threads_and_after_a_fork():
    expected = features(cache=None)
    with ThreadPoolExecutor(4) as threads:
        assert_allclose(list(threads.map(features, range(4))), [expected] * 4)
    if "fork" in multiprocessing.get_all_start_methods():
        receiver, sender = multiprocessing.Pipe()
        fork = multiprocessing.get_context("fork")
        child = fork.Process(target=lambda: sender.send(features(cache=None) + features()))
        child.start()
        assert receiver.poll(120)
        assert_allclose(receiver.recv(), 2 * expected)
        child.join()
