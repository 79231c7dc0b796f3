"""A grid search over Q and J: beside the latest release, its floor, and peers."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path

import antropy
import numpy as np
import pywt
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import SVC

from sktqwt import BatchTransformer, DWTDecomposer, SampleEntropy
from sktqwt.batch import clear_cache
from sktqwt.datasets import load_bonn

from .measuring import best_times, duration, print_table, taking_turns
from .release import ROOT, VERSION, Server, check_out, largest_difference, ratio_row, server

SERVER = """
import itertools, sys, tempfile, numpy as np
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sktqwt import *
from sktqwt.batch import clear_cache
from sktqwt.datasets import load_bonn
from sktqwt.pipelines import make_band_features, make_qen_pipeline

X, y = load_bonn(sys.argv[1] + "/bonn").data[::2, :, :4096].copy(), np.repeat([0, 0, 1, 1, 2], 50)
QS, LEVELS, CS = [2, 3], list(range(4, 17)), [1, 10]

def folder():
    return tempfile.mkdtemp(dir=sys.argv[2])

def model(*steps, cache="memory"):
    features = BatchTransformer(make_pipeline(TQWTDecomposer(2, 3, 16), *steps), cache=cache)
    return make_pipeline(features, StandardScaler(), SVC())

def search(*steps, cache="memory", n_jobs=None):
    clear_cache()
    bank = "batchtransformer__transformer__tqwtdecomposer__"
    grid = {bank + "q": QS, bank + "n_levels": LEVELS, "svc__C": CS}
    found = GridSearchCV(model(*steps, cache=cache), grid, n_jobs=n_jobs).fit(X, y)
    return found.cv_results_["mean_test_score"]

def fit(estimator):
    clear_cache()
    return estimator.fit(X, y) and 0

def floor(feature):
    from sktqwt.wavelets._filter_bank import chosen_tqwt_bands as bands
    for q, start in itertools.product(QS, range(0, len(X), 16)):
        for n in LEVELS:
            chosen = range(n + 1) if n == LEVELS[-1] else [n]
            rows = feature._arrange(bands(X[start : start + 16], q, 3, n, "periodic", chosen))
            feature._measure(rows)
    return 0

def without_features(table=KNNEntropy().fit_transform(TQWTDecomposer(2, 3, 10).fit_transform(X))):
    grid = [{"svc__C": CS}] * (len(QS) * len(LEVELS))
    return GridSearchCV(make_pipeline(StandardScaler(), SVC()), grid).fit(table, y).best_score_

for line in sys.stdin:
    np.save(sys.argv[3], eval(line))
    print(flush=True)
