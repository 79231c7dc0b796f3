"""Where one recording's seizures begin: the side of each, and a ranking of its contacts."""

from __future__ import annotations

from typing import Any

import mne
import pandas as pd

from .._core import PathLike, abridge
from .._localization._contacts import NO_NEIGHBOUR, NO_USABLE_PAIR, Contacts
from .._localization._model_scores import BERN_BAND_HZ, model_scores
from .._localization._onsets import locate_onsets, seizures_in
from .._localization._ranking import Evidence, rank, search_recording
from .._recordings import to_annotations
from ._arguments import open_raw

_SEIZURE_COLUMNS = {"onset": float, "duration": float, "side": object, "channels": object}


def rank_contacts(
    raw: mne.io.BaseRaw | PathLike,
    model: Any = None,
    *,
    pos_label: Any = "focal",
    n_jobs: int | None = None,
    verbose: bool = True,
) -> pd.DataFrame:
    """Rank intracranial contacts by their spikes, their oscillations and their part in seizures.

    It needs no training, and removes the mains hum and the reference by itself. See
    :doc:`/guides/focal` for an example and :doc:`/reference/localization` for the methods. It has
    been tried on very few patients, and must not guide surgery.

    Parameters
    ----------
    raw : mne.io.Raw or path-like
        A referential or bipolar recording, which need not be loaded. Scalp EEG is refused.
    model : classifier, optional
        A pipeline that was fitted on focal and other epochs of one or two channels. Its score, as
        :func:`rank_focal_channels` gives it, is added as a column and does not change the order.
    pos_label : label, default="focal"
        The `model`'s focal class.
    n_jobs : int, optional
        Threads; -1 for all cores.
    verbose : bool, default=True
        Show a progress bar when the job takes more than a moment.

    Returns
    -------
    pandas.DataFrame
        Indexed by ``channel``, the likeliest first. ``attrs["left_out"]`` gives the reason for each
        channel that has no row.

        - ``score``, from 0 to 1, is no probability. It is the ``interictal_score``, or its mean
          with the ``onset_score``, which counts at least double.
        - ``spike_rate``, ``ripple_rate``, ``fast_ripple_rate`` and ``weighted_spike_rate`` are per
          minute, in the ``minutes`` outside seizures and bad time. A rate is NaN if the sampling
          rate is too low for it. ``interictal_score`` combines them.
        - If there are seizures, ``onset_score`` is 1 for the contact that joins one earliest and
          most strongly, and ``onset_delay`` is the seconds after the first contact, or NaN if it
          does not join. Both are means over the seizures.
        - ``model_score``, with a `model`.

    See Also
    --------
    find_interictal_events : The events that it counts.
    rank_study : The same for each patient of a study, over all their recordings.

    Examples
    --------
    >>> from sktqwt.clinical import rank_contacts
    >>> from sktqwt.datasets import make_implant
    >>> sorted(rank_contacts(make_implant(30)).index[:2])
    ['LH1', 'LH2']
    """
    contacts = Contacts(open_raw(raw))
    votes = None if model is None else model_scores(model, contacts, pos_label=pos_label)
    evidence = Evidence(contacts, n_jobs, verbose)
    table = rank(evidence.markers)
    if votes is not None:
        table["model_score"] = votes["score"]
    table.attrs["left_out"] = evidence.left_out
    return table


def find_interictal_events(
    raw: mne.io.BaseRaw | PathLike, *, n_jobs: int | None = None, verbose: bool = True
) -> mne.Annotations:
    """Find the spikes, ripples and fast ripples that :func:`rank_contacts` counts.

    Parameters
    ----------
    raw, n_jobs, verbose
        As in :func:`rank_contacts`.

    Returns
    -------
    mne.Annotations
        A ``spike``, ``ripple`` or ``fast_ripple`` for each event on each contact, which its
        ``ch_names`` give. They are ready for ``raw.set_annotations``.

    Examples
    --------
    >>> from sktqwt.clinical import find_interictal_events
    >>> from sktqwt.datasets import make_implant
    >>> sorted(set(map(str, find_interictal_events(make_implant(30)).description)))
    ['ripple', 'spike']
    """
    contacts = Contacts(raw := open_raw(raw))
    _, events = search_recording(contacts, None, n_jobs, verbose)
    spans = events[["time"]].to_numpy() + events[["duration"]].to_numpy() * [-0.5, 0.5]
    return to_annotations(spans, raw, events[["channel"]].to_numpy().tolist(), events["kind"])


