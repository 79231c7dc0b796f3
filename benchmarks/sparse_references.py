"""Slow, obvious twins of the sparse methods, and signals to try them on."""

import numpy as np
import pywt
from scipy.signal import welch

from sktqwt.wavelets import itqwt, tqwt, tqwt_wavelet_norms
from sktqwt.wavelets._resonance import STEP, padded_length


def salsa(x: np.ndarray, n_iter: int = 50, factors: tuple = (6, 1), sparsity: float = 0.15) -> list:
    """The oscillatory and the transient part of one signal."""
    n, length, scale = len(x), padded_length(len(x)), x.std()
    target = (x - x.mean()) / scale
    limits = [sparsity * tqwt_wavelet_norms(length, q) / (2 * STEP) for q in factors]
    w, d = ([tqwt(np.zeros(length), q) for q in factors] for _ in range(2))
    u = [[np.zeros_like(level) for level in levels] for levels in w]
    for _ in range(n_iter):
        misfit = target - sum(itqwt(u[k], q, 3, length)[:n] for k, q in enumerate(factors))
        for k, q in enumerate(factors):
            d[k] = tqwt(np.pad(misfit / (2 + STEP), (0, length - n)), q)
            for j, limit in enumerate(limits[k]):
                w[k][j] = u[k][j] + d[k][j]
                u[k][j] = pywt.threshold(w[k][j] + d[k][j], limit) - d[k][j]
    fitted = [itqwt(u[k], q, 3, length)[:n] for k, q in enumerate(factors)]
    return [scale * (part + (target - sum(fitted)) / (2 + STEP)) for part in fitted]


def dwt_denoise(signals: np.ndarray, rule: str = "bayes", wavelet: str = "db4") -> np.ndarray:
    """Soft thresholds by the same rules as tqwt_denoise."""
    results = []
    for x in signals:
        approximation, *details = pywt.wavedec(x, wavelet)
        sigma = np.median(abs(details[-1])) / 0.6745
        for index, detail in enumerate(details):
            bayes = sigma**2 / np.sqrt(max(np.mean(detail**2) - sigma**2, 1e-12))
            limit = bayes if rule == "bayes" else sigma * np.sqrt(2 * np.log(len(x)))
            details[index] = pywt.threshold(detail, limit)
        results.append(pywt.waverec([approximation, *details], wavelet)[: len(x)])
    return np.array(results)


def add_noise(clean: np.ndarray, decibels: float) -> np.ndarray:
    level = clean.std(axis=-1, keepdims=True) / 10 ** (decibels / 20)
    return clean + level * np.random.default_rng(0).normal(size=clean.shape)


def snr(clean: np.ndarray, estimate: np.ndarray) -> np.ndarray:
    return 10 * np.log10(clean.var(axis=-1) / np.mean((estimate - clean) ** 2, axis=-1))


def kept_power(
    clean: np.ndarray, estimate: np.ndarray, sfreq: float, low: float, high: float
) -> np.ndarray:
    hz, power = welch(np.stack([clean, estimate]), sfreq)
    before, after = power[..., (low <= hz) & (hz < high)].sum(axis=-1)
    return after / before


def rhythms_and_spikes(n_signals: int, n_times: int, seed: int = 0) -> tuple:
    """At 256 Hz: a waxing and waning 4-20 Hz rhythm, and a spike of 30-70 ms about each second."""
    rng, times = np.random.default_rng(seed), np.arange(n_times) / 256

    def draw(low: float, high: float) -> np.ndarray:
        return rng.uniform(low, high, (n_signals, 1))

    envelope = 1 + draw(0, 0.5) * np.sin(2.5 * times + draw(0, 6))
    rhythms = envelope * np.sin(2 * np.pi * draw(4, 20) * times + draw(0, 6))
    spikes, width = np.zeros_like(rhythms), draw(0.006, 0.014)
    for second in np.arange(0.5, times[-1], 1):
        spikes -= draw(2, 4) * np.exp(-(((times - second - draw(-0.3, 0.3)) / width) ** 2) / 2)
    return rhythms, spikes
