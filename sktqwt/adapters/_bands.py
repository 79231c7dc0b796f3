"""Bands as MNE objects."""

from __future__ import annotations

import math
from typing import Any

import mne
import numpy as np
from sklearn.base import clone

from .._core import (
    AnyArray,
    Labels,
    as_chunk,
    attach_labels,
    channel_indices,
    check_memory,
    check_real,
    first_non_finite,
    good_data_channels,
)
from .._recordings import add_events, events_of, read_samples
from ._epochs import EpochsAdapter


def bands_as_mne(
    inst: mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked,
    steps: Any,
    *,
    chunk_duration: float = 60.0,
    overlap: float = 15.0,
) -> dict[str, Any]:
    """Split a Raw, Epochs or Evoked into bands, each an object of the same kind.

    Parameters
    ----------
    inst : mne.io.Raw, mne.Epochs or mne.Evoked
        Its good data channels are split. It is not changed.
    steps : transformer
        A decomposer, or a pipeline that ends in bands; a clone is fitted. Steps that end in
        signals, like :class:`~sktqwt.TQWTDenoiser`, give the one entry ``"signal"``.
    chunk_duration : float, default=60.0
        A longer Raw is split this many seconds at a time. The filters' edges are rounded to a
        chunk's DFT bins, so another duration changes a band by up to about 1% rms.
    overlap : float, default=15.0
        Seconds added on either side of a chunk, and then dropped. Bands whose wavelets last longer
        than this change a little from chunk to chunk; the sum is the signal in any case.

    Returns
    -------
    dict
        By the band's name, highest first. Annotations, events and times are kept.

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from sktqwt import BandSelector, TQWTDecomposer
    >>> from sktqwt.adapters import bands_as_mne
    >>> from sktqwt.datasets import make_raw
    >>> alpha = make_pipeline(TQWTDecomposer(q=2), BandSelector(fmin=8, fmax=13))
    >>> list(bands_as_mne(make_raw(ch_names=["Oz"]), alpha))
    ['sb9', 'sb10']
    """
    if not isinstance(inst, mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked):
        raise TypeError(f"Expected an MNE Raw, Epochs or Evoked, got {type(inst).__name__}.")
    parts = (steps, *steps.get_params().values())
    if any(isinstance(part, EpochsAdapter) and part.units not in (None, "V") for part in parts):
        raise ValueError("MNE's objects hold volts; leave the units of EpochsAdapter out.")
    picks = channel_indices(good_data_channels(inst.info), inst.ch_names)
    info = mne.pick_info(inst.info, picks)
    labels = Labels(tuple(info["ch_names"]), None, info["sfreq"], tuple(info.get_channel_types()))
    if isinstance(inst, mne.io.BaseRaw):
        size = math.ceil(check_real("chunk_duration", chunk_duration) * info["sfreq"])
        margin = math.ceil(check_real("overlap", overlap, inclusive=True) * info["sfreq"])
        raws = {}
        for name, data in _in_chunks(inst, picks, clone(steps), labels, size, margin).items():
            raws[name] = mne.io.RawArray(data, info, inst.first_samp, "info", verbose="error")
            add_events(raws[name], events_of(inst))
        return raws
    template = inst.copy() if isinstance(inst, mne.Evoked) else inst.copy().load_data()
    data = template.pick(picks).get_data()
    bands = clone(steps).fit_transform(attach_labels(data.reshape(-1, *data.shape[-2:]), labels))
    return {
        name: template.copy().apply_function(
            lambda _, band=band: band.reshape(data.shape),
            "all",
            channel_wise=False,
            verbose="error",
        )
        for name, band in _by_name(bands, labels, data.shape[-1]).items()
    }


def _by_name(output: Any, given: Labels, n_times: int) -> dict[str, AnyArray]:
    """Each as (n_epochs, n_channels, n_times)."""
    labels = getattr(output, "labels", Labels())
    if labels.ch_names != given.ch_names or output.shape[-1] != n_times:
        raise ValueError(
            "The steps must end in bands or signals that still have their names, with the same "
            "channels and length. Pick channels beforehand, and end with a step of sktqwt."
        )
    if output.ndim == 3:
        return {"signal": np.asarray(output)}
    return dict(zip(labels.band_names or (), np.moveaxis(np.asarray(output), 2, 0), strict=True))


def _in_chunks(
    raw: mne.io.BaseRaw, picks: list[int], steps: Any, labels: Labels, size: int, margin: int
) -> dict[str, AnyArray]:
    """Each band as (n_channels, n_times). The `steps` are fitted on the first chunk."""
    n_times = raw.n_times
    size = min(size, raw.n_times)
    whole: dict[str, AnyArray] = {}
    for start in range(0, n_times, size):
        # Every chunk has one length, and so the same bands.
        first = start - margin
        last = start + size + margin
        data = read_samples(raw, picks, low := max(first, 0), high := min(last, n_times))
        if index := first_non_finite(data):
            place = f"{raw.ch_names[picks[index[0]]]} at {raw.times[low + index[1]]:g} s"
            raise ValueError(f"The recording has NaN or infinity in {place}; fill the gap.")
        padded = np.pad(data, ((0, 0), (low - first, last - high)), "symmetric")
        chunk = attach_labels(padded[None], labels)
        with as_chunk():
            output = steps.transform(chunk) if whole else steps.fit_transform(chunk)
        bands = _by_name(output, labels, last - first)
        if not whole:
            cure = "Choose fewer bands with BandSelector, or crop the recording."
            check_memory(f"{len(bands)} bands", 8.0 * len(bands) * len(picks) * n_times, cure)
            whole = {name: np.empty((len(picks), n_times)) for name in bands}
        n_kept = min(size, n_times - start)
        for name, band in bands.items():
            whole[name][:, start : start + n_kept] = band[0, :, margin : margin + n_kept]
    return whole
