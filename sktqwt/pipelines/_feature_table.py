"""Features of every window and channel of a recording."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from typing import Any

import mne
import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.pipeline import FeatureUnion, Pipeline

from .._core import (
    SEPARATOR,
    FloatArray,
    abridge,
    as_chunk,
    as_rows,
    batches,
    check_choice,
    check_real,
    is_flat,
)
from .._recordings import (
    WindowGrid,
    eeg_channels,
    events_of,
    is_other_event,
    montage_for,
    names_in_windows,
    projected,
    read_windows,
    usable_windows,
    warn_about_labels,
)
from ..batch import BatchTransformer
from ..batch._steps import leaves
from ..exceptions import SettingError
from ..features import BandFeature
from ._band_features import make_band_features
from ._papers import (
    make_correntropy_pipeline,
    make_fnfi_pipeline,
    make_qen_pipeline,
    make_spectral_pipeline,
)
from ._parts import set_in_every_step

_PAPERS: dict[str, Any] = {
    "qen": make_qen_pipeline,
    "fnfi": make_fnfi_pipeline,
    "correntropy": make_correntropy_pipeline,
    "spectral": make_spectral_pipeline,
}
WINDOW_SECONDS = 8.0
_BLOCK_SAMPLES = 2**22


def feature_table(
    raw: mne.io.BaseRaw,
    features: Any = "bands",
    window: float | None = None,
    step: float | None = None,
    *,
    resample: float | None = None,
    n_jobs: int | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Compute features, from microvolts, for each window and EEG channel of a recording.

    Windows that touch a ``BAD_`` span are left out, and a flat channel's features are NaN.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording, which need not be loaded.
    features : {"bands", "qen", "fnfi", "correntropy", "spectral"} or transformer
        Those of :func:`make_band_features`, the default, or of a paper's pipeline; or any steps
        from one channel to features that learn nothing. A step that combines channels is refused.
    window : float, optional
        Seconds. By default 8, or all of a shorter recording.
    step : float, optional
        Seconds between windows. By default, `window`.
    resample : float, optional
        Bring each window to this rate in Hz. Bands are fractions of the rate, so recordings of
        different rates can be compared only this way.
    n_jobs : int, optional
        Threads; -1 for all cores.

    Returns
    -------
    table : pandas.DataFrame
        ``channel``, ``onset``, ``duration``, ``sfreq``, ``seizure`` (0 or 1), then the features.
        If the recording has other annotations, such as sleep stages, ``annotation`` comes before
        the features. It names those that cover most of the window or have their middle in it,
        with ``" | "`` between several.
    bands : pandas.DataFrame
        For each feature ``column``: ``sfreq``, ``duration``, and its band's ``low_hz`` and
        ``high_hz``.

    Examples
    --------
    >>> from sktqwt.datasets import make_raw
    >>> from sktqwt.pipelines import feature_table
    >>> table, bands = feature_table(make_raw(16, [], ch_names=["Cz"]), resample=128)
    >>> bands.round().to_dict("records")[1]
    {'column': 'q2__sb2__log_amplitude', ..., 'low_hz': 26.0, 'high_hz': 37.0}
    """
    parts, bands = table_in_parts(raw, features, window, step, resample, n_jobs)
    return pd.concat(parts, ignore_index=True), bands


