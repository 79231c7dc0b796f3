"""Which windows of the training recordings can be used, and which the sampler keeps."""

from __future__ import annotations

from collections.abc import Sequence

import mne
import numpy as np
import pandas as pd
from sklearn.base import clone

from ..._core import BoolArray, FloatArray, IntArray, abridge
from ..._recordings import gaps_between, mostly_in, seizure_spans, unreviewed_spans
from ...exceptions import SettingError
from .._settings import Settings
from .._workers import progress
from ..preprocessing import Windower

BACKGROUND_QUANTILE = 0.25
_BACKGROUND_PER_SEIZURE = 3
_MAX_PER_CLASS = 3000
_MIN_PER_CLASS = 4


def label_windows(
    settings: Settings, raws: Sequence[mne.io.BaseRaw], windowers: Sequence[Windower]
) -> pd.DataFrame:
    """A row for each usable, reviewed window of all the recordings, in order.

    It has its ``recording``, its ``number`` and ``start`` there, its ``label``, an ``emphasis`` of
    1, and as ``contrast`` its log amplitude over that of its recording's background.
    """
    parts = []
    for index, raw in enumerate(progress(raws, len(raws), "recording", settings.verbose)):
        windower = windowers[index]
        starts = windower.grid.starts(raw.n_times)
        times = starts / windower.sfreq, windower.duration
        labels = mostly_in(*times, seizure_spans(raw)).astype(int)
        own = pd.DataFrame({"recording": index, "start": starts, "label": labels, "emphasis": 1.0})
        own = own[(labels == 1) | _is_background(raw, *times)]
        chunks = windower.chunks(own["start"].to_numpy(), settings.chunk_duration)
        levels = np.concatenate([[], *(windower.read(raw, chunk).level for chunk in chunks)])
        parts.append(own.assign(level=levels).dropna())
    windows = pd.concat(parts).reset_index(names="number")

    quiet = windows[windows.label == 0].groupby("recording")["level"].quantile(BACKGROUND_QUANTILE)
    # A clip that is all seizure has no background of its own, and borrows the others' median.
    references = windows.recording.map(quiet).fillna(quiet.median())
    return windows.assign(contrast=windows["level"] - references)


def _is_background(raw: mne.io.BaseRaw, onsets: FloatArray, duration: float) -> BoolArray:
    """The windows of which at least half is known to be no seizure.

    Asking for the whole window would leave nothing of a rejected alarm that is shorter than one.
    """
    others = [*unreviewed_spans(raw.annotations, raw), *seizure_spans(raw)]
    return mostly_in(onsets, duration, gaps_between(others, raw.duration))


def rebalance(settings: Settings, windows: pd.DataFrame) -> pd.DataFrame:
    if (sampler := settings.sampler) is None:
        return windows
    if sampler == "auto":
        from imblearn.under_sampling import RandomUnderSampler  # slow to import

        n_background, n_seizure = np.minimum(np.bincount(windows.label), _MAX_PER_CLASS).tolist()
        counts = {0: min(n_background, _BACKGROUND_PER_SEIZURE * n_seizure), 1: n_seizure}
        sampler = RandomUnderSampler(sampling_strategy=counts, random_state=settings.random_state)
    if hasattr(sampler, "fit_resample"):
        sampler = clone(sampler)
        sampler.fit_resample(windows[["contrast"]].to_numpy(), windows.label.to_numpy())
    if not hasattr(sampler, "sample_indices_"):
        raise SettingError(
            "sampler must be 'auto', None, or one that picks whole windows, such as "
            f"RandomUnderSampler; got {sampler!r}. Put SMOTE and the like inside the pipeline."
        )
    return windows.iloc[np.sort(sampler.sample_indices_)]


def check_classes(labels: IntArray, raws: Sequence[mne.io.BaseRaw]) -> None:
    n_background, n_seizure = np.bincount(labels, minlength=2)
    if min(n_background, n_seizure) < _MIN_PER_CLASS:
        found = sorted({text for raw in raws for text in raw.annotations.description})
        raise ValueError(
            f"The recordings have {n_seizure} usable seizure windows and {n_background} outside "
            f"seizures, and {_MIN_PER_CLASS} of each are needed. Give recordings with background "
            "EEG, and annotate seizures, with their durations, as 'seizure', 'sz' or 'sz_*' "
            f"(found: {abridge(found) or 'no annotations'})."
        )
