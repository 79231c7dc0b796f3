"""One pass of a fitted detector over one recording, from its windows to their probabilities."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import mne
import numpy as np
import pandas as pd
from joblib import effective_n_jobs
from scipy.special import expit
from sklearn.utils.validation import check_is_fitted

from ..._core import FloatArray, IntArray, abridge, check_memory, with_options
from ..._recordings import WindowGrid, depth_contacts, name_of
from ...exceptions import DepthContactWarning, ScopeWarning
from .._settings import Settings
from .._workers import in_order, progress
from ..preprocessing import FEATURE_NAMES
from ._configuration import (
    PIPELINE_SMOOTHING,
    check_settings,
    is_for_scalp,
    make_windower,
    uses_network,
)
from ._network_scores import FramePool, FrameValues, NetworkScorer
from ._pipeline_scores import PipelineScorer
from ._scope import check_scope
from ._smoothing import Smoother

_LOOK_AHEAD_SECONDS = 300.0
_UNNAMED = "This recording"
_ICTAL_SHARE = 0.75
_MOST_LEADING, _WIDESPREAD_SHARE = 3, 0.6
# An event shorter than the time between frames must still hold the centre of one.
MARGIN_SECONDS = 1.001


class RecordingScorer:
    """Scores the recordings or the streams that have this `info`. Threads may share it.

    A frame is what the `windower` cuts: the network's 4 s, or a pipeline's window. `delay` is the
    time in seconds from a window's end until its score is final.
    """

    def __init__(self, settings: Settings, info: mne.Info):
        check_is_fitted(settings)
        check_settings(settings)
        self._settings, self._info = settings, info
        self.windower = make_windower(settings, info)
        self._grid = WindowGrid.from_seconds(settings.window, settings.step, self.windower.sfreq)
        self._pool = FramePool(settings.window, settings.step) if uses_network(settings) else None
        smoothing: Any = settings.smoothing
        if isinstance(smoothing, str):
            smoothing = None if self._pool else PIPELINE_SMOOTHING
        self._smoother = Smoother(smoothing, settings.step)
        self.delay = self._smoother.reach * float(settings.step)
        if self._pool:
            self.delay += self._pool.delay

    def new_model(self, background: float | None) -> Any:
        """What turns one run of consecutive frames into their log odds."""
        kind = NetworkScorer if self._pool else PipelineScorer
        return kind(self._settings, self.windower.layout, background)

    def warn_about_depth(self) -> bool:
        """Return whether this is a detector for the scalp that will score depth contacts."""
        scored = []
        if is_for_scalp(self._settings) and (contacts := depth_contacts(self._info)):
            scored = [name for name in contacts if name in self.windower.montage.sources]
            fate = "are scored, but no time counts as background" if scored else "are left out"
            warning = DepthContactWarning(
                f"This detector is for scalp EEG, and {abridge(scored or contacts)} look like "
                f"depth or grid contacts. They {fate}. Fit a detector on intracranial recordings "
                "or, if these are on the scalp, give them the type 'eeg' or read them with"
            )
            warnings.warn(with_options(warning, scalp="all"), stacklevel=3)
        return bool(scored)

    def scope_message(self, raw: mne.io.BaseRaw) -> str | None:
        return check_scope(raw, self.windower, self._settings.pass_band_, _UNNAMED)[0]

    def warn_about_scope(self, signal: mne.io.BaseRaw | list[FloatArray]) -> bool:
        """Of a recording, or of windows of the montage's sources. Return whether it is outside."""
        name = None if isinstance(signal, list) else name_of(signal)
        band = self._settings.pass_band_
        message, is_outside = check_scope(signal, self.windower, band, name or _UNNAMED)
        if message:
            warnings.warn(message, ScopeWarning, stacklevel=3)
        return is_outside

    def log_odds(self, raw: mne.io.BaseRaw, verbose: bool = False) -> FloatArray:
        """One value for each frame of a whole recording."""
        model = self.new_model(self._settings.background)
        chunks = self._chunks(self.windower.starts_in(raw))
        measured = self._measured(model, raw, chunks, self._settings.n_jobs)
        measured = iter(progress(measured, len(chunks), "chunk", verbose))
        if self._settings.looks_ahead_:
            end = _LOOK_AHEAD_SECONDS * self.windower.sfreq
            counts = [np.count_nonzero(starts < end) for starts in chunks if starts[0] < end]
            model.look_ahead(first := list(islice(measured, len(counts))), sum(counts))
            measured = chain(iter(first), measured)
            del first  # so that it is freed once it has been scored
        return np.concatenate([part for part, _ in model.log_odds(measured, is_last=True)])

    def table(
        self, log_odds: FrameValues, n_samples: int, first: int = 0, *, is_last: bool = True
    ) -> pd.DataFrame:
        """The rows of scores from `first` on that are final, given all the frames so far."""
        start = max(0, first - self._smoother.reach)
        sfreq = self.windower.sfreq
        windows = log_odds[start:]  # a pipeline's frames are its windows
        if self._pool and len(log_odds):
            n_windows = self._grid.count(n_samples - int(self._pool.delay * sfreq))
            if is_last:  # a recording that has a frame but not a whole window is one short window
                n_windows = max(1, self._grid.count(n_samples))
            windows = self._pool.means(log_odds, np.arange(start, n_windows), is_last=is_last)
        rows = pd.RangeIndex(first, start + len(windows) - (0 if is_last else self._smoother.reach))
        columns = {
            "onset": self._grid.start(rows.to_numpy()) / sfreq,
            "duration": min(self._grid.length, n_samples) / sfreq,
            "probability": self._smoother.probabilities(windows)[rows - start] if len(rows) else [],
        }
        return pd.DataFrame(columns, rows)

    def features(self, raw: mne.io.BaseRaw) -> pd.DataFrame:
        """The network's features, with a row for each frame and derivation."""
        starts = self.windower.starts_in(raw)
        model = self.new_model(None)
        index = pd.MultiIndex.from_product(
            [starts / self.windower.sfreq, self.windower.montage.names], names=["onset", "channel"]
        )
        n_bytes = 16 * len(index) * len(FEATURE_NAMES)
        check_memory("The table of features", n_bytes, "Crop the recording.")
        measured = self._measured(model, raw, self._chunks(starts), self._settings.n_jobs)
        values = np.concatenate(list(map(model.features, measured)))
        return pd.DataFrame(values.reshape(len(index), -1), index, FEATURE_NAMES)

    def channel_scores(self, raw: mne.io.BaseRaw, start: float, stop: float) -> pd.DataFrame:
        """What `leading` needs for an event. Only it and its context are read again."""
        starts = self.windower.starts_in(raw)
        model = self.new_model(None)
        centres = self.centres(starts)
        margin = model.context_seconds + self.windower.duration
        near = (centres >= start - margin) & (centres <= stop + margin)
        parts = model.log_odds(self._measured(model, raw, self._chunks(starts[near])), is_last=True)
        return pd.DataFrame(np.vstack([channels for _, channels in parts]), centres[near])

    def leading(self, channel_scores: pd.DataFrame, start: float, stop: float) -> tuple[str, ...]:
        """The channels of the derivations that look nearly as ictal as the most ictal one.

        `channel_scores` has their log odds, indexed by the frames' `centres`. Unless the detector
        names all, only the first few are given, and none if most of a larger montage is ictal.
        """
        log_odds = channel_scores.loc[start - MARGIN_SECONDS : stop + MARGIN_SECONDS]
        totals = np.nansum(expit(log_odds.to_numpy()), axis=0).round(6)
        n_ictal = ((totals >= _ICTAL_SHARE * totals.max()) & (totals > 0)).sum()
        if not self._settings.names_all_channels_ and n_ictal > _MOST_LEADING:
            is_widespread = n_ictal > _WIDESPREAD_SHARE * np.count_nonzero(totals)
            n_ictal = 0 if is_widespread else _MOST_LEADING
        sources = self.windower.montage.sources_of(np.argsort(-totals, kind="stable")[:n_ictal])
        return tuple(self._info["ch_names"][index] for index in sources)

    def centres(self, starts: IntArray) -> FloatArray:
        return starts / self.windower.sfreq + self.windower.duration / 2

    def _chunks(self, starts: IntArray) -> list[IntArray]:
        # Threads wait for the GIL at every call of NumPy, and longer chunks take fewer calls.
        factor = min(2, effective_n_jobs(self._settings.n_jobs))
        return self.windower.chunks(starts, self._settings.chunk_duration, factor)

    def _measured(
        self, model: Any, raw: mne.io.BaseRaw, chunks: list[IntArray], n_jobs: int | None = 1
    ) -> Iterator[Any]:
        return in_order(lambda chunk: model.measure(self.windower.read(raw, chunk)), chunks, n_jobs)