def table_in_parts(
    raw: mne.io.BaseRaw,
    features: Any,
    window: float | None,
    step: float | None,
    resample: float | None,
    n_jobs: int | None,
    source: str = "The recording",
) -> tuple[Iterator[pd.DataFrame], pd.DataFrame]:
    """`feature_table`, with the table in parts of bounded size that are computed on demand."""
    raw, native = projected(raw), raw.info["sfreq"]
    rate = native if resample is None else check_real("resample", resample)
    montage, _ = montage_for(raw.info, names := eeg_channels(raw.info))
    if window is None:
        window = min(WINDOW_SECONDS, raw.duration)
    grid = WindowGrid.from_seconds(window, window if step is None else step, native)
    n_times = WindowGrid.from_seconds(window, window, rate).length
    starts, labels = usable_windows(raw, grid)
    onsets = starts / native
    duration = grid.length / native
    keys = pd.DataFrame({"onset": onsets, "duration": duration, "sfreq": rate, "seizure": labels})
    if events := [e for e in events_of(raw) if is_other_event(e.label)]:
        keys["annotation"] = names_in_windows(events, onsets, duration)

    extractor = _extractor(features, n_jobs).fit(np.zeros((1, n_times)))
    columns = [
        name.replace("ch0__", "").removeprefix("mean__")
        for name in extractor.get_feature_names_out()
    ]
    bands = pd.DataFrame({"column": columns, "sfreq": rate, "duration": n_times / rate})
    bands[["low_hz", "high_hz"]] = list(_edges(extractor.transformer_, rate, None))
    warn_about_labels(raw.annotations, raw)
    if rate > 1.01 * native:
        warnings.warn(
            f"{source} is sampled at {native:g} Hz, so its bands above {native / 2:g} Hz are "
            "empty. Resample to a lower rate.",
            stacklevel=3,
        )

    def parts() -> Iterator[pd.DataFrame]:
        unusable = set()
        size = _BLOCK_SAMPLES // (len(names) * max(grid.length, n_times))
        for batch in batches(len(starts), size):
            windows = read_windows(raw, montage, starts[batch], grid.length, n_times)
            signals = 1e6 * as_rows(windows)
            rows = keys[batch].merge(pd.Series(names, name="channel"), "cross")
            usable = np.isfinite(signals).all(axis=1) & ~is_flat(signals)
            unusable.update(rows["channel"][~usable])
            values = np.full((len(rows), len(columns)), np.nan)
            if usable.any():
                with as_chunk():
                    values[usable] = extractor.transform(signals[usable])
            yield rows[["channel", *keys]].join(pd.DataFrame(values, columns=columns))
        if unusable:
            problem = f"{abridge(sorted(unusable))} is flat or missing in some windows, left blank."
            warnings.warn(f"{source}: {problem}", stacklevel=2)

    return parts(), bands


def _extractor(features: Any, n_jobs: int | None) -> BatchTransformer:
    if isinstance(features, str):
        name = check_choice("features, unless a transformer,", features, ("bands", *_PAPERS))
        features = _PAPERS[name]()["features"] if name in _PAPERS else make_band_features()
        # Recordings of different rates must not get different columns.
        set_in_every_step(features, "clip_levels", False)
    steps = features.transformer if isinstance(features, BatchTransformer) else features
    for step in leaves(steps):
        # The mean of one channel is that channel, so the papers' pipelines stay what they are.
        if isinstance(step, BandFeature) and (
            step._spans == "channels" or step._poolings() not in ([], ["mean"])
        ):
            raise SettingError(
                f"{step!r} combines channels, and this table has a row for each channel alone. "
                "Cut the recording with sktqwt.adapters.epochs_from_raw, and transform the Epochs."
            )
    return BatchTransformer(clone(steps), n_jobs=n_jobs)


def _edges(step: Any, sfreq: float, bands: FloatArray | None) -> Iterator[tuple[float, float]]:
    """For each output of a fitted step, the range of the bands that its name gives."""
    if isinstance(step, FeatureUnion):
        for _, branch in step.transformer_list:
            yield from _edges(branch, sfreq, bands)
    elif isinstance(step, Pipeline):
        for _, each in step.steps[:-1]:
            if hasattr(each, "band_edges"):
                bands = each.band_edges(sfreq)
        yield from _edges(step[-1], sfreq, bands)
    else:
        for name in step.get_feature_names_out():
            numbers = re.findall(rf"(?:{SEPARATOR}|-|^)sb(\d+)", name)
            if bands is None or not numbers:
                yield 0.0, sfreq / 2
            else:
                own = bands[np.array(numbers, int) - 1]
                yield own.min(), own.max()
