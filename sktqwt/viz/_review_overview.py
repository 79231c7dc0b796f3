"""A whole recording in a few kilobytes: its probability, and its bands over time."""

from __future__ import annotations

from typing import Any

import mne
import numpy as np
import pandas as pd
from scipy import fft

from .._recordings import choose_montage, read_samples, seconds_in
from ._review_eeg import pack_bytes

_MOST_COLUMNS = 1440
_FRAME_SECONDS, _CHUNK_FRAMES = 2.0, 60
_BAND_EDGES = np.array([0.75, 1.25, 1.75, 2.25, 2.75, 3.25, *np.geomspace(4.25, 40, 15)])
_RANGE_DB = (-6.0, 18.0)


def pack_probability(scores: pd.DataFrame) -> dict[str, Any]:
    """One byte for each window; 0 stands for an unusable one."""
    probability = scores["probability"].to_numpy()
    centres = (scores["onset"] + scores["duration"] / 2).to_numpy()
    levels = np.where(probability > 0, 1 + np.rint(254 * probability), 0).astype(np.uint8)
    step = (centres[-1] - centres[0]) / (len(centres) - 1) if len(centres) > 1 else centres[0]
    return {"first": float(centres[0]), "step": float(step), "data": pack_bytes(levels)}


def pack_bands(raw: mne.io.BaseRaw) -> dict[str, Any]:
    """Mean power over the channels, in decibels from each band's median, as bytes."""
    sfreq, montage = raw.info["sfreq"], choose_montage(raw.info)
    length = min(round(_FRAME_SECONDS * sfreq), int(raw.n_times))
    n_frames = int(raw.n_times) // length
    frequencies = fft.rfftfreq(length, 1 / sfreq)
    bins = np.unique(np.searchsorted(frequencies, _BAND_EDGES[sfreq / 2 > _BAND_EDGES]))
    window = np.hanning(length).astype(np.float32)
    n_columns = min(n_frames, _MOST_COLUMNS)
    totals, counts = np.zeros((n_columns, len(bins) - 1)), np.zeros((n_columns, 1))
    for first in range(0, n_frames, _CHUNK_FRAMES):
        frames = np.arange(first, min(first + _CHUNK_FRAMES, n_frames))
        sources = read_samples(raw, montage.picks, first * length, (frames[-1] + 1) * length)
        signals = montage.derive(sources).reshape(-1, len(frames), length)
        centred = signals - signals.mean(axis=2, keepdims=True)
        signals = np.nan_to_num(1e6 * centred, posinf=0, neginf=0)
        spectra = fft.rfft(signals.astype(np.float32) * window)[..., : bins[-1]]
        power = abs(spectra).astype(float) ** 2
        # The mean of the roots, so that one loose electrode does not paint the picture.
        by_band = np.sqrt(np.add.reduceat(power, bins[:-1], axis=2)).mean(axis=0) ** 2
        np.add.at(totals, frames * n_columns // n_frames, by_band)
        np.add.at(counts, frames * n_columns // n_frames, 1)
    decibels = 10 * np.log10(np.maximum(totals / counts, 1e-30))
    live = decibels[(totals > 0).any(axis=1)]
    decibels -= np.median(live, axis=0) if len(live) else 0
    shades = np.interp(decibels, _RANGE_DB, (0, 255)).astype(np.uint8)
    return {
        "edges": (frequencies[bins] - frequencies[1] / 2).round(2).tolist(),
        "columns": n_columns,
        "seconds": min(seconds_in(raw), n_frames * length / sfreq),
        "range": _RANGE_DB,
        "data": pack_bytes(shades.T),
    }
