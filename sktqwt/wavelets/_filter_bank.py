"""Reconstructed TQWT sub-bands as one bank of zero-phase filters."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .._core import (
    AnyArray,
    FloatArray,
    as_rows,
    as_signals,
    batches,
    check_choice,
    check_memory,
    check_real,
    kernel,
    mirrored,
)
from ._bands import allocate_bands, keep_flat_signals_flat
from ._stages import levels, resolve_levels

_BLOCK_SAMPLES = 2**19  # filtered spectra are inverted while they are still in the CPU cache
_MAX_CACHED_GAINS = 2**21


def tqwt_bands(
    x: ArrayLike,
    q: float = 1.0,
    redundancy: float = 3.0,
    n_levels: int | None = None,
    *,
    mode: str = "periodic",
) -> FloatArray:
    """Split signals into the sub-band signals of the tunable-Q wavelet transform.

    Each band equals :func:`itqwt` of one array of coefficients with the others zeroed.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Real signals of any length.
    q, redundancy, n_levels
        As in :func:`tqwt`.
    mode : {"periodic", "reflect"}, default="periodic"
        What lies beyond the ends. ``"periodic"`` is the papers' circular filtering, in which a
        drift becomes a step in every band. ``"reflect"`` mirrors the signal, at twice the cost.

    Returns
    -------
    ndarray of shape (..., n_levels + 1, n_times)
        Highest frequency first. The bands sum to the signal.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.wavelets import tqwt_bands
    >>> x = np.random.default_rng(0).normal(size=(3, 997))
    >>> bands = tqwt_bands(x, q=2, n_levels=8)
    >>> bands.shape, np.allclose(bands.sum(axis=1), x)
    ((3, 9, 997), True)
    """
    signals = as_signals(x)
    check_choice("mode", mode, ("periodic", "reflect"))
    n_levels = resolve_levels(signals.shape[-1], q, redundancy, n_levels)
    return chosen_tqwt_bands(signals, q, redundancy, n_levels, mode, range(n_levels + 1))


def chosen_tqwt_bands(
    signals: FloatArray,
    q: float,
    redundancy: float,
    n_levels: int,
    mode: str,
    chosen: Sequence[int],
) -> FloatArray:
    """The bands with these ascending indices, of checked signals."""
    n_times = signals.shape[-1]
    is_periodic = mode == "periodic"
    length = n_times if is_periodic else 2 * n_times
    gains = _bank(length, q, redundancy, n_levels)
    if len(chosen) < len(gains):
        gains = gains[list(chosen)]
    rows = as_rows(signals)
    bands = allocate_bands(rows, len(gains))
    for block in batches(len(rows), _BLOCK_SAMPLES // (length * len(gains))):
        part = rows[block]
        out = bands[block]
        if is_periodic:
            _synthesize(part, gains, out)
        else:
            doubled = np.empty((*out.shape[:2], length))
            _synthesize(mirrored(part), gains, doubled)
            out[:] = doubled[..., :n_times]
    keep_flat_signals_flat(rows, bands, n_levels in chosen)
    return bands.reshape(*signals.shape[:-1], len(gains), n_times)


def tqwt_responses(
    n_times: int,
    q: float = 1.0,
    redundancy: float = 3.0,
    n_levels: int | None = None,
    *,
    sfreq: float = 1.0,
) -> tuple[FloatArray, FloatArray]:
    """Frequency responses of the filters behind :func:`tqwt_bands`.

    Parameters
    ----------
    n_times : int
        Length of the signal.
    q, redundancy, n_levels
        As in :func:`tqwt`.
    sfreq : float, default=1.0
        Sampling rate in Hz.

    Returns
    -------
    frequencies : ndarray of shape (n_times // 2 + 1,)
        In Hz.
    gains : ndarray of shape (n_levels + 1, n_times // 2 + 1)
        Amplitude gain of each band. The gains sum to 1 at every frequency.
    """
    gains = _bank(n_times, q, redundancy, n_levels).copy()
    return np.arange(gains.shape[1], dtype=float) * check_real("sfreq", sfreq) / n_times, gains


def tqwt_band_edges(
    n_times: int,
    q: float = 1.0,
    redundancy: float = 3.0,
    n_levels: int | None = None,
    *,
    sfreq: float = 1.0,
) -> FloatArray:
    """Frequencies between which each band's gain is at least half its peak.

    Parameters
    ----------
    n_times, q, redundancy, n_levels, sfreq
        As in :func:`tqwt_responses`.

    Returns
    -------
    ndarray of shape (n_levels + 1, 2)
        Lower and upper edge in Hz, to within half a DFT bin. Neighbouring bands overlap.

    Examples
    --------
    >>> from sktqwt.wavelets import tqwt_band_edges
    >>> tqwt_band_edges(1024, q=2, n_levels=2, sfreq=256).round()
    array([[ 71., 128.],
           [ 52.,  75.],
           [  0.,  55.]])
    """
    frequencies, gains = tqwt_responses(n_times, q, redundancy, n_levels, sfreq=sfreq)
    bins = np.array([frequencies[gain >= gain.max() / 2][[0, -1]] for gain in gains])
    return np.clip(bins + frequencies[1] * np.array([-0.5, 0.5]), 0, sfreq / 2)


def tqwt_wavelet_norms(
    n_times: int, q: float = 1.0, redundancy: float = 3.0, n_levels: int | None = None
) -> FloatArray:
    """The norm of each level's wavelet, and last that of the scaling function.

    White noise of deviation 1 gives coefficients with these deviations, so thresholds and penalties
    are scaled by them.

    Parameters
    ----------
    n_times, q, redundancy, n_levels
        As in :func:`tqwt_responses`.

    Returns
    -------
    ndarray of shape (n_levels + 1,)
        Each is at most 1, since the transform is a redundant tight frame.

    Examples
    --------
    >>> from sktqwt.wavelets import tqwt_wavelet_norms
    >>> tqwt_wavelet_norms(1024, q=2, n_levels=3).round(2)
    array([0.82, 0.49, 0.49, 0.84])
    """
    return np.array([level.norm() for level in levels(n_times, q, redundancy, n_levels)])


def _bank(n_times: int, q: float, redundancy: float, n_levels: int | None) -> FloatArray:
    """Each band's gain at every frequency."""
    n_levels = resolve_levels(n_times, q, redundancy, n_levels)
    n_gains = (n_levels + 1) * (n_times // 2 + 1)
    check_memory(f"A bank of {n_levels + 1} filters", 8 * n_gains, "Lower n_levels.")
    design = _design_cached if n_gains <= _MAX_CACHED_GAINS else _design
    return design(n_times, q, redundancy, n_levels)


def _design(n_times: int, q: float, redundancy: float, n_levels: int) -> FloatArray:
    gains = np.zeros((n_levels + 1, n_times // 2 + 1))
    for row, level in zip(gains, levels(n_times, q, redundancy, n_levels), strict=True):
        row[level.bins] = level.gains
    return gains


_design_cached = lru_cache(maxsize=16)(_design)


def _synthesize(rows: FloatArray, gains: FloatArray, bands: FloatArray) -> None:
    """Fill `bands`, which is (n_signals, n_bands, n_times)."""
    n_times = rows.shape[1]
    spectra = np.fft.rfft(rows)
    if n_times % 2:
        np.fft.irfft(spectra[:, None] * gains, n_times, out=bands)
        return
    _fold(spectra, gains, _turns(n_times), folded := bands.view(complex))
    if not np.may_share_memory(result := fft.ifft(folded, overwrite_x=True), folded):
        folded[:] = result


@lru_cache(maxsize=4)
def _turns(n_times: int) -> AnyArray:
    return 0.5j * np.exp(2j * np.pi * np.arange(n_times // 2 + 1) / n_times)


@kernel
def _fold(spectra: AnyArray, gains: FloatArray, turns: AnyArray, folded: AnyArray) -> None:
    """The spectra of ``band[::2] + 1j * band[1::2]``, which are half as long as the band's.

    The order of the operations matters: a saved model may weigh a band's mean, which is rounding.
    """
    half = folded.shape[2]
    for band in range(len(gains)):
        passed = np.flatnonzero(gains[band])
        for row in range(len(spectra)):
            folded[row, band] = 0
            for k in passed:
                value = spectra[row, k] * gains[band, k]
                turned = value * turns[k]
                if k < half:
                    folded[row, band, k] += 0.5 * value + turned
                if k > 0:
                    folded[row, band, half - k] += (0.5 * value - turned).conjugate()
