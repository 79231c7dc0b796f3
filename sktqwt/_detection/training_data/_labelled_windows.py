"""Which windows of the training recordings can be used, and which the sampler keeps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import mne
import numpy as np
import pandas as pd
from sklearn.base import clone

from ..._core import FloatArray, IntArray, abridge
from ..._recordings import gaps_between, mostly_in, seconds_in, seizure_spans, unreviewed_spans
from ...exceptions import SettingError
from .._settings import Settings
from .._workers import progress
from ..preprocessing import Windower

BACKGROUND_QUANTILE = 0.25
_BACKGROUND_PER_SEIZURE = 3
_MAX_PER_CLASS = 3000
_MIN_PER_CLASS = 4


class LabelledWindows(NamedTuple):
    """One entry for each usable, reviewed window of all the recordings, in order.

    `contrast` is its log amplitude over that of its recording's background.
    """

    recording: IntArray
    start: IntArray
    label: IntArray
    contrast: FloatArray


def label_windows(
    settings: Settings, raws: Sequence[mne.io.BaseRaw], windowers: Sequence[Windower]
) -> LabelledWindows:
    parts = []
    for index, raw in enumerate(progress(raws, len(raws), "recording", settings.verbose)):
        windower = windowers[index]
        starts = _reviewed_starts(raw, windower)
        chunks = windower.chunks(starts, settings.chunk_duration)
        levels = np.concatenate([[], *(windower.read(raw, chunk).level for chunk in chunks)])
        starts, levels = starts[~np.isnan(levels)], levels[~np.isnan(levels)]
        inside = mostly_in(starts / windower.sfreq, windower.duration, seizure_spans(raw))
        parts.append((np.full(len(starts), index), starts, inside.astype(int), levels))
    recording, start, label, level = map(np.concatenate, zip(*parts, strict=True))

    quiet = pd.Series(level, recording)[label == 0].groupby(level=0).quantile(BACKGROUND_QUANTILE)
    # A clip that is all seizure has no background of its own, and borrows the others' median.
    references = quiet.reindex(recording, fill_value=quiet.median() if len(quiet) else 0)
    return LabelledWindows(recording, start, label, level - references.to_numpy())


def _reviewed_starts(raw: mne.io.BaseRaw, windower: Windower) -> IntArray:
    """The windows of which at least half is known to be a seizure, or known to be none.

    Asking for the whole window would leave nothing of a rejected alarm that is shorter than one.
    """
    starts = windower.grid.starts(raw.n_times)
    if not len(unreviewed := unreviewed_spans(raw.annotations, raw)):
        return starts
    seizures, windows = seizure_spans(raw), (starts / windower.sfreq, windower.duration)
    background = gaps_between([*unreviewed, *seizures], seconds_in(raw))
    return starts[mostly_in(*windows, seizures) | mostly_in(*windows, background)]


def rebalance(settings: Settings, windows: LabelledWindows) -> LabelledWindows:
    if (sampler := settings.sampler) is None:
        return windows
    if isinstance(sampler, str) and sampler == "auto":
        from imblearn.under_sampling import RandomUnderSampler  # slow to import

        n_background, n_seizure = np.minimum(np.bincount(windows.label), _MAX_PER_CLASS).tolist()
        counts = {0: min(n_background, _BACKGROUND_PER_SEIZURE * n_seizure), 1: n_seizure}
        sampler = RandomUnderSampler(sampling_strategy=counts, random_state=settings.random_state)
    if hasattr(sampler, "fit_resample"):
        sampler = clone(sampler)
        sampler.fit_resample(windows.contrast[:, None], windows.label)
    if not hasattr(sampler, "sample_indices_"):
        raise SettingError(
            "sampler must be 'auto', None, or one that picks whole windows, such as "
            f"RandomUnderSampler; got {sampler!r}. Put SMOTE and the like inside the pipeline."
        )
    return LabelledWindows(*(column[np.sort(sampler.sample_indices_)] for column in windows))


def check_classes(labels: IntArray, raws: Sequence[mne.io.BaseRaw]) -> None:
    n_background, n_seizure = np.bincount(labels, minlength=2)
    if n_seizure < _MIN_PER_CLASS:
        found = sorted({text for raw in raws for text in raw.annotations.description})
        raise ValueError(
            f"The recordings have {n_seizure} usable seizure windows, and {_MIN_PER_CLASS} are "
            "needed. Annotate seizures, with their durations, as 'seizure', 'sz' or 'sz_*' "
            f"(found: {abridge(found) or 'no annotations'})."
        )
    if n_background < _MIN_PER_CLASS:
        raise ValueError(
            f"The recordings have {n_background} usable windows outside seizures, and "
            f"{_MIN_PER_CLASS} are needed. Add recordings with background EEG."
        )