def rank_focal_channels(
    pipeline: Any,
    raw: mne.io.BaseRaw,
    *,
    pairs: list[tuple[str, str]] | None = None,
    sfreq: float | None = None,
    pos_label: Any = "focal",
    passband: tuple[float | None, float | None] | None = BERN_BAND_HZ,
) -> pd.DataFrame:
    """Apply a focal/non-focal classifier to neighbouring contacts, and rank the contacts.

    The recording is freed of its hum and its reference as in :func:`rank_contacts`, and cut into
    windows as long as the training epochs. Windows in seizures or ``BAD_`` spans are skipped, and
    so is a pair while one of its contacts is flat or missing. A model of one hospital's recordings
    travels badly, so start with :func:`rank_contacts`. Neither must guide surgery.

    Parameters
    ----------
    pipeline : classifier
        Fitted on two-channel epochs, as :func:`~sktqwt.pipelines.make_mvfe_pipeline` on
        Bern-Barcelona. If it was fitted on an array it is given microvolts, else volts.
    raw : mne.io.Raw
        An intracranial recording. Scalp EEG is refused.
    pairs : list of (str, str), optional
        Channel names. By default, each good contact or derivation with the next that its shaft
        has, such as ``LH1`` and ``LH3``. Give them for a grid, whose rows wrap around.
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
        ``attrs["left_out"]`` gives the reason for each channel that has no score.

    See Also
    --------
    sktqwt.viz.plot_channel_ranking : The figure.
    """
    chosen = [name for pair in pairs or () for name in pair]
    if unknown := [name for name in chosen if name not in raw.ch_names]:
        raise ValueError(f"The recording has no channel {abridge(unknown)}; check pairs.")
    contacts = Contacts(raw, chosen)
    table = model_scores(pipeline, contacts, pairs, sfreq, pos_label, passband)
    if not table["n_windows"].any():
        raise ValueError("No window is usable: all are flat, in a seizure or marked bad.")
    lost = dict.fromkeys(table.index[table["n_windows"] == 0], NO_USABLE_PAIR)
    lost |= {name: NO_NEIGHBOUR for name in contacts.names if not pairs and name not in table.index}
    table.attrs["left_out"] = contacts.left_out(lost)
    return table.sort_values("score", ascending=False, kind="stable")


def locate_seizures(raw: mne.io.BaseRaw | PathLike, seizures: Any = None) -> pd.DataFrame:
    """Say on which side each seizure begins, and in which channels.

    On the scalp it compares the rhythm of 3 to 9 Hz on the two sides in the first 40 s. Among
    intracranial contacts it takes those with the highest onset scores of :func:`rank_contacts`,
    and their side from their positions or names. See :doc:`/reference/localization`. It has been
    tried on very few patients, and must not guide surgery.

    Parameters
    ----------
    raw : mne.io.Raw or path-like
        The recording, which need not be loaded. If it has contacts, its scalp EEG is not used.
    seizures : mne.Annotations or array-like of shape (n_seizures, 2), optional
        Such as a detector's events, or rows of onset and duration in seconds from the first
        sample. By default, the recording's marked seizures, or else its detected ones.

    Returns
    -------
    pandas.DataFrame
        A row for each seizure: its ``onset`` and ``duration``; its ``side``, which is ``"left"``,
        ``"right"``, ``"both"`` or ``"unclear"``; and a tuple of the ``channels`` that lead, the
        strongest first. That is empty if nothing stands out.

    Examples
    --------
    >>> from sktqwt.clinical import locate_seizures
    >>> from sktqwt.datasets import make_implant
    >>> locate_seizures(make_implant(40, [(20, 15)]))[["onset", "side"]]
       onset  side
    0   20.0  left
    """
    raw = open_raw(raw)
    onsets = locate_onsets(raw, seizures_in(raw, seizures))
    rows = [(start, stop - start, side, names) for (start, stop, *_), side, names, *_ in onsets]
    return pd.DataFrame(rows, columns=list(_SEIZURE_COLUMNS)).astype(_SEIZURE_COLUMNS)
