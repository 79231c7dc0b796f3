"""What a few excerpts of a recording show of its filters, its rate and its faults."""

from __future__ import annotations

from typing import NamedTuple

import mne
import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter, median_filter

from ..._core import FloatArray
from ..._recordings import faulty_spans, touches
from ._background import median_features
from ._windowing import Windower

_MOST_EXCERPTS, _SECONDS_PER_EXCERPT = 24, 60.0
# With fewer, one brief fault would look like a large share of the recording.
_LEAST_EXCERPTS = 5
_BAND_HZ = (0.75, 35.0)
_SMOOTHING_HZ = 2.0
# An edge lies where the power has fallen to this share of its highest.
_LOW_EDGE_SHARE = 10**-2.0
_HIGH_EDGE_SHARE = 10**-2.2
_LOWEST_LINE_HZ, _LINE_RATIO = 20.0, 30.0


class Survey(NamedTuple):
    """`unusable` is a share for each derivation, and `pass_band` is NaN if nothing is usable.

    `lines` are the frequencies of steady, narrow peaks such as the mains', strongest first.
    """

    unusable: FloatArray
    pass_band: tuple[float, float] = (np.nan, np.nan)
    lines: FloatArray = np.empty(0)


def _read_excerpts(raw: mne.io.BaseRaw, windower: Windower) -> list[FloatArray]:
    """Windows of the montage's sources, evenly spread over what is not marked bad."""
    starts = windower.grid.starts(raw.n_times)
    starts = starts[~touches(starts / windower.sfreq, windower.duration, faulty_spans(raw))]
    wanted = np.clip(
        raw.n_times / windower.sfreq / _SECONDS_PER_EXCERPT, _LEAST_EXCERPTS, _MOST_EXCERPTS
    )
    parts = np.array_split(starts, int(wanted))
    return [windower.sources(raw, part[[len(part) // 2]]) for part in parts if len(part)]


def survey(signal: mne.io.BaseRaw | list[FloatArray], windower: Windower) -> Survey:
    """Of a recording, or of some windows of the montage's sources.

    It takes medians over excerpts and channels, so that neither a seizure nor an artefact decides.
    """
    excerpts = signal if isinstance(signal, list) else _read_excerpts(signal, windower)
    if not excerpts:
        return Survey(np.zeros(len(windower.montage.names)))
    length = windower.grid.length
    usable = windower.cut(np.hstack(excerpts), length * np.arange(len(excerpts))).usable
    unusable = 1 - usable.mean(axis=0)
    if not usable.any():
        return Survey(unusable)
    signals = windower.montage.derive(np.nan_to_num(excerpts, posinf=0, neginf=0))[usable]
    signals -= signals.mean(axis=1, keepdims=True)
    power = median_features(np.abs(fft.rfft(signals * np.hanning(length))) ** 2, 1)
    hz = fft.rfftfreq(length, 1 / windower.sfreq)
    smooth = median_filter(power, 1 + 2 * int(_SMOOTHING_HZ / 2 / hz[1]), mode="nearest")
    floor = median_filter(power, 1 + 2 * int(2 * _SMOOTHING_HZ / hz[1]), mode="nearest")
    is_peak = (power == maximum_filter(power, 3, mode="wrap")) & (hz > _LOWEST_LINE_HZ)
    peaks = np.flatnonzero(is_peak & (power > _LINE_RATIO * floor))
    return Survey(unusable, _pass_band(hz, smooth), hz[peaks[np.argsort(-power[peaks])]])


def _pass_band(hz: FloatArray, power: FloatArray) -> tuple[float, float]:
    """Unfiltered EEG's power falls with frequency, but hardly faster than with its square."""
    inside = (hz >= _BAND_HZ[0]) & (hz <= _BAND_HZ[1])
    if not inside.any():
        return np.nan, np.nan
    hz = hz[inside]
    power = power[inside]
    whitened = power * hz**2
    low = hz[power >= _LOW_EDGE_SHARE * power.max()][0]
    return low, hz[whitened >= _HIGH_EDGE_SHARE * whitened.max()][-1]
