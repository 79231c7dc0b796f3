"""What this package reads of a detector."""

from typing import Any

from sklearn.base import BaseEstimator

from .._core import FloatArray, Seed


class Settings(BaseEstimator):
    """The base of SeizureDetector, which documents each parameter and fitted attribute."""

    pipeline_: Any
    ch_names_: list[str] | None
    log_odds_: FloatArray
    background_log_odds_: FloatArray | None
    pass_band_: FloatArray
    every_electrode_: bool
    locates_events_: bool
    names_all_channels_: bool
    scores_clipped_: bool
    looks_ahead_: bool

    def __init__(
        self,
        pipeline: Any = None,
        *,
        window: float = 8.0,
        step: float = 2.0,
        sfreq: float = 100.0,
        per_channel: bool = True,
        sampler: Any = "auto",
        background: float | None = 600.0,
        smoothing: float | str = "auto",
        threshold: float = 0.7,
        merge_gap: float = 10.0,
        min_duration: float | str = "auto",
        chunk_duration: float = 120.0,
        n_jobs: int | None = None,
        verbose: bool = True,
        random_state: Seed = 0,
    ):
        self.pipeline = pipeline
        self.window = window
        self.step = step
        self.sfreq = sfreq
        self.per_channel = per_channel
        self.sampler = sampler
        self.background = background
        self.smoothing = smoothing
        self.threshold = threshold
        self.merge_gap = merge_gap
        self.min_duration = min_duration
        self.chunk_duration = chunk_duration
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.random_state = random_state
