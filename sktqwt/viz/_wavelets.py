"""Figures of bands, filters and wavelets."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._core import FloatArray, LabelledArray, Labels, as_signals, check_choice, default_band_names
from ..decomposition import CumulativeReconstructor
from ..wavelets import itqwt, tqwt, tqwt_band_edges, tqwt_responses
from ._canvas import axes, band_range, literal, split, stack

_VISIBLE = 0.01  # of a wavelet's peak
_DECIBELS = 60


def plot_bands(bands: ArrayLike, sfreq: float | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw sub-bands below their sum, each scaled to its own peak.

    Parameters
    ----------
    bands : array-like of shape (n_bands, n_times)
        The bands of one channel of one epoch. Taken from a step's output, as ``bands[0, 0]``,
        they are shown with their own names and frequencies.
    sfreq : float, optional
        Sampling rate in Hz; by default that of the ``Epochs``. Without any, time is in samples.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    rows = _one_channel(bands)
    ax = axes(ax, (7, 1 + 0.35 * len(rows)))
    names, sfreq = _band_titles(bands, sfreq)
    _stack_to_peak(ax, np.vstack([rows.sum(axis=0), rows]), ["sum", *names], sfreq)
    return ax


def plot_band_spectra(
    bands: ArrayLike, sfreq: float | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw bands, or their running sums, beside their spectra in decibels.

    Each row is scaled to its own peak. The spectra get a panel of their own in the place of `ax`.

    Parameters
    ----------
    bands, sfreq
        As in :func:`plot_bands`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes of the bands.
    """
    rows, (names, sfreq) = _one_channel(bands), _band_titles(bands, sfreq)
    left, right = split(axes(ax, (9, 1 + 0.5 * len(rows))), [3, 2])
    _stack_to_peak(left, rows, names, sfreq)
    spectra: Any = abs(np.fft.rfft(rows - rows.mean(axis=1, keepdims=True)))
    frequencies: Any = np.fft.rfftfreq(rows.shape[1], 1 / (sfreq or 1))
    decibels = 20 * np.log10(_over_peak(spectra).clip(10 ** (-_DECIBELS / 20)))
    stack(right, frequencies, 0.45 + 0.9 * decibels / _DECIBELS, [""] * len(rows))
    right.set_xlabel(f"{_frequency_title(sfreq)}; rows span {_DECIBELS} dB")
    return left


