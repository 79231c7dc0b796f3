"""Reconstructed sub-bands of the discrete wavelet transform."""

from collections.abc import Sequence

import numpy as np
import pywt
from numpy.typing import ArrayLike

from .._core import FloatArray, as_rows, as_signals, check_choice, check_integer, check_real
from ..exceptions import SettingError
from ._bands import allocate_bands, keep_flat_signals_flat


def dwt_bands(
    x: ArrayLike, wavelet: str = "db4", n_levels: int | None = 4, mode: str = "symmetric"
) -> FloatArray:
    """Split signals into the sub-band signals of the discrete wavelet transform.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Real signals of any length.
    wavelet : str, default="db4"
        Any of ``pywt.wavelist(kind="discrete")``.
    n_levels : int or None, default=4
        Number of detail bands; None for as many as the length allows.
    mode : str, default="symmetric"
        How PyWavelets extends the ends of a signal.

    Returns
    -------
    ndarray of shape (..., n_levels + 1, n_times)
        The details d1, d2, ... and then the approximation. They sum to the signal, except
        with ``"dmey"``, whose filters are approximate.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.wavelets import dwt_bands
    >>> x = np.random.default_rng(0).normal(size=301)
    >>> bands = dwt_bands(x)
    >>> bands.shape, np.allclose(bands.sum(axis=0), x)
    ((5, 301), True)
    """
    signals = as_signals(x)
    n_levels = resolve_dwt_levels(signals.shape[-1], wavelet, n_levels, mode)
    return chosen_dwt_bands(signals, wavelet, n_levels, mode, range(n_levels + 1))


def chosen_dwt_bands(
    signals: FloatArray, wavelet: str, n_levels: int, mode: str, chosen: Sequence[int]
) -> FloatArray:
    """The bands with these ascending indices, of checked signals."""
    rows = as_rows(signals)
    bands = allocate_bands(rows, len(chosen))
    writable = np.require(rows, requirements="W")  # PyWavelets refuses read-only input
    levels = pywt.wavedec(writable, wavelet, mode, min(n_levels, chosen[-1] + 1))[::-1]
    lengths = [each.shape[1] for each in (rows, *levels[:-2])]
    for place, index in enumerate(chosen):
        band, detail = (levels[index], None) if index == n_levels else (None, levels[index])
        for length in reversed(lengths[: index + 1]):
            band = pywt.idwt(band, detail, wavelet, mode)[:, :length]
            detail = None
        bands[:, place] = band
    keep_flat_signals_flat(rows, bands, n_levels in chosen)
    return bands.reshape(*signals.shape[:-1], *bands.shape[1:])


def dwt_max_levels(n_times: int, wavelet: str = "db4") -> int:
    """Most levels at which some coefficient is still free of edge effects.

    Parameters
    ----------
    n_times : int
        Length of the signal.
    wavelet : str, default="db4"
        Name of a discrete wavelet.

    Returns
    -------
    int
        The number of levels; 0 if the signal is too short for one.
    """
    return int(pywt.dwt_max_level(check_integer("n_times", n_times, 0), _filter_length(wavelet)))


def dwt_band_edges(n_levels: int = 4, *, sfreq: float = 1.0) -> FloatArray:
    """Nominal octave limits of the bands of :func:`dwt_bands`.

    Parameters
    ----------
    n_levels : int, default=4
        Number of detail bands.
    sfreq : float, default=1.0
        Sampling rate in Hz.

    Returns
    -------
    ndarray of shape (n_levels + 1, 2)
        Lower and upper edge in Hz.
    """
    halvings = np.arange(1, check_integer("n_levels", n_levels) + 2)
    upper = check_real("sfreq", sfreq) / 2.0**halvings
    return np.column_stack([np.append(upper[1:], 0), upper])


def resolve_dwt_levels(n_times: int, wavelet: str, n_levels: int | None, mode: str) -> int:
    """Check the settings against the length; None means as many levels as fit."""
    check_choice("mode", mode, pywt.Modes.modes)
    most = dwt_max_levels(n_times, wavelet)
    wanted = max(most, 1) if n_levels is None else check_integer("n_levels", n_levels)
    if wanted > most:
        fewer = f"n_levels={most} or fewer, or " if most else ""
        raise SettingError(
            f"Signals of {n_times} samples are too short for n_levels={wanted} of {wavelet}: "
            f"use {fewer}at least {(_filter_length(wavelet) - 1) << min(wanted, 64)} samples."
        )
    return wanted


def _filter_length(wavelet: str) -> int:
    if isinstance(wavelet, pywt.Wavelet):
        return int(wavelet.dec_len)
    if wavelet not in pywt.wavelist(kind="discrete"):
        raise SettingError(
            f"wavelet must be one of pywt.wavelist(kind='discrete'), got {wavelet!r}."
        )
    return int(pywt.Wavelet(wavelet).dec_len)
