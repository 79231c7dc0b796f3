"""Ranking intracranial contacts by how focal they look."""

from __future__ import annotations

import re
from typing import Any

import mne
import numpy as np
import pandas as pd
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from .._core import FloatArray, Labels, abridge, as_chunk, attach_labels, is_flat
from .._recordings import (
    WindowGrid,
    bad_spans,
    depth_contacts,
    eeg_channels,
    numbered,
    parse_label,
    read_samples,
    seizure_spans,
    touches,
)

_BERN_SFREQ = 512.0
_BERN_BAND_HZ = (0.5, 150.0)


def rank_focal_channels(
    pipeline: Any,
    raw: mne.io.BaseRaw,
    *,
    pairs: list[tuple[str, str]] | None = None,
    sfreq: float | None = None,
    pos_label: Any = "focal",
    passband: tuple[float | None, float | None] | None = _BERN_BAND_HZ,
) -> pd.DataFrame:
    """Apply a focal/non-focal classifier to neighbouring contacts, and rank the contacts.

    The recording is cut into windows as long as the training epochs. Windows in seizures or
    ``BAD_`` spans are skipped, and so is a pair while one of its contacts is flat or missing.
    The ranking is a research aid: it has not been validated against surgical outcomes.

    Parameters
    ----------
    pipeline : classifier
        Fitted on two-channel epochs, as :func:`~sktqwt.pipelines.make_mvfe_pipeline` on
        Bern-Barcelona. If it was fitted on an array it is given microvolts, else volts.
    raw : mne.io.Raw
        An intracranial recording. Bern-Barcelona is referenced to the median of all contacts;
        this function leaves the reference as it is.
    pairs : list of (str, str), optional
        Channel names. By default, good contacts with the same prefix and consecutive
        numbers, such as ``LH1`` and ``LH2``. Give them for a grid, whose rows wrap around.
    sfreq : float, optional
        The rate of the training data, to which windows are resampled. By default that of the
        training ``Epochs``, or Bern-Barcelona's 512 Hz.
    pos_label : label, default="focal"
        The focal class.
    passband : (float, float) or None, default=(0.5, 150.0)
        Filter edges in Hz; the default is that of Bern-Barcelona.

    Returns
    -------
    pandas.DataFrame
        Indexed by ``channel``, most focal first: ``score``, the mean probability of the focal
        class or, failing that, decision value; ``focal_fraction``, the share of windows
        classed as focal; and ``n_windows``, counted over the channel's pairs.

    See Also
    --------
    sktqwt.viz.plot_channel_ranking : The figure.
    """
    entry = _entry_step(pipeline, pos_label)
    if pairs is None:
        pairs = _adjacent_pairs(depth_contacts(raw.info) or eeg_channels(raw.info))
    names = list(dict.fromkeys(name for pair in pairs for name in pair))
    if unknown := [name for name in names if name not in raw.ch_names]:
        raise ValueError(f"The recording has no channel {abridge(unknown)}; check pairs.")
    members = np.array([[names.index(name) for name in pair] for pair in pairs])
    rate, native = sfreq or entry.sfreq_in_ or _BERN_SFREQ, raw.info["sfreq"]
    seconds = entry.n_times_in_ / rate
    grid = WindowGrid.from_seconds(seconds, seconds, native)
    starts = grid.starts_in(raw)
    skipped = np.vstack([bad_spans(raw), seizure_spans(raw)])
    starts = starts[~touches(starts / native, seconds, skipped)]

    picks, totals = [raw.ch_names.index(name) for name in names], np.zeros((len(names), 3))
    for start in starts:
        window = read_samples(raw, picks, start, start + grid.length)
        good = np.isfinite(window).all(axis=1) & ~is_flat(window)
        if not len(kept := members[good[members].all(axis=1)]):
            continue
        window = _match(np.where(good[:, None], window, 0), entry.n_times_in_, rate, passband)
        if entry.ch_names_in_ is None:
            epochs = 1e6 * window[kept]
        else:
            epochs = attach_labels(window[kept], Labels(None, None, rate, ("seeg", "seeg")))
        np.add.at(totals, kept, _votes(pipeline, epochs, pos_label)[:, None])
    if not totals.any():
        raise ValueError("No window is usable: all are flat, in a seizure or marked bad.")
    counts = totals[:, 2]
    means = totals[:, :2] / np.where(counts, counts, np.nan)[:, None]
    table = pd.DataFrame(means, pd.Index(names, name="channel"), ["score", "focal_fraction"])
    table["n_windows"] = counts.astype(int)
    return table.sort_values("score", ascending=False, kind="stable")


def _entry_step(pipeline: Any, pos_label: Any) -> Any:
    check_is_fitted(pipeline)
    entry = pipeline
    while isinstance(entry, Pipeline) or hasattr(entry, "best_estimator_"):
        entry = entry[0] if isinstance(entry, Pipeline) else entry.best_estimator_
    if getattr(entry, "n_channels_in_", None) != 2:
        raise ValueError("The pipeline must begin with an sktqwt step, fitted on two channels.")
    if len(pipeline.classes_) != 2 or pos_label not in list(pipeline.classes_):
        raise ValueError(
            f"pos_label={pos_label!r} must be one of two classes; the pipeline has "
            f"{abridge(pipeline.classes_)}."
        )
    return entry


def _adjacent_pairs(names: list[str]) -> list[tuple[str, str]]:
    # Neighbours share their reference, which bipolar channels such as LH1-LH2 and LH2-LH3 do not.
    references = {name: re.sub(r"^\d+-?", "", parse_label(name).reference) for name in names}
    contacts = {(*place, references[name]): name for name in names if (place := numbered(name))}
    pairs = [
        (name, contacts[shaft, number + 1, reference])
        for (shaft, number, reference), name in sorted(contacts.items())
        if (shaft, number + 1, reference) in contacts
    ]
    if not pairs:
        raise ValueError(
            f"No contacts among {abridge(names)} are numbered like LH1 and LH2; pass pairs."
        )
    return pairs


def _match(window: FloatArray, n_times: int, rate: float, passband: Any) -> FloatArray:
    """Give a window the training data's length and band."""
    if window.shape[1] != n_times:
        window = mne.filter.resample(window, n_times, window.shape[1], npad="auto", verbose="error")
    if passband is None:
        return window
    low, high = passband
    high = high if high and high < rate / 2 else None
    return mne.filter.filter_data(window, rate, low, high, method="iir", verbose="error")


def _votes(pipeline: Any, epochs: FloatArray, pos_label: Any) -> FloatArray:
    """For each epoch: its score, whether it is classed as focal, and 1."""
    column = list(pipeline.classes_).index(pos_label)
    with as_chunk():
        if hasattr(pipeline, "predict_proba"):
            scores, border = pipeline.predict_proba(epochs)[:, column], 0.5
        else:
            scores, border = pipeline.decision_function(epochs) * (2 * column - 1), 0.0
    return np.column_stack([scores, scores > border, np.ones(len(scores))])
