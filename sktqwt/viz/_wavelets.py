"""Figures of bands, filters and wavelets."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._core import FloatArray, LabelledArray, Labels, as_signals, check_choice, default_band_names
from ..decomposition import CumulativeReconstructor
from ..wavelets import tqwt_band_edges, tqwt_responses
from ._axes import axes, band_range, name_ticks, split, stack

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
    rows, titles, sfreq = _one_channel(bands, sfreq)
    ax = axes(ax, 7, 1 + 0.35 * len(rows))
    _draw_signals(ax, np.vstack([rows.sum(axis=0), rows]), ["sum", *titles], sfreq)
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
    rows, titles, sfreq = _one_channel(bands, sfreq)
    left, right = split(axes(ax, 9, 1 + 0.5 * len(rows)), [3, 2])
    _draw_signals(left, rows, titles, sfreq)
    spectra = _over_peak(np.abs(np.fft.rfft(_fitted_to_rows(rows))))
    frequencies = np.fft.rfftfreq(rows.shape[1]) * (sfreq or 1)
    decibels = 20 * np.log10(spectra.clip(10 ** (-_DECIBELS / 20)))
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
    rows, titles, _ = _one_channel(bands, sfreq)
    ax = axes(ax)
    energies = np.square(rows).sum(axis=1)
    ax.bar(range(len(rows)), 100 * energies / (energies.sum() or 1))
    name_ticks(ax.xaxis, titles, 1 + len(rows) // 30, rotation=90)
    ax.set(xlim=(-0.6, len(rows) - 0.4), ylabel="Share of energy (%)")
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
    ax.set_prop_cycle(color=colormaps["viridis"](np.linspace(0.9, 0, len(gains))))
    lines = ax.plot(frequencies, gains.T)
    if cumulative:
        names = ["1 band", f"{len(gains)} bands"]
        ax.legend([lines[0], lines[-1]], names, loc="center right", frameon=False)
    ax.set(
        xlabel=_frequency_title(sfreq),
        ylabel="Gain",
        title=title,
        xlim=(0, frequencies[-1]),
        ylim=(0, 1.05),
    )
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
    edges = tqwt_band_edges(n_times, q, redundancy, n_levels)
    _, gains = tqwt_responses(n_times, q, redundancy, n_levels)
    # A band's gain is that of its wavelet twice: once in the transform, and once in its inverse.
    wavelets = np.fft.fftshift(np.fft.irfft(np.sqrt(gains), n_times), axes=1)
    offsets = np.arange(n_times) - n_times // 2
    is_visible = abs(_over_peak(wavelets)) > _VISIBLE
    spans = 2 * (abs(offsets) * is_visible).max(axis=1) + 2
    ax = axes(ax, 7, 1 + 0.35 * len(edges))
    titles = _titles(default_band_names(len(edges)), edges, sfreq)
    stack(ax, np.outer(offsets, 2 / spans), _fitted_to_rows(wavelets), titles)
    ax.set(
        xlim=(-1, 1),
        xticks=[],
        xlabel="Time; each row spans the length at its right",
        title=f"Q = {q:g}, redundancy {redundancy:g}",
    )
    lengths = [f"{span / sfreq:.2g} s" if sfreq else f"{span:.0f} samples" for span in spans]
    ax.secondary_yaxis("right").set_yticks(ax.get_yticks(), lengths)
    return ax


def _one_channel(
    bands: ArrayLike, sfreq: float | None
) -> tuple[FloatArray, Sequence[str], float | None]:
    """The bands, their titles and the sampling rate."""
    rows = as_signals(bands)
    if rows.ndim != 2:
        raise ValueError(
            f"Expected (n_bands, n_times), got shape {rows.shape}; choose one epoch and channel, "
            "as in bands[0, 0]."
        )
    labels = bands.labels if isinstance(bands, LabelledArray) else Labels()
    sfreq = sfreq or labels.sfreq
    names = labels.band_names or default_band_names(len(rows))
    return rows, _titles(names, labels.band_edges, sfreq), sfreq


def _titles(names: Sequence[str], edges: ArrayLike | None, sfreq: float | None) -> Sequence[str]:
    """Each band's name, with its frequencies if those are known."""
    if edges is None or not sfreq:
        return names
    pairs = zip(names, np.multiply(edges, sfreq), strict=True)
    return [f"{name}  {band_range(*hertz)}" for name, hertz in pairs]


def _draw_signals(ax: Axes, rows: FloatArray, names: Sequence[str], sfreq: float | None) -> None:
    stack(ax, np.arange(rows.shape[1]) / (sfreq or 1), _fitted_to_rows(rows), names)
    ax.set_xlabel("Time (s)" if sfreq else "Sample")


def _fitted_to_rows(signals: FloatArray) -> FloatArray:
    """Each without its mean, and reaching half-way to its neighbour in a `stack`."""
    return 0.5 * _over_peak(signals - signals.mean(axis=1, keepdims=True))


def _over_peak(rows: FloatArray) -> FloatArray:
    return rows / abs(rows).max(axis=1, keepdims=True, initial=np.finfo(float).tiny)


def _frequency_title(sfreq: float | None) -> str:
    return f"Frequency ({'Hz' if sfreq else 'cycles per sample'})"
