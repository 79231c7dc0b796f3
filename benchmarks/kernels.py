"""The array functions beside their peers, on real bands."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import antropy
import neurokit2
import numpy as np
from EntropyHub import MvFuzzEn
from scipy import fft, stats
from scipy.spatial import cKDTree

from sktqwt import MultivariateFuzzyEntropy, measures
from sktqwt.datasets import load_bern_barcelona, load_bonn
from sktqwt.wavelets import tqwt_bands

from .measuring import best_times, duration, print_table
from .peak import share_of_peak

MAX_PAIRS = 1_500_000
mvfe = measures.multivariate_fuzzy_entropy


def run(data: Path) -> None:
    bonn = load_bonn(data / "bonn").data[::5, 0, :4096].copy()
    pairs = tqwt_bands(load_bern_barcelona(data / "bern").data, 2, 3, 16).swapaxes(1, 2)
    header = ("Job", "sktqwt", "Peer", "Its time", "Peer / sktqwt")
    print_table("Kernels", header, [*_single_channel(bonn), *_fuzzy(pairs)])
    print_table("Fuzzy entropy and correntropy", ("Quantity", "Measured"), _properties(pairs))


def _row(
    job: str, ours: Callable[[], Any], peer: str, theirs: Callable[[], Any], repeats: int = 7
) -> tuple[str, ...]:
    ours()
    own, other = best_times(ours, theirs, repeats=repeats)
    ratio = other / own
    return job, duration(own), peer, duration(other), f"{ratio:.{0 if ratio > 20 else 2}f}"


def _centred_correntropy(x: np.ndarray, sigma: float) -> float:
    a, b = x[1:] / (sigma * 2**0.5), x[:-1] / (sigma * 2**0.5)
    return np.exp(-((a - b) ** 2)).mean() - np.exp(-((a[:, None] - b) ** 2)).mean()


def _single_channel(signals: np.ndarray) -> Iterator[tuple[str, ...]]:
    bands = tqwt_bands(signals, 2, 3, 16)
    spectra, rows = fft.rfft(bands), bands[:, 5].copy()
    band = rows[0]
    sigma = band.std() * (4 / (3 * len(band))) ** 0.2
    yield _row(
        "17 bands of 100 x 4096",
        lambda: tqwt_bands(signals, 2, 3, 16),
        "the bare FFTs",
        lambda: (fft.rfft(signals), fft.irfft(spectra)),
        25,
    )
    yield _row(
        "k-NN entropy, 100 x 4096",
        lambda: [measures.knn_entropy(row) for row in rows],
        "cKDTree",
        lambda: [cKDTree(row).query(row, 5) for row in rows[..., None]],
    )
    yield _row(
        "Permutation entropy, 100 x 4096",
        lambda: measures.permutation_entropy(rows),
        "antropy, batched",
        lambda: antropy.perm_entropy(rows),
        25,
    )
    yield _row(
        "Centred correntropy, 4096",
        lambda: measures.correntropy(band, "centered"),
        "NumPy double sum",
        lambda: _centred_correntropy(band, sigma),
    )


def _fuzzy(pairs: np.ndarray) -> Iterator[tuple[str, ...]]:
    pair = stats.zscore(pairs[0, 5], axis=1)
    (theirs,) = best_times(lambda: MvFuzzEn(pair.T, r=(0.3, 2.0)), repeats=1)
    for convention in ("paper", "entropyhub"):
        (own,) = best_times(partial(mvfe, pair, convention=convention), repeats=25)
        job = f"Bivariate fuzzy, 10240, {convention}"
        yield job, duration(own), "EntropyHub", duration(theirs), f"{theirs / own:.0f}"
    yield _row(
        "Fuzzy, m = 4, 10240",
        lambda: measures.fuzzy_entropy(pair[0], m=4),
        "NeuroKit2",
        lambda: neurokit2.entropy_fuzzy(pair[0], dimension=4, tolerance=0.2, n=2),
        3,
    )
    bands = pairs[0].copy()
    yield _row(
        "17 bivariate bands, max_pairs",
        lambda: mvfe(bands, max_pairs=MAX_PAIRS),
        "sktqwt, exact",
        lambda: mvfe(bands),
    )
    epochs = pairs[:4].swapaxes(1, 2)
    yield _row(
        "68 bivariate bands, two threads",
        lambda: MultivariateFuzzyEntropy(n_jobs=2).fit_transform(epochs),
        "sktqwt, one thread",
        lambda: MultivariateFuzzyEntropy().fit_transform(epochs),
        3,
    )


def _properties(pairs: np.ndarray) -> Iterator[tuple[str, str]]:
    yield "Arithmetic, exact, 2 x 10240", share_of_peak(pairs[0, 5].copy())
    tracemalloc.start()
    mvfe(pairs[0, 5])
    yield "Extra memory, exact, 2 x 10240", f"{tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB"
    tracemalloc.stop()
    errors = mvfe(pairs, max_pairs=MAX_PAIRS) - mvfe(pairs)
    summary = f"rms {np.sqrt(np.mean(errors**2)):.4f}, largest {np.abs(errors).max():.4f}"
    yield f"max_pairs error, {errors.size} real bands", summary
    many = pairs[:10, 5].reshape(20, -1)
    exact, estimate = (partial(mvfe, many, max_pairs=budget) for budget in (None, MAX_PAIRS))
    times = " and ".join(map(duration, best_times(exact, estimate, repeats=2)))
    yield (
        "20 channels x 10240, exact and max_pairs",
        f"{times}, {abs(exact() - estimate()):.4f} apart",
    )
    long = pairs[:, 5].swapaxes(0, 1).reshape(2, -1)
    for name, job, lengths in (
        ("max_pairs", lambda n: mvfe(long[:, :n], max_pairs=MAX_PAIRS), (100_000, 1_000_000)),
        (
            "Centred correntropy",
            lambda n: measures.correntropy(long[0, :n], "centered"),
            (40_960, 409_600),
        ),
    ):
        times = best_times(*(partial(job, n) for n in lengths), repeats=3)
        yield f"{name}, {lengths[0]} and {lengths[1]} samples", " and ".join(map(duration, times))
    gaps = [
        abs(measures.correntropy(x, "centered", sigma=sigma) - _centred_correntropy(x, sigma))
        for x in pairs[0, :, 0, :4096]
        for sigma in (1.0, 0.2 * x.std())
    ]
    yield "Centred correntropy, largest error on 17 bands", f"{max(gaps):.0e}"
