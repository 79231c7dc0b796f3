"""A whole recording in a few kilobytes: its probability, and its bands over time."""

from __future__ import annotations

import mne
import numpy as np
import pandas as pd
from scipy import fft
from sklearn.utils import gen_batches

from .._recordings import JsonObject, choose_montage, read_samples
from ._review_eeg import pack_bytes

_MOST_COLUMNS = 1440
_FRAME_SECONDS, _CHUNK_FRAMES = 2.0, 60
_BAND_EDGES = np.array([0.75, 1.25, 1.75, 2.25, 2.75, 3.25, *np.geomspace(4.25, 40, 15)])
_RANGE_DB = (-6.0, 18.0)


def pack_probability(scores: pd.DataFrame) -> JsonObject:
    """One byte for each window; 0 stands for an unusable one."""
    probability = scores["probability"].to_numpy()
    centres = (scores["onset"] + scores["duration"] / 2).to_numpy()
    levels = np.where(probability > 0, 1 + np.rint(254 * probability), 0)
    step = np.diff(centres).mean() if len(centres) > 1 else centres[0]
    return {"first": centres[0], "step": step, "data": pack_bytes(levels)}


def pack_bands(raw: mne.io.BaseRaw) -> JsonObject:
    """Mean power over the channels, in decibels from each band's median, as bytes."""
    sfreq = raw.info["sfreq"]
    montage = choose_montage(raw.info)
    length = min(round(_FRAME_SECONDS * sfreq), raw.n_times)
    n_frames = raw.n_times // length
    frequencies = fft.rfftfreq(length, 1 / sfreq)
    bins = np.unique(np.searchsorted(frequencies, _BAND_EDGES[sfreq / 2 > _BAND_EDGES]))
    n_columns = min(int(n_frames), _MOST_COLUMNS)
    window = np.hanning(length)
    column_of = np.arange(n_frames) * n_columns // n_frames
    totals = np.zeros((n_columns, len(bins) - 1))
    for chunk in gen_batches(n_frames, _CHUNK_FRAMES):
        sources = read_samples(raw, montage.picks, chunk.start * length, chunk.stop * length)
        frames = montage.derive(sources).reshape(len(montage.names), -1, length)
        centred = frames - frames.mean(axis=2, keepdims=True)
        power = abs(fft.rfft(centred * window)[..., : bins[-1]]) ** 2
        # The mean of the roots, so that one loose electrode does not paint the picture.
        roots = np.nan_to_num(np.add.reduceat(power, bins[:-1], axis=2) ** 0.5, posinf=0)
        np.add.at(totals, column_of[chunk], roots.mean(axis=0) ** 2)
    decibels = 10 * np.log10((totals.T / np.bincount(column_of)).clip(1e-42))
    if (is_live := totals.any(axis=1)).any():
        decibels -= np.median(decibels[:, is_live], axis=1, keepdims=True)
    return {
        "edges": (frequencies[bins] - frequencies[1] / 2).round(2).tolist(),
        "columns": n_columns,
        "seconds": n_frames * length / sfreq,
        "range": _RANGE_DB,
        "data": pack_bytes(np.interp(decibels, _RANGE_DB, (0, 255))),
    }
