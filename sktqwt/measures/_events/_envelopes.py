"""The envelopes of TQWT bands at fixed frequencies, free of mains hum.

Bands are cut from one spectrum and sampled by their width, so the sampling rate and the unit of
a signal change nothing.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import median_filter, minimum_filter1d

from ..._core import AnyArray, BoolArray, FloatArray, IntArray
from ...wavelets import tqwt_responses

CELL_SECONDS = 0.25  # a signal is usable or not in cells of this length
_GUARD_CELLS = 2  # filters ring for so long around a gap
_MAINS_HZ = (50, 60)
_HIGHEST_HUM_HZ = 660
_NOTCH_HZ = (0.4, 2.0)  # from a line: where the stop band ends, and where the pass band begins
_PADDING_SECONDS = 1.0
_LOOSE_SHIFT = 250.0  # times the spike band's background; sleep's slow waves reach 150


class Band(NamedTuple):
    """The sum of these levels of a TQWT that has the redundancy 3 and is sampled at `sfreq`."""

    sfreq: float
    q: float
    levels: tuple[int, ...]


SPIKE_BAND = Band(200, 1, (2, 3))  # about 12 to 40 Hz


def cell_edges(n_times: int, sfreq: float) -> IntArray:
    n_cells = max(1, int(n_times / sfreq / CELL_SECONDS))
    return np.linspace(0, n_times, n_cells + 1, dtype=int)


def varying_cells(rows: FloatArray, sfreq: float) -> BoolArray:
    """Which cells of each signal are not constant."""
    samples = _cell_samples(rows, sfreq)
    return (samples != samples[:, :1]).any(axis=1)


def _cell_samples(rows: FloatArray, sfreq: float) -> FloatArray:
    """(n_signals, 16, n_cells), which is enough to judge a cell by."""
    edges = cell_edges(rows.shape[1], sfreq)
    return rows[:, np.linspace(edges[:-1], edges[1:] - 1, 16, dtype=int)]


class Spectra:
    """Of signals (n_signals, n_times), and which of their cells are usable.

    Times count from the first sample. An envelope begins `padding` seconds before it.
    """

    def __init__(self, rows: FloatArray, sfreq: float, usable: BoolArray):
        n_times = rows.shape[1]
        self._rows, self.sfreq, self.seconds = rows, sfreq, n_times / sfreq
        self.usable = minimum_filter1d(usable, 2 * _GUARD_CELLS + 1, mode="nearest")
        pad = min(round(_PADDING_SECONDS * sfreq), n_times - 1)
        self._inside = slice(pad, pad + n_times)
        self.padding = pad / sfreq
        self._length = fft.next_fast_len(n_times + 2 * pad, real=True)
        padded = np.zeros((len(rows), self._length), np.float32)
        inside = np.subtract(rows, rows[:, :1], out=padded[:, self._inside])
        padded[:, :pad] = _continued(inside[:, : pad + 1], sfreq)[:, :0:-1]
        after = _continued(inside[:, : -pad - 2 : -1], sfreq)
        padded[:, self._inside.stop :][:, :pad] = after[:, 1:]
        self._values = fft.rfft(padded)

    def without_hum(self) -> FloatArray:
        """The signals themselves, less an offset.

        Each notch is filled from just below it, since an entropy would notice the gap.
        """
        notches = _notches(self._length, self.sfreq)
        below = np.roll(self._values, round(2 * _NOTCH_HZ[1] * self._length / self.sfreq), axis=1)
        filled = self._values * notches + below * np.sqrt(1 - notches**2)
        return fft.irfft(filled, self._length)[:, self._inside].astype(float)

    def envelope(self, band: Band, rate: float) -> AnyArray:
        """At about `rate` samples a second, in the signals' unit."""
        bins, gain = _gain(band, self._length, self.sfreq)
        size = fft.next_fast_len(max(len(gain), round(rate * self._length / self.sfreq)))
        shifted = np.zeros((len(self._values), size), np.complex64)
        np.multiply(self._values[:, bins], gain, out=shifted[:, : len(gain)])
        return np.abs(fft.ifft(shifted, norm="forward", overwrite_x=True))

    def relative(self, band: Band, rate: float) -> tuple[AnyArray, AnyArray]:
        """The envelope over each signal's background, and those backgrounds."""
        envelope = self.envelope(band, rate)
        background = self.background(envelope)
        envelope /= background[:, None]
        return envelope, background

    def slope(self, cutoff: float, rate: float) -> AnyArray:
        """The derivative after a Gaussian low-pass, which does not ring, on an envelope's times."""
        size = fft.next_fast_len(round(rate * self._length / self.sfreq), real=True)
        hz = fft.rfftfreq(self._length, 1 / self.sfreq)[: size // 2 + 1].astype(np.float32)
        gain = hz * np.exp(-((hz / cutoff) ** 2)) * _notches(self._length, self.sfreq)[: len(hz)]
        return fft.irfft(1j * gain * self._values[:, : len(hz)], size)

    def step_height(self, band: Band) -> float:
        """The peak of the band's envelope at a step, up to a factor that all bands share."""
        bins, gain = _gain(band, self._length, self.sfreq)
        return float((gain / np.arange(bins.start, bins.stop)).sum())

    def rate_of(self, envelope: AnyArray) -> float:
        return envelope.shape[1] * self.sfreq / self._length

    def indices(self, envelope: AnyArray, times: FloatArray) -> IntArray:
        places = (times + self.padding) * self.rate_of(envelope)
        return places.round().astype(int)

    def around(self, envelope: AnyArray, events: AnyArray, reach: int) -> AnyArray:
        """Its values within `reach` samples of each event, as (2 * reach + 1, n_events)."""
        near = np.add.outer(range(-reach, reach + 1), self.indices(envelope, events["time"]))
        return envelope[events["signal"], near]

    def is_usable(self, rows: IntArray, times: FloatArray) -> BoolArray:
        n_cells = self.usable.shape[1]
        cells = (times / self.seconds * n_cells).astype(int).clip(0, n_cells - 1)
        return self.usable[rows, cells]

    def background(self, envelope: AnyArray) -> AnyArray:
        """Each signal's median of a thousand or so usable values, and infinity if it has none."""
        first, last = self.indices(envelope, np.array([0, self.seconds]))
        values = envelope[:, first : last : max(1, (last - first) // 1000)]
        n_cells = self.usable.shape[1]
        n_values = values.shape[1]
        usable = self.usable[:, np.arange(n_values) * n_cells // n_values]
        values = np.sort(np.where(usable, values, np.inf))
        medians = values[np.arange(len(values)), usable.sum(axis=1) // 2]
        return np.where(medians > 0, medians, np.inf)

    def drop_loose(self, before: float = np.inf) -> None:
        """Drop each signal whose baseline, `before` this time, shifts as in no slow wave."""
        baseline = median_filter(_cell_samples(self._rows, self.sfreq).mean(axis=1), (1, 5))
        judged = self.usable & (np.arange(baseline.shape[1]) < before / CELL_SECONDS - _GUARD_CELLS)
        shifts = abs(baseline[:, 3:] - baseline[:, :-3]) * (judged[:, 3:] & judged[:, :-3])
        scale = self.background(self.envelope(SPIKE_BAND, 0))
        self.usable[shifts.max(axis=1, initial=0) > _LOOSE_SHIFT * scale] = False


def _continued(end: AnyArray, sfreq: float) -> AnyArray:
    """The signals beyond their first sample, outwards and fading to zero.

    They are reflected through that sample. Hum keeps its phase instead, since the notches would
    turn a jump in it into a spike.
    """
    cosines, weights, taper = _end_weights(end.shape[1], sfreq)
    # A product for each signal keeps its rounding independent of the other signals.
    hum = ((end - end.mean(axis=1, keepdims=True))[:, None] @ weights @ cosines)[:, 0]
    return (2 * end[:, :1] - end + 2 * (hum - hum[:, :1])) * taper


@lru_cache(maxsize=8)
def _end_weights(n_times: int, sfreq: float) -> Iterable[AnyArray]:
    cosines = np.cos(2 * np.pi * np.outer(_lines(sfreq), np.arange(n_times) / sfreq))
    window = np.hanning(n_times)
    taper = np.hanning(2 * n_times - 1)[n_times - 1 :]
    return [a.astype(np.float32) for a in (cosines, 2 * (cosines * window).T / window.sum(), taper)]


def _lines(sfreq: float) -> FloatArray:
    highest = min(sfreq / 2 - 1, _HIGHEST_HUM_HZ)
    return np.union1d(*(np.arange(mains, highest, mains) for mains in _MAINS_HZ))


@lru_cache(maxsize=8)
def _notches(length: int, sfreq: float) -> AnyArray:
    """Both mains are removed everywhere, so that a signal is treated alike with hum or without."""
    hz = fft.rfftfreq(length, 1 / sfreq)
    gain = np.ones(length // 2 + 1, np.float32)
    for line in _lines(sfreq):
        near = abs(hz - line) < _NOTCH_HZ[1]
        gain[near] = np.sin(np.interp(abs(hz[near] - line), _NOTCH_HZ, (0, np.pi / 2))) ** 2
    return gain


@lru_cache(maxsize=256)
def _gain(band: Band, length: int, sfreq: float) -> tuple[slice, AnyArray]:
    """The bins that a band passes, and its gains there."""
    n_times = 2 * round(length / sfreq * band.sfreq / 2)
    gains = tqwt_responses(n_times, band.q, 3, max(band.levels))[1]
    gain = gains[np.subtract(band.levels, 1), : length // 2].sum(axis=0)
    gain *= _notches(length, sfreq)[: len(gain)]
    passed = np.flatnonzero(gain > 0.01)
    bins = slice(passed[0], passed[-1] + 1) if len(passed) else slice(0, 0)
    return bins, (2 / length * gain[bins]).astype(np.float32)
