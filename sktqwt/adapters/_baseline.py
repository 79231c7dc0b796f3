"""normalize_baseline, and the choice of the epochs that make a person's background."""

from __future__ import annotations

from typing import Any

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core import (
    GROUP_COLUMN,
    NORMALIZED,
    WITHOUT_SEIZURES,
    BoolArray,
    LabelledArray,
    abridge,
    as_epochs_list,
    attach_labels,
    channel_indices,
    check_groups,
    check_length,
    groups_of,
    labelled_signals,
    row_blocks,
    select_indices,
)
from .._recordings import Meaning, describe_as, meaning_of
from ._background import apply_gains, evenly_spread, normalizing_gains, quiet_epochs

_LEAST_SAMPLES = 16


def normalize_baseline(
    X: Any, groups: ArrayLike | None = None, baseline: ArrayLike | None = None
) -> Any:
    """Divide out each person's own background spectrum, channel by channel.

    Amplifiers, filters and people differ in their background more than a seizure differs from it.
    The background is the lower quartile, at each frequency, of the smoothed power spectra of a
    person's seizure-free epochs; or their median over the `baseline`. Each epoch is filtered so
    that this background becomes the same for everyone: 1/f noise of 10 µV. Normalise both the
    training data and all later data.

    If ``Epochs`` have an event named like a seizure, as from :func:`epochs_from_raw`, the others
    are the seizure-free ones. Otherwise the quiet epochs stand in for them, which takes at least
    10 epochs of each person. :ref:`another-hospital` measures both ways.

    Parameters
    ----------
    X : array-like or mne.Epochs
        ``(n_epochs, n_channels, n_times)`` or ``(n_epochs, n_times)``, in any unit. Of ``Epochs``,
        the good data channels are normalised and the others are copied.
    groups : array-like of shape (n_epochs,), optional
        Whose each epoch is. By default, the :ref:`groups <groups>` that ``Epochs`` carry; without
        those, all epochs are one person's.
    baseline : array-like of bool or of int, optional
        A mask or the indices of the epochs to take the background from, such as a minute of rest.
        Every person needs some. Leave them out of any test, if they were chosen by their label.

    Returns
    -------
    ndarray or mne.Epochs
        A copy of the same kind and shape, in volts whatever the unit of `X`. Each epoch's mean is
        removed, and a flat channel stays flat. ``Epochs`` carry the groups, and a mark in
        ``info["description"]`` by which a model knows that new data must be normalised too. An
        array has no such mark.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.adapters import normalize_baseline
    >>> X = np.random.default_rng(0).normal(size=(20, 2, 256))
    >>> both = normalize_baseline(np.vstack([X, 50 * X]), groups=np.repeat(["a", "b"], 20))
    >>> np.allclose(both[:20], both[20:], atol=1e-12)
    True
    """
    signals = labelled_signals(X)
    data = np.asarray(signals)
    groups = groups_of(signals) if groups is None else groups
    check_length(data.shape[2], _LEAST_SAMPLES, "a background spectrum")
    owners = np.full(len(data), "X") if groups is None else check_groups(groups, len(data))
    known = _seizure_free(X) if baseline is None else _as_mask(baseline, len(data))
    if known is not None and len(lacking := np.setdiff1d(owners, owners[known])):
        raise ValueError(
            f"There is no seizure-free epoch of {abridge(lacking)}, or baseline marks none. Every "
            "person needs some, for their background."
        )
    result = np.empty(data.shape)
    mark = NORMALIZED
    for person in np.unique(owners):
        rows = np.flatnonzero(owners == person)
        chosen = evenly_spread(rows if known is None else rows[known[rows]])
        background = quiet_epochs(data[chosen], person) if known is None else data[chosen]
        if baseline is None and (known is not None or len(background) < len(chosen)):
            mark = f"{NORMALIZED} {WITHOUT_SEIZURES}"
        gains = normalizing_gains(background, are_marked=baseline is not None)
        for block in row_blocks(len(rows), data[0].size):
            result[rows[block]] = apply_gains(data[rows[block]], gains)
    if (parts := as_epochs_list(X)) is None:
        result = result.reshape(np.shape(X))
        is_labelled = isinstance(X, LabelledArray)
        return attach_labels(result, X.labels.without_units()) if is_labelled else result

    copies = []
    own = slice(0)
    for part in parts:
        with mne.use_log_level("error"):
            copy = part.copy().load_data()
            own = slice(own.stop, own.stop + len(copy))
            picks = channel_indices(signals.labels.ch_names or (), copy.ch_names)
            copy.get_data(copy=False)[:, picks] = result[own]  # of loaded Epochs, this is a view
            table = pd.DataFrame(index=copy.selection) if copy.metadata is None else copy.metadata
            if groups is not None and GROUP_COLUMN not in table:
                copy.metadata = table.assign(**{GROUP_COLUMN: owners[own]})
        describe_as(copy.info, mark)
        copies.append(copy)
    return copies[0] if isinstance(X, mne.BaseEpochs) else copies


def _seizure_free(X: Any) -> BoolArray | None:
    """None unless these are Epochs whose events tell of seizures."""
    is_seizure = [
        np.isin(
            part.events[:, 2],
            [code for name, code in part.event_id.items() if meaning_of(name) is Meaning.SEIZURE],
        )
        for part in as_epochs_list(X) or ()
    ]
    return ~np.concatenate(is_seizure) if any(map(np.any, is_seizure)) else None


def _as_mask(baseline: ArrayLike, n_epochs: int) -> BoolArray:
    marks = np.asarray(baseline)
    if marks.shape == (n_epochs,) and np.isin(marks, (0, 1)).all():
        return marks.astype(bool)
    if marks.ndim != 1 or marks.dtype.kind not in "iu" or isinstance(baseline, tuple):
        raise ValueError(
            f"baseline marks epochs, and is not MNE's time interval: give {n_epochs} booleans, "
            "or a list of indices."
        )
    return np.isin(np.arange(n_epochs), select_indices("baseline", marks, n_epochs, "epochs"))
