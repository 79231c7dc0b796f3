"""The memory cache that a search's worker processes share."""

import os
import subprocess
import sys
import tempfile

import pytest

from sktqwt import BatchTransformer, KNNEntropy
from sktqwt.batch import clear_cache
from sktqwt.batch._cache import _RECENT

SEARCH = """
import pathlib, sys, numpy as np
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sktqwt import BatchTransformer, KNNEntropy, TQWTDecomposer
from sktqwt.batch import clear_cache

LOG = sys.argv[1]

class Counting(KNNEntropy):
    def _measure(self, signals):
        with open(LOG, "ab") as log:
            log.write(b"x" * len(signals))
        return super()._measure(signals)

def search(levels, n_jobs):
    pathlib.Path(LOG).write_bytes(b"")
    features = BatchTransformer(make_pipeline(TQWTDecomposer(), Counting()), cache="memory")
    grid = {"batchtransformer__transformer__tqwtdecomposer__n_levels": levels}
    # One task at a time, so that no two workers begin on the same epoch.
    found = GridSearchCV(make_pipeline(features, GaussianNB()), grid, n_jobs=n_jobs, pre_dispatch=1)
    found.fit(np.random.default_rng(0).normal(size=(20, 256)), [0, 1] * 10)
    return pathlib.Path(LOG).stat().st_size // 20, found.cv_results_["mean_test_score"].tolist()

first = search([2, 4, 3], 2)
again = search([2, 4, 3], None)
clear_cache()
print(first[0], again[0], search([3], 2)[0], first[1] == again[1] == search([2, 4, 3], None)[1])
"""


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def test_workers_and_their_parent_measure_each_band_once_and_leave_nothing(tmp_path, temporary):
    command = [sys.executable, "-c", SEARCH, tmp_path / "log"]
    printed = subprocess.check_output(command, env=os.environ | {"TMPDIR": str(temporary)})
    assert printed.split() == [b"7", b"0", b"4", b"True"]
    assert not list(temporary.glob("sktqwt*"))


def test_it_is_private_and_removes_the_folder_of_a_killed_process(temporary, rng):
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass
    dead, alive = (temporary / f"sktqwt-memory-{pid}-0" for pid in (ended.pid, os.getppid()))
    dead.mkdir(), alive.mkdir()
    BatchTransformer(KNNEntropy(), cache="memory").fit_transform(rng.normal(size=(2, 64)))
    (own,) = set(temporary.iterdir()) - {alive}
    assert (own != dead, alive.exists()) == (True, True)
    assert os.name == "nt" or own.stat().st_mode & 0o077 == 0


def test_recent_results_need_no_file_until_the_cache_is_cleared(temporary, rng, monkeypatch):
    X, measured, measure = rng.normal(size=(6, 64)), [], KNNEntropy._measure
    batch = BatchTransformer(KNNEntropy(), cache="memory").fit(X)
    monkeypatch.setattr(KNNEntropy, "_measure", lambda s, x: measured.extend(x) or measure(s, x))
    clear_cache()
    first = batch.transform(X)
    next(temporary.glob("*/cache.sqlite")).unlink()
    assert (batch.transform(X).tolist(), len(measured)) == (first.tolist(), 6)
    clear_cache()
    assert (batch.transform(X).tolist(), len(measured)) == (first.tolist(), 12)


def test_recent_results_keep_to_their_share_of_the_cache(rng):
    clear_cache()
    batch = BatchTransformer(KNNEntropy(), cache="memory", cache_size=2**18, chunk_size=1)
    sizes = []
    for epoch in rng.normal(size=(80, 1, 64)):
        batch.fit_transform(epoch)
        sizes.append(len(_RECENT))
    assert 10 < max(sizes) <= 2**18 / 32 / 256
