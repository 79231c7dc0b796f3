"""A fitted classifier's verdict on each contact, or on each pair of neighbours."""

from __future__ import annotations

from typing import Any

import mne
import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from .._core import FloatArray, Labels, abridge, as_chunk, attach_labels
from .._recordings import WindowGrid, bad_spans, ictal_spans, touches
from .._recordings._shafts import nearest_pairs
from ..measures._events._envelopes import Spectra
from ._contacts import Contacts

BERN_BAND_HZ = (0.5, 150.0)
_BERN_SFREQ = 512.0


def model_scores(
    model: Any,
    contacts: Contacts,
    pairs: list[tuple[str, str]] | None = None,
    sfreq: float | None = None,
    pos_label: Any = "focal",
    passband: Any = BERN_BAND_HZ,
) -> pd.DataFrame:
    """Each contact's ``score``, ``focal_fraction`` and ``n_windows``. A contact without a
    neighbour has no row."""
    entry, raw, names = _entry_step(model, pos_label), contacts.raw, contacts.names
    groups = [(name,) for name in names] if entry.n_channels_in_ == 1 else pairs
    if not (groups := groups or nearest_pairs(names)):
        raise ValueError(
            f"No contacts among {abridge(names)} are numbered like LH1 and LH2; pass pairs."
        )
    members = np.array([contacts.index.get_indexer(group) for group in groups])
    rate = sfreq or entry.sfreq_in_ or _BERN_SFREQ
    seconds = entry.n_times_in_ / rate
    grid = WindowGrid.from_seconds(seconds, seconds, contacts.sfreq)
    starts = grid.starts_in(raw)
    totals = np.zeros((len(names), 3))
    skipped = np.vstack([bad_spans(raw), ictal_spans(raw)])
    for start in starts[~touches(starts / contacts.sfreq, seconds, skipped)]:
        window, usable = contacts.read(start, start + grid.length)
        spectra = Spectra(window, contacts.sfreq, usable)
        spectra.drop_loose()
        if not len(kept := members[spectra.usable[members].all(axis=(1, 2))]):
            continue
        window = _match(spectra.without_hum(), entry.n_times_in_, rate, passband)
        if entry.ch_names_in_ is None:
            epochs = 1e6 * window[kept]
        else:
            epochs = attach_labels(
                window[kept], Labels(None, None, rate, ("seeg",) * kept.shape[1])
            )
        np.add.at(totals, kept, _votes(model, epochs, pos_label)[:, None])
    table = pd.DataFrame(totals, contacts.index, ["score", "focal_fraction", "n_windows"])
    counts = table.pop("n_windows").astype(int)
    return table.div(counts, axis=0).assign(n_windows=counts).iloc[np.unique(members)]


def _entry_step(model: Any, pos_label: Any) -> Any:
    from ..pipelines._parts import input_steps  # slow to import

    check_is_fitted(model)
    entry = next(input_steps(model), None)
    if getattr(entry, "n_channels_in_", None) not in (1, 2):
        raise ValueError(
            "The pipeline must begin with an sktqwt step, fitted on two channels or on one."
        )
    if len(model.classes_) != 2 or pos_label not in list(model.classes_):
        raise ValueError(
            f"pos_label={pos_label!r} must be one of two classes; the pipeline has "
            f"{abridge(model.classes_)}."
        )
    return entry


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
            scores = pipeline.predict_proba(epochs)[:, column]
            border = 0.5
        else:
            scores = pipeline.decision_function(epochs) * (2 * column - 1)
            border = 0.0
    return np.column_stack([scores, scores > border, np.ones(len(scores))])
