"""Summary statistics of a signal's amplitude and spectrum."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .._core import FloatArray, as_signals, check_choices, check_length, check_real, is_flat


def _median(x: FloatArray) -> FloatArray:
    """NumPy's vectorised sort beats the partition behind np.median several times over."""
    n_times = x.shape[-1]
    return np.sort(x)[..., (n_times - 1) // 2 : n_times // 2 + 1].mean(axis=-1)


_OF_AMPLITUDE: dict[str, Callable[[FloatArray], FloatArray]] = {
    "min": lambda x: x.min(axis=-1),
    "max": lambda x: x.max(axis=-1),
    "mean": lambda x: x.mean(axis=-1),
    "median": _median,
    "std": lambda x: x.std(axis=-1),
    "energy": lambda x: np.vecdot(x, x),
}
STATISTICS = (*_OF_AMPLITUDE, "mean_frequency", "median_frequency")


def band_statistics(
    x: ArrayLike,
    statistics: str | Sequence[str] = STATISTICS,
    sfreq: float | None = None,
    tol: float = 1e-12,
) -> FloatArray:
    """Summary statistics of each signal.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    statistics : str or sequence of str
        By default all of ``"min"``, ``"max"``, ``"mean"``, ``"median"``, ``"std"`` (divisor
        ``n_times``), ``"energy"`` (sum of squares), ``"mean_frequency"`` and
        ``"median_frequency"``. The last two come from the periodogram without its DC bin:
        its centroid, and the first bin at which it reaches half its total.
    sfreq : float, optional
        Sampling rate in Hz. Without it, frequencies are in cycles per sample.
    tol : float, default=1e-12
        A mean below this share of the signal's norm is given as 0. The mean of a high-pass TQWT
        band is rounding error alone, which a scaler would turn into a feature.

    Returns
    -------
    ndarray of shape (..., n_statistics)
        The frequencies of a constant signal are NaN.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.measures import band_statistics
    >>> wave = 3 * np.cos(2 * np.pi * 10 * np.arange(200) / 100)
    >>> band_statistics(wave, ["max", "mean_frequency"], sfreq=100).round(3)
    array([ 3., 10.])
    """
    names = check_choices("statistics", statistics, STATISTICS)
    rate = 1.0 if sfreq is None else check_real("sfreq", sfreq)
    signals = as_signals(x)
    check_length(signals.shape[-1], 2, "statistics")
    values = {name: _OF_AMPLITUDE[name](signals) for name in names if name in _OF_AMPLITUDE}
    if "mean" in values:
        values["mean"] *= abs(values["mean"]) >= tol * np.sqrt(np.vecdot(signals, signals))
    if len(values) < len(names):
        values |= _frequencies(signals, rate)
    return np.stack([values[name] for name in names], axis=-1)


def periodogram(signals: FloatArray) -> FloatArray:
    """One-sided, without the DC bin and unscaled."""
    spectra = fft.rfft(signals)[..., 1:]
    power = spectra.real**2 + spectra.imag**2
    if signals.shape[-1] % 2 == 0:
        power[..., -1] /= 2  # the Nyquist bin has no mirror image
    return power


def _frequencies(signals: FloatArray, sfreq: float) -> dict[str, FloatArray]:
    power = periodogram(signals)
    frequencies = fft.rfftfreq(signals.shape[-1], 1 / sfreq)[1:]
    running = power.cumsum(axis=-1)
    total = np.where(is_flat(signals), np.nan, running[..., -1])
    median = frequencies[(running >= total[..., None] / 2).argmax(axis=-1)]
    return {
        "mean_frequency": np.vecdot(power, frequencies) / total,
        "median_frequency": np.where(np.isnan(total), np.nan, median),
    }