def plot_band_energies(
    bands: ArrayLike, sfreq: float | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw each band's share of the energy.

    Parameters
    ----------
    bands, sfreq
        As in :func:`plot_bands`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    energies = np.square(_one_channel(bands)).sum(axis=1)
    ax = axes(ax)
    ax.bar(np.arange(1, len(energies) + 1), 100 * energies / (energies.sum() or 1))
    names, every = _band_titles(bands, sfreq)[0], 1 + len(energies) // 30
    ax.set_xticks(range(1, len(names) + 1, every), list(map(literal, names[::every])), rotation=90)
    ax.set_ylabel("Share of energy (%)")
    ax.set_xlim(0.4, len(energies) + 0.6)
    return ax


def plot_responses(
    n_times: int,
    q: float = 1.0,
    redundancy: float = 3.0,
    n_levels: int | None = None,
    *,
    cumulative: str | None = None,
    sfreq: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the frequency responses of the TQWT's bands, or of their running sums.

    Parameters
    ----------
    n_times : int
        Length of the signal.
    q, redundancy, n_levels
        As in :func:`sktqwt.wavelets.tqwt`.
    cumulative : {"high_to_low", "low_to_high"}, optional
        Draw the running sums of :class:`~sktqwt.CumulativeReconstructor` in this direction.
    sfreq : float, optional
        Sampling rate in Hz; without it, frequency is in cycles per sample.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    frequencies, gains = tqwt_responses(n_times, q, redundancy, n_levels, sfreq=sfreq or 1)
    title = f"Q = {q:g}, redundancy {redundancy:g}, {len(gains) - 1} levels"
    if cumulative is not None:
        check_choice("cumulative", cumulative, ("high_to_low", "low_to_high"))
        gains = CumulativeReconstructor(cumulative).fit_transform(gains[None, None])[0, 0]
        title += f", summed from {cumulative.replace('_', ' ')}"
    ax = axes(ax)
    ax.set_prop_cycle(color=matplotlib.colormaps["viridis"](np.linspace(0.9, 0, len(gains))))
    lines = ax.plot(frequencies, np.transpose(gains))
    if cumulative is not None:
        names = ["1 band", f"{len(gains)} bands"]
        ax.legend([lines[0], lines[-1]], names, loc="center right", frameon=False)
    ax.set(xlabel=_frequency_title(sfreq), ylabel="Gain", title=title)
    ax.set(xlim=(0, frequencies[-1]), ylim=(0, 1.05))
    return ax


def plot_wavelets(
    n_times: int,
    q: float = 1.0,
    redundancy: float = 3.0,
    n_levels: int | None = None,
    *,
    sfreq: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the TQWT's wavelet at each level, and its scaling function, each on its own scale.

    Parameters
    ----------
    n_times : int
        Length of the signal.
    q, redundancy, n_levels
        As in :func:`sktqwt.wavelets.tqwt`.
    sfreq : float, optional
        Sampling rate in Hz; without it, time is in samples.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.
    """
    lengths = [len(band) for band in tqwt(np.zeros(n_times), q, redundancy, n_levels)]
    impulses = [np.zeros((len(lengths), length)) for length in lengths]
    for level, length in enumerate(lengths):
        impulses[level][level, length // 2] = 1
    ax = axes(ax, (7, 1 + 0.35 * len(lengths)))
    wavelets = itqwt(impulses, q, redundancy, n_times)
    names = list(default_band_names(len(lengths)))
    if sfreq:
        edges = tqwt_band_edges(n_times, q, redundancy, n_levels)
        pairs = zip(names, edges, strict=True)
        names = [f"{name}  {band_range(own, sfreq)}" for name, own in pairs]
    _stack_to_peak(ax, wavelets, names, sfreq)
    spans = []
    for line, wavelet in zip(ax.lines[-len(wavelets) :], wavelets, strict=True):
        offsets = np.arange(n_times) - n_times / 2
        reach = abs(offsets[abs(wavelet) > _VISIBLE * abs(wavelet).max()]).max() + 1
        line.set_xdata(offsets / reach)
        spans.append(f"{2 * reach / sfreq:.2g} s" if sfreq else f"{2 * reach:.0f} samples")
    ax.set(xlim=(-1, 1), xticks=[], xlabel="Time; each row spans the length at its right")
    ax.secondary_yaxis("right").set_yticks(-np.arange(len(spans)), spans)
    ax.set_title(f"Q = {q:g}, redundancy {redundancy:g}")
    return ax


def _one_channel(bands: ArrayLike) -> FloatArray:
    rows = as_signals(bands)
    if rows.ndim != 2:
        raise ValueError(
            f"Expected (n_bands, n_times), got shape {rows.shape}; choose one epoch and channel, "
            "as in bands[0, 0]."
        )
    return rows


def _band_titles(bands: ArrayLike, sfreq: float | None) -> tuple[list[str], float | None]:
    """Each band's name, with its frequencies if they are known; and the sampling rate."""
    labels = bands.labels if isinstance(bands, LabelledArray) else Labels()
    names = labels.band_names or default_band_names(np.shape(bands)[0])
    sfreq = sfreq or labels.sfreq
    if not (sfreq and labels.band_edges):
        return list(names), sfreq
    pairs = zip(names, labels.band_edges, strict=True)
    return [f"{name}  {band_range(edges, sfreq)}" for name, edges in pairs], sfreq


def _stack_to_peak(ax: Axes, rows: FloatArray, names: Sequence[str], sfreq: float | None) -> None:
    centred = rows - rows.mean(axis=1, keepdims=True)
    stack(ax, np.arange(rows.shape[1]) / (sfreq or 1), 0.5 * _over_peak(centred), names)
    ax.set_xlabel("Time (s)" if sfreq else "Sample")


def _over_peak(rows: FloatArray) -> FloatArray:
    peaks = np.abs(rows).max(axis=1, keepdims=True)
    return rows / np.where(peaks > 0, peaks, 1)


def _frequency_title(sfreq: float | None) -> str:
    return f"Frequency ({'Hz' if sfreq else 'cycles per sample'})"