"""
# With the number of repeats.
FEATURES = {"SampleEntropy": 2, "KNNEntropy": 5}
OTHER_SEARCHES = {
    "KNNEntropy, cache on disk": ("search(KNNEntropy(), cache=folder())", 3),
    "KNNEntropy of running sums": ("search(CumulativeReconstructor(), KNNEntropy())", 3),
}
FLOOR_COLUMNS = ("Floor", "Now / floor", "scikit-learn alone", "Now / both")
FITS = {
    "KNNEntropy, no cache": "model(KNNEntropy(), cache=None)",
    "KNNEntropy, cache in memory": "model(KNNEntropy())",
    "KNNEntropy, cache on disk": "model(KNNEntropy(), cache=folder())",
    "qen, without selection": "make_qen_pipeline(selection=None)",
    "make_band_features, cached": "make_pipeline(make_band_features(cache='memory'), SVC())",
}


def run(data: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        check_out(folder := Path(name))
        results = folder / "old.npy", folder / "new.npy"

        @contextmanager
        def servers() -> Iterator[tuple[Server, Server]]:
            with (
                server(SERVER, folder, data.resolve(), folder, results[0]) as old,
                server(SERVER, ROOT, data.resolve(), folder, results[1]) as new,
            ):
                yield old, new

        header = ("Job", VERSION, "Now", "Ratio")
        print_table("One fit", header, _fits(servers))
        with servers() as (old, new):
            rows = list(_searches(old, new, results))
            print_table("The search", (*header, *FLOOR_COLUMNS, "Scores differ by"), rows)
            header = (
                "Feature",
                VERSION,
                "Now",
                "Ratio",
                f"One worker / two, {VERSION}",
                "The same, now",
            )
            print_table("Two workers", header, _workers(old, new))
    _beside_the_usual_libraries(data)


def _fits(servers: Callable[[], AbstractContextManager]) -> list[tuple[str, ...]]:
    """The same code can be a sixth slower in one process than in the next, so several are tried."""
    times = {job: [] for job in FITS}
    for _ in range(11):
        with servers() as pair:
            for job, model in FITS.items():
                jobs = (partial(each, f"fit({model})") for each in pair)
                times[job].append(best_times(*jobs, repeats=3))
    return [ratio_row(job, *np.transpose(each)) for job, each in times.items()]


def _searches(old: Server, new: Server, results: tuple[Path, Path]) -> Iterator[tuple[str, ...]]:
    for feature, repeats in FEATURES.items():
        for each in (old, new):
            each(f"{feature}().fit_transform(X[:2])")  # compiles
        code = f"search({feature}())"
        jobs = partial(new, f"floor({feature}())"), partial(new, code), partial(old, code)
        alone, floor, now, before = taking_turns(
            partial(new, "without_features()"), *jobs, repeats=repeats
        )
        floors = (
            *ratio_row("", now, floor)[2:],
            duration(np.median(alone)),
            ratio_row("", now, np.add(floor, alone))[-1],
        )
        yield *ratio_row(feature, before, now), *floors, largest_difference(results)
    for job, (code, repeats) in OTHER_SEARCHES.items():
        times = taking_turns(partial(old, code), partial(new, code), repeats=repeats)
        yield *ratio_row(job, *times), *[""] * len(FLOOR_COLUMNS), largest_difference(results)


def _workers(old: Server, new: Server) -> Iterator[tuple[str, ...]]:
    """The workers are running already."""
    for each in (old, new):
        each("search(KNNEntropy(), n_jobs=2)")
    for feature, repeats in (("SampleEntropy", 2), ("KNNEntropy", 3)):
        jobs = [partial(e, f"search({feature}(), n_jobs={n})") for e in (old, new) for n in (1, 2)]
        old_one, old_two, new_one, new_two = taking_turns(*jobs, repeats=repeats)
        gains = ratio_row("", old_one, old_two)[-1], ratio_row("", new_one, new_two)[-1]
        yield *ratio_row(feature, old_two, new_two), *gains


def _dwt_bands(X: np.ndarray, wavelet: str, level: int) -> np.ndarray:
    return np.stack(pywt.mra(X, wavelet, level, transform="dwt", mode="symmetric")[::-1], axis=1)


def _sample_entropies(bands: np.ndarray) -> np.ndarray:
    return np.array([[antropy.sample_entropy(band) for band in epoch] for epoch in bands])


def _beside_the_usual_libraries(data: Path) -> None:
    """PyWavelets has no TQWT, and antropy would take hours: two wavelets, on ten segments."""
    X, y = load_bonn(data / "bonn", sets="NF").data[::20, 0, :4096].copy(), np.repeat([0, 1], 5)
    wavelets, levels, scores = ["db2", "db4"], range(4, 9), []

    def search(*steps: object, grid: dict[str, object], memory: str | None = None) -> None:
        model = make_pipeline(*steps, StandardScaler(), SVC(), memory=memory)
        found = GridSearchCV(model, grid | {"svc__C": [1, 10]}).fit(X, y)
        scores.append(found.cv_results_["mean_test_score"])

    def own() -> None:
        clear_cache()
        steps = BatchTransformer(make_pipeline(DWTDecomposer(), SampleEntropy()), cache="memory")
        bank = "batchtransformer__transformer__dwtdecomposer__"
        search(steps, grid={f"{bank}n_levels": levels, f"{bank}wavelet": wavelets})

    def usual() -> None:
        settings = [{"wavelet": name, "level": level} for level in levels for name in wavelets]
        steps = FunctionTransformer(_dwt_bands), FunctionTransformer(_sample_entropies)
        with tempfile.TemporaryDirectory() as memory:
            search(*steps, grid={"functiontransformer-1__kw_args": settings}, memory=memory)

    own(), _sample_entropies(X[None, :1])  # compiles
    ours, theirs = best_times(own, usual, repeats=1)
    row = duration(ours), duration(theirs), f"{theirs / ours:.0f}"
    header = ("sktqwt", "PyWavelets, antropy, Pipeline(memory)", "Ratio", "Scores differ by")
    print_table("A DWT search", header, [(*row, f"{abs(scores[-1] - scores[-2]).max():.1g}")])
