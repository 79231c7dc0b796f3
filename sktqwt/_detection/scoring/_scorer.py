"""One pass of a fitted detector over one recording, from its windows to their probabilities."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

import mne
import numpy as np
import pandas as pd
from joblib import effective_n_jobs
from sklearn.utils.validation import check_is_fitted

from ..._core import FloatArray, IntArray, abridge, check_memory, with_options
from ..._recordings import WindowGrid, depth_contacts, name_of
from ...exceptions import DepthContactWarning, ScopeWarning
from .._settings import Settings
from .._workers import in_order, progress
from ..preprocessing import FEATURE_NAMES
from ._configuration import (
    check_settings,
    is_for_scalp,
    make_smoother,
    make_windower,
    uses_network,
)
from ._events import leading_derivations
from ._network_scores import FramePool, LogOdds, NetworkScorer
from ._pipeline_scores import PipelineScorer
from ._scope import check_scope

_LOOK_AHEAD_SECONDS = 300.0
_UNNAMED = "This recording"


class RecordingScorer:
    """Scores the `windower`'s windows in order, and returns each score as soon as it is final.

    `measure` keeps no state, so threads may share it. `delay` is the time in seconds from a
    window's end to its score.
    """

    def __init__(self, settings: Settings, info: mne.Info):
        check_is_fitted(settings)
        check_settings(settings)
        self._settings, self._info = settings, info
        self.windower = make_windower(settings, info)
        self._grid = WindowGrid.from_seconds(settings.window, settings.step, self.windower.sfreq)
        self._pool = FramePool(settings.window, settings.step) if uses_network(settings) else None
        self._model = self._new_model(settings.background)
        self.measure = self._model.measure
        self._smoother = make_smoother(settings)
        self._wait = self._pool.delay if self._pool else 0.0
        self.delay = self._wait + self._smoother.reach * float(settings.step)
        self._n_frames = self._n_scored = 0

    def warn_about_depth(self) -> bool:
        """Return whether this is a detector for the scalp that will score depth contacts."""
        scored = []
        if is_for_scalp(self._settings) and (contacts := depth_contacts(self._info)):
            picks, names = self.windower.montage.picks, self._info["ch_names"]
            scored = [name for name in contacts if names.index(name) in picks]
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

    def extend(
        self, measured: Iterable[Any], n_samples: int, *, is_last: bool = False
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The next rows of scores, from the next chunks of a recording of `n_samples` so far.

        The second table has the channels' log odds, indexed by each frame's centre in seconds.
        """
        is_last &= n_samples >= self.windower.grid.length  # without a frame, nothing is waiting
        log_odds, channels = self._log_odds(self._model, measured, is_last=is_last)
        starts = self.windower.grid.start(self._n_frames + np.arange(len(log_odds)))
        self._n_frames += len(log_odds)
        scores = self._table(log_odds, n_samples, is_last=is_last)
        return scores, pd.DataFrame(channels, self._centres(starts))

    def score(self, raw: mne.io.BaseRaw) -> pd.DataFrame:
        """The table of scores of a whole recording."""
        log_odds = self.unsmoothed_log_odds(raw, self._settings.verbose)
        return self._table(log_odds, raw.n_times, is_last=True)

    def unsmoothed_log_odds(self, raw: mne.io.BaseRaw, verbose: bool = False) -> FloatArray:
        """One value for each of the windower's frames or windows."""
        chunks = self._chunks(self.windower.starts_in(raw))
        model = self._new_model(self._settings.background)
        measured = iter(progress(self._measured(raw, chunks), len(chunks), "chunk", verbose))
        if self._settings.looks_ahead_:
            end = _LOOK_AHEAD_SECONDS * self.windower.sfreq
            counts = [np.count_nonzero(starts < end) for starts in chunks if starts[0] < end]
            model.look_ahead(first := list(islice(measured, len(counts))), sum(counts))
            measured = chain(iter(first), measured)
            del first  # so that it is freed once it has been scored
        return np.concatenate([log_odds for log_odds, _ in model.log_odds(measured, is_last=True)])

    def features(self, raw: mne.io.BaseRaw) -> pd.DataFrame:
        """The network's features, with a row for each frame and derivation."""
        starts, model = self.windower.starts_in(raw), self._new_model(None)
        names = self.windower.montage.names
        n_bytes = 16 * len(starts) * len(names) * len(FEATURE_NAMES)
        check_memory("The table of features", n_bytes, "Crop the recording.")
        values = np.concatenate(
            list(map(model.features, self._measured(raw, self._chunks(starts))))
        )
        index = pd.MultiIndex.from_product(
            [starts / self.windower.sfreq, names], names=["onset", "channel"]
        )
        return pd.DataFrame(values.reshape(len(index), -1), index, FEATURE_NAMES)

    def channels_in(self, raw: mne.io.BaseRaw, spans: FloatArray) -> list[list[str]]:
        """The channels that led each event. Only the events and their context are read again."""
        starts = self.windower.starts_in(raw)
        centres = self._centres(starts)
        margin = self._model.context_seconds + self.windower.duration

        def of_event(span: FloatArray) -> list[str]:
            near = (centres >= span[0] - margin) & (centres <= span[1] + margin)
            measured = (self._read(raw, chunk) for chunk in self._chunks(starts[near]))
            channels = self._log_odds(self._new_model(None), measured, is_last=True)[1]
            return self.leading(pd.DataFrame(channels, centres[near]), *span)

        return list(in_order(of_event, list(spans), self._settings.n_jobs))

    def leading(self, channel_scores: pd.DataFrame, start: float, stop: float) -> list[str]:
        """Names of the recording's own channels that led an event; none if it is widespread."""
        names_all = self._settings.names_all_channels_
        chosen = leading_derivations(channel_scores, start, stop, names_all=names_all)
        sources = self.windower.montage.sources_of(chosen)
        return [self._info["ch_names"][index] for index in sources]

    def _new_model(self, background: float | None) -> Any:
        kind = NetworkScorer if self._pool else PipelineScorer
        return kind(self._settings, self.windower.layout, background)

    def _table(self, log_odds: FloatArray, n_samples: int, *, is_last: bool) -> pd.DataFrame:
        """The next rows of the recording's scores."""
        if self._pool:
            n_windows = self._grid.count(n_samples - int(self._wait * self.windower.sfreq))
            if is_last:  # a recording that has a frame but not a whole window is one short window
                n_windows = max(1, self._grid.count(n_samples))
            log_odds = self._pool.extend(log_odds, n_windows, is_last=is_last)
        probabilities = self._smoother.extend(log_odds, is_last=is_last)
        indices = pd.RangeIndex(self._n_scored, self._n_scored + len(probabilities))
        self._n_scored += len(indices)
        columns = {
            "onset": self._grid.start(indices.to_numpy()) / self.windower.sfreq,
            "duration": min(self._grid.length, n_samples) / self.windower.sfreq,
            "probability": probabilities,
        }
        return pd.DataFrame(columns, indices)

    def _log_odds(self, model: Any, measured: Iterable[Any], *, is_last: bool) -> LogOdds:
        nothing = np.empty(0), np.empty((0, len(self.windower.montage.names)))
        log_odds, channels = map(
            np.concatenate, zip(nothing, *model.log_odds(measured, is_last=is_last), strict=True)
        )
        return log_odds, channels

    def _centres(self, starts: IntArray) -> FloatArray:
        return starts / self.windower.sfreq + self.windower.duration / 2

    def _chunks(self, starts: IntArray) -> list[IntArray]:
        # Threads wait for the GIL at every call of NumPy, and longer chunks take fewer calls.
        factor = min(2, effective_n_jobs(self._settings.n_jobs))
        return self.windower.chunks(starts, self._settings.chunk_duration, factor)

    def _read(self, raw: mne.io.BaseRaw, chunk: IntArray) -> Any:
        return self.measure(self.windower.read(raw, chunk))

    def _measured(self, raw: mne.io.BaseRaw, chunks: list[IntArray]) -> Iterator[Any]:
        return in_order(partial(self._read, raw), chunks, self._settings.n_jobs)
