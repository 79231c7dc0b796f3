"""The calls that the guides show, from Epochs on: beside the latest release, and mne-features."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from mne_features.feature_extraction import extract_features
from sklearn.pipeline import make_union

import sktqwt
from sktqwt.datasets import load_study

from .measuring import print_table, taking_turns
from .release import ROOT, VERSION, Server, check_out, largest_difference, ratio_row, server

SERVER = """
import sys, warnings, mne, numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sktqwt import BatchTransformer, KNNEntropy, TQWTClassifier, TQWTDecomposer, adapters
from sktqwt.batch import clear_cache
from sktqwt.datasets import load_bern_barcelona, load_study
from sktqwt.pipelines import make_fnfi_pipeline, make_qen_pipeline, make_tqwt_grid

warnings.simplefilter("ignore")
epochs, y, groups = load_study(sys.argv[1] + "/scalp/chbmit", max_per_class=50)
array = epochs.get_data()
own = mne.EpochsArray(array, epochs.info, metadata=epochs.metadata)
pairs = load_bern_barcelona(sys.argv[1] + "/bern").data

def search(X):
    steps = make_pipeline(TQWTDecomposer(), KNNEntropy(channel_pooling="top_quarter"))
    features = BatchTransformer(steps, cache="memory")
    model = make_pipeline(features, StandardScaler(), LogisticRegression())
    grid = make_tqwt_grid(model, X, q=[1, 2], fmin=[16, 8, 2], sfreq=epochs.info["sfreq"])
    found = GridSearchCV(model, grid, scoring="balanced_accuracy", cv=GroupKFold(5))
    return found.fit(X, y, groups=groups).cv_results_["mean_test_score"]

def fnfi(**options):
    return make_fnfi_pipeline(**options)[:2].fit_transform(pairs)

def held_out(model):
    folds = GroupKFold(7)
    return cross_val_score(model, epochs, y, groups=groups, cv=folds, scoring="balanced_accuracy")

make_qen_pipeline(selection=None).fit(epochs[::50], y[::50])  # compiles
TQWTClassifier().fit(epochs[::50], y[::50])
make_fnfi_pipeline()[:2].fit_transform(pairs[:1])
for line in sys.stdin:
    clear_cache()
    np.save(sys.argv[2], np.asarray(eval(line), float))
    print(flush=True)
"""
SEARCHES = {
    "An array": "search(array)",
    "The Epochs of load_study": "search(epochs)",
    "MNE's own Epochs": "search(own)",
    "The same after as_splittable": "search(adapters.as_splittable(own))",
}
# With the number of repeats.
FITS = {
    "make_qen_pipeline().fit": ("make_qen_pipeline().fit(epochs, y)['select'].support_", 1),
    "TQWTClassifier().fit": ("TQWTClassifier().fit(epochs, y).feature_importances_", 7),
    "fnfi features, 100 pairs": ("fnfi()", 5),
    "The same, now with max_pairs": ("fnfi(max_pairs=1_500_000)", 5),
}
# What the release has in place of a new name.
IN_THE_RELEASE = {
    "search(adapters.as_splittable(own))": "search(own)",
    "fnfi(max_pairs=1_500_000)": "fnfi()",
}
HELD_OUT = {"qen": "make_qen_pipeline()", "TQWTClassifier": "TQWTClassifier()"}
# By their names in mne-features.
QUICK_MEASURES = {
    "spect_entropy": sktqwt.SpectralEntropy(),
    "higuchi_fd": sktqwt.FractalDimension("higuchi"),
    "katz_fd": sktqwt.FractalDimension("katz"),
    "hjorth_complexity": sktqwt.HjorthComplexity(),
    "line_length": sktqwt.LineLength(),
    "hjorth_mobility": sktqwt.BandShape("mobility"),
    "kurtosis": sktqwt.BandShape("kurtosis"),
    "skewness": sktqwt.BandShape("skewness"),
    "mean": sktqwt.BandStatistics("mean"),
    "std": sktqwt.BandStatistics("std"),
}
SLOW_MEASURES = {"samp_entropy": sktqwt.SampleEntropy(), "app_entropy": sktqwt.ApproximateEntropy()}


def run(data: Path) -> None:
    header = ("Measures", "sktqwt", "mne-features", "Ratio")
    print_table("From 200 Epochs to a table", header, _tables(data))
    with tempfile.TemporaryDirectory() as name:
        check_out(folder := Path(name))
        results = folder / "old.npy", folder / "new.npy"
        with (
            server(SERVER, folder, data.resolve(), results[0]) as old,
            server(SERVER, ROOT, data.resolve(), results[1]) as new,
        ):
            header = ("Job", VERSION, "Now", "Ratio")
            columns = (*header, "Now / array", "Scores differ by")
            print_table("The guide's search", columns, _searches(old, new, results))
            print_table("Fits", (*header, "Results differ by"), _fits(old, new, results))
            print_table(
                "Balanced accuracy on new patients", header[:3], _accuracies(old, new, results)
            )


def _tables(data: Path) -> Iterator[tuple[str, ...]]:
    epochs = load_study(data / "scalp" / "chbmit", max_per_class=50)[0][:200]

    def ours(measures: dict[str, object]) -> None:
        make_union(*measures.values()).set_output(transform="pandas").fit_transform(epochs)

    def theirs(measures: dict[str, object]) -> None:
        extract_features(epochs.get_data(), epochs.info["sfreq"], [*measures], return_as_df=True)

    for measures in (QUICK_MEASURES | SLOW_MEASURES, QUICK_MEASURES):
        own, peer = taking_turns(partial(ours, measures), partial(theirs, measures), repeats=3)
        _, slow, fast, ratio = ratio_row("", peer, own)
        yield str(len(measures)), fast, slow, ratio


def _searches(old: Server, new: Server, results: tuple[Path, Path]) -> Iterator[tuple[str, ...]]:
    for job, code in SEARCHES.items():
        jobs = partial(old, IN_THE_RELEASE.get(code, code)), partial(new, code)
        array, before, now = taking_turns(partial(new, "search(array)"), *jobs, repeats=3)
        yield (
            *ratio_row(job, before, now),
            ratio_row("", now, array)[-1],
            largest_difference(results),
        )


def _fits(old: Server, new: Server, results: tuple[Path, Path]) -> Iterator[tuple[str, ...]]:
    for job, (code, repeats) in FITS.items():
        times = taking_turns(
            partial(old, IN_THE_RELEASE.get(code, code)), partial(new, code), repeats=repeats
        )
        yield *ratio_row(job, *times), largest_difference(results)


def _accuracies(old: Server, new: Server, results: tuple[Path, Path]) -> Iterator[tuple[str, ...]]:
    for name, model in HELD_OUT.items():
        old(f"held_out({model})"), new(f"held_out({model})")
        yield name, *(f"{100 * np.load(result).mean():.1f}" for result in results)
