"""The usual measures beside their fastest peers, the resonance split, and the denoiser."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import antropy
import numpy as np
from EntropyHub import DispEn
from mne_features import univariate

from sktqwt import measures
from sktqwt.datasets import load_bonn, load_study
from sktqwt.wavelets import resonance_bands, tqwt_denoise

from .measuring import best_times, duration, print_table
from .sparse_references import add_noise, dwt_denoise, kept_power, rhythms_and_spikes, salsa, snr

RATES = {"Bonn": 173.61, "CHB-MIT": 128}


def run(data: Path) -> None:
    bonn = load_bonn(data / "bonn").data[:, 0, :4096]
    header = ("Measure", "sktqwt", "Fastest peer", "Its time", "Peer / sktqwt")
    print_table("50 Bonn signals of 4096 samples", header, _measures(bonn[::10].copy()))
    print_table("Resonance split, simulated", ("Quantity", "Measured"), _resonance())
    scalp = load_study(data / "scalp" / "chbmit", 8, max_per_class=2)[0].get_data()[:, ::6]
    sets = {"Bonn": bonn[::5], "CHB-MIT": scalp.reshape(-1, scalp.shape[-1])}
    header = ("EEG", "SNR", "TQWT, Bayes", "DWT, Bayes", "TQWT, universal", "DWT, universal")
    print_table("Mean gain in dB, with white noise added", header, _denoising(sets))
    rows = ((name, *_kept_power(sets[name], sfreq)) for name, sfreq in RATES.items())
    print_table("Share of clean EEG's power that is kept", ("EEG", "13-30 Hz", "30-45 Hz"), rows)


def _each(function: Callable[..., Any], **options: Any) -> Callable[[np.ndarray], Any]:
    return lambda rows: [function(row, **options) for row in rows]


def _sure(x: np.ndarray) -> np.ndarray:
    squares = (x / x.std(axis=1, keepdims=True)) ** 2
    return (squares > 1).sum(axis=1) + np.minimum(squares, 1).sum(axis=1)


def _measures(rows: np.ndarray) -> Iterator[tuple[str, ...]]:
    katz = partial(measures.fractal_dimension, kind="katz")
    jobs = {
        "Sample entropy": (
            measures.sample_entropy,
            _each(antropy.sample_entropy),
            univariate.compute_samp_entropy,
        ),
        "Approximate entropy": (
            measures.approximate_entropy,
            _each(antropy.app_entropy),
            univariate.compute_app_entropy,
        ),
        "Spectral entropy": (
            measures.spectral_entropy,
            partial(antropy.spectral_entropy, sf=1),
            partial(univariate.compute_spect_entropy, 256.0),
        ),
        "Higuchi": (
            measures.fractal_dimension,
            _each(antropy.higuchi_fd),
            univariate.compute_higuchi_fd,
        ),
        "Katz": (katz, antropy.katz_fd, univariate.compute_katz_fd),
        "Hjorth complexity": (
            measures.hjorth_complexity,
            antropy.hjorth_params,
            univariate.compute_hjorth_complexity,
        ),
    }
    peers = {name: (own, {"antropy": a, "mne-features": b}) for name, (own, a, b) in jobs.items()}
    peers |= {
        "Line length": (measures.line_length, {"mne-features": univariate.compute_line_length}),
        "Dispersion entropy": (measures.dispersion_entropy, {"EntropyHub": _each(DispEn, c=6)}),
        "Teager energy": (
            measures.teager_energy,
            {"NumPy": lambda x: (x[:, 1:-1] ** 2 - x[:, 2:] * x[:, :-2]).mean(1)},
        ),
        "Log-energy entropy": (
            measures.log_energy_entropy,
            {"NumPy": lambda x: np.log(np.where(x, x * x, 1)).sum(1)},
        ),
        "SURE entropy": (measures.sure_entropy, {"NumPy": _sure}),
    }
    for name, (own, others) in peers.items():
        functions = (own, *others.values())
        for function in functions:
            function(rows[:1])
        repeats = 1 if name.startswith(("Sample", "Approx")) else 7
        (ours,) = best_times(partial(own, rows))
        times = best_times(
            *(partial(function, rows) for function in functions[1:]), repeats=repeats
        )
        theirs, peer = min(zip(times, others, strict=True))
        yield name, duration(ours), peer, duration(theirs), f"{theirs / ours:.3g}"


def _resonance() -> Iterator[tuple[str, str]]:
    parts = rhythms_and_spikes(100, 2048)
    signals = sum(parts)
    bands = resonance_bands(signals)
    for index, name in enumerate(("rhythm", "spikes")):
        pairs = zip(bands[:, index], parts[index], strict=True)
        found = [np.corrcoef(*pair)[0, 1] for pair in pairs]
        yield (
            f"Correlation with the {name}",
            f"median {np.median(found):.3f}, least {min(found):.3f}; "
            f"{sum(each > 0.95 for each in found)} of {len(found)} above 0.95",
        )
    batch, looped = best_times(
        partial(resonance_bands, signals[:32]), partial(_each(salsa), signals[:4]), repeats=2
    )
    yield "One of 32 signals of 2048 samples", duration(batch / 32)
    yield (
        "The same iterations over tqwt and itqwt",
        f"{duration(looped / 4)}, {8 * looped / batch:.1f} times",
    )


def _denoising(sets: dict[str, np.ndarray]) -> Iterator[tuple[str, ...]]:
    for name, clean in sets.items():
        for decibels in (0, 10, 20):
            noisy = add_noise(clean, decibels)
            results = (
                result
                for rule in ("bayes", "universal")
                for result in (tqwt_denoise(noisy, threshold=rule), dwt_denoise(noisy, rule))
            )
            gains = (snr(clean, result).mean() - decibels for result in results)
            yield name, f"{decibels} dB", *(f"{gain:.1f}" for gain in gains)


def _kept_power(clean: np.ndarray, sfreq: float) -> Iterator[str]:
    for band in ((13, 30), (30, 45)):
        yield f"{kept_power(clean, tqwt_denoise(clean), sfreq, *band).mean():.1%}"
