"""What this package reads of a detector. SeizureDetector documents each name."""

from typing import Any, Protocol

from .._core import FloatArray, Seed


class Settings(Protocol):
    pipeline: Any
    window: float
    step: float
    sfreq: float
    per_channel: bool
    sampler: Any
    background: float | None
    smoothing: float | str
    threshold: float
    merge_gap: float
    min_duration: float | str
    chunk_duration: float
    n_jobs: int | None
    verbose: bool
    random_state: Seed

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
