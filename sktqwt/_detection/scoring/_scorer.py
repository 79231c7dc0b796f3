"""One pass of a fitted detector over one recording: windows, features, evidence, timeline."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import mne
import numpy as np
import pandas as pd
from joblib import Parallel, delayed, effective_n_jobs
from sklearn.utils.validation import check_is_fitted
from threadpoolctl import threadpool_limits

from ..._core import FloatArray, IntArray, abridge
from ..._recordings import WindowGrid, depth_contacts
from ...exceptions import DepthContactWarning
from .._settings import Settings
from .._workers import Progress
from ..preprocessing import Windows
from ._configuration import check_settings, is_for_scalp, make_reader, make_timeline, uses_network
from ._events import Evidence
from ._network_scores import FramePool, NetworkEvidence
from ._pipeline_scores import PipelineEvidence

_CHUNKS_PER_ROUND = 8


class Line:
    """Takes the `reader`'s windows in order, and gives scores as soon as they are final.

    `measure` keeps no state, so threads may share it. `delay` is the time in seconds from a
    window's end to its score.
    """

    def __init__(self, settings: Settings, info: mne.Info):
        check_is_fitted(settings)
        check_settings(settings)
        self._settings, self._info = settings, info
        self.reader = make_reader(settings, info)
        self._grid = WindowGrid.from_seconds(settings.window, settings.step, self.reader.sfreq)
        self._pool = FramePool(settings.window, settings.step) if uses_network(settings) else None
        self._evidence = self._new_evidence(settings.background)
        self._timeline = make_timeline(settings)
        self._wait = self._pool.delay if self._pool else 0.0
        self.delay = self._wait + self._timeline.reach * float(settings.step)
        self._n_frames = self._n_scored = 0

    def warn_about_depth(self) -> None:
        if is_for_scalp(self._settings) and (contacts := depth_contacts(self._info)):
            picks, names = self.reader.montage.picks, self._info["ch_names"]
            scored = [name for name in contacts if names.index(name) in picks]
            fate = "are scored, but the results are untested" if scored else "are left out"
            warnings.warn(
                f"This detector is for scalp EEG, and {abridge(scored or contacts)} look like "
                f"depth or grid contacts. They {fate}. Fit a detector on intracranial recordings "
                "or, if these are on the scalp, give them 10-20 names.",
                DepthContactWarning,
                stacklevel=3,
            )

    def measure(self, windows: Windows) -> Any:
        return self._evidence.measure(windows)

    def extend(self, measured: Iterable[Any], n_samples: int) -> tuple[FloatArray, Evidence]:
        """Add the next measured chunks of a recording that has `n_samples` so far."""
        n_windows = self._grid.count(n_samples - int(self._wait * self.reader.sfreq))
        parts = [self._evidence.extend(chunk) for chunk in measured]
        return self._advance(parts, n_windows, is_last=False)

    def finish(self, n_samples: int) -> tuple[FloatArray, Evidence]:
        """A recording that has a frame but not a whole window is one short window."""
        n_windows = max(1, self._grid.count(n_samples)) * (n_samples >= self.reader.grid.length)
        return self._advance([self._evidence.finish()], n_windows, is_last=True)

    def table(self, probabilities: FloatArray, n_samples: int) -> pd.DataFrame:
        """The next rows of the recording's scores."""
        indices = pd.RangeIndex(self._n_scored, self._n_scored + len(probabilities))
        self._n_scored += len(indices)
        columns = {
            "onset": self._grid.start(indices.to_numpy()) / self.reader.sfreq,
            "duration": min(self._grid.length, n_samples) / self.reader.sfreq,
            "probability": probabilities,
        }
        return pd.DataFrame(columns, indices, dtype=float)

    def score(self, raw: mne.io.BaseRaw, progress: Progress) -> pd.DataFrame:
        """The whole of a recording."""
        chunks = self._chunks(self.reader.starts_in(raw))
        measured = progress(self._measured(raw, chunks), len(chunks), "chunk")
        parts = [self.extend([chunk], raw.n_times)[0] for chunk in measured]
        return self.table(np.concatenate([*parts, self.finish(raw.n_times)[0]]), raw.n_times)

    def unsmoothed_log_odds(self, raw: mne.io.BaseRaw) -> FloatArray:
        """One value for each of the windower's frames or windows."""
        return self._replay(raw, self.reader.starts_in(raw), self._settings.background)[0]

    def channels_in(self, raw: mne.io.BaseRaw, start: float, stop: float) -> list[str]:
        """Those that drove an event. Only the event and its context are read again."""
        starts = self.reader.starts_in(raw)
        centres = self._centres(starts)
        margin = self._evidence.context_seconds + self.reader.duration
        near = (centres >= start - margin) & (centres <= stop + margin)
        channels = self._replay(raw, starts[near], None)[1]
        return self.drivers(Evidence(centres[near], channels), start, stop)

    def drivers(self, evidence: Evidence, start: float, stop: float) -> list[str]:
        """Names of the recording's own channels behind the derivations that drove an event."""
        sources = self.reader.montage.sources_of(evidence.drivers(start, stop))
        return [self._info["ch_names"][index] for index in sources]

    def _new_evidence(self, background: float | None) -> Any:
        kind = NetworkEvidence if self._pool else PipelineEvidence
        return kind(self._settings, len(self.reader.montage.names), background)

    def _advance(
        self, parts: list[Any], n_windows: int, *, is_last: bool
    ) -> tuple[FloatArray, Evidence]:
        log_odds, channels = self._joined(parts)
        starts = self.reader.grid.start(self._n_frames + np.arange(len(log_odds)))
        self._n_frames += len(log_odds)
        if self._pool:
            log_odds = self._pool.extend(log_odds, n_windows, is_last=is_last)
        probabilities = self._timeline.extend(log_odds, is_last=is_last)
        return probabilities, Evidence(self._centres(starts), channels)

    def _joined(self, parts: list[Any]) -> tuple[FloatArray, FloatArray]:
        nothing = np.empty(0), np.empty((0, len(self.reader.montage.names)))
        log_odds, channels = map(np.concatenate, zip(nothing, *parts, strict=True))
        return log_odds, channels

    def _centres(self, starts: IntArray) -> FloatArray:
        return starts / self.reader.sfreq + self.reader.duration / 2

    def _replay(
        self, raw: mne.io.BaseRaw, starts: IntArray, background: float | None
    ) -> tuple[FloatArray, FloatArray]:
        evidence = self._new_evidence(background)
        parts = [evidence.extend(chunk) for chunk in self._measured(raw, self._chunks(starts))]
        return self._joined([*parts, evidence.finish()])

    def _chunks(self, starts: IntArray) -> list[IntArray]:
        return list(self.reader.chunks(starts, self._settings.chunk_duration))

    def _measured(self, raw: mne.io.BaseRaw, chunks: list[IntArray]) -> Iterator[Any]:
        """In rounds, so that the workers cannot run far ahead and fill the memory."""
        n_workers = max(1, min(effective_n_jobs(self._settings.n_jobs), len(chunks)))
        size = _CHUNKS_PER_ROUND * n_workers if n_workers > 1 else 1
        task = delayed(lambda chunk: self.measure(self.reader.read(raw, chunk)))
        # BLAS threads would only compete with the workers over these small products.
        with threadpool_limits(1, "blas"), Parallel(n_workers, require="sharedmem") as run:
            for first in range(0, len(chunks), size):
                yield from run(task(chunk) for chunk in chunks[first : first + size])
