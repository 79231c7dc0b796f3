"""Checking a detector's settings, and building the parts that they describe."""

from __future__ import annotations

from typing import Any

import mne
import pandas as pd

from ..._core import check_real
from ..._recordings import to_annotations
from .._settings import Settings
from ..network import SeizureNetwork
from ..preprocessing import Windower
from ._events import EventRule, unscored_spans

# What "auto" means for a pipeline, whose scores are far noisier than the network's.
PIPELINE_SMOOTHING, _PIPELINE_MIN_DURATION = 30.0, 10.0


def check_settings(settings: Settings) -> None:
    event_rule(settings)


def uses_network(settings: Settings) -> bool:
    """Whether it was fitted with the network or, if it is unfitted, would be."""
    pipeline = getattr(settings, "pipeline_", None)
    return will_use_network(settings) if pipeline is None else isinstance(pipeline, SeizureNetwork)


def will_use_network(settings: Settings) -> bool:
    is_network = settings.pipeline is None or isinstance(settings.pipeline, SeizureNetwork)
    return is_network and settings.per_channel


def is_for_scalp(settings: Settings) -> bool:
    """Whether it is the shipped detector, or was adapted from that."""
    return getattr(getattr(settings, "pipeline_", None), "is_for_scalp_", False)


def event_rule(settings: Settings) -> EventRule:
    """It checks all the settings of scoring."""
    shortest: Any = settings.min_duration
    if str(shortest) == "auto":
        shortest = 0.0 if uses_network(settings) else _PIPELINE_MIN_DURATION
    rule = EventRule(settings.step, settings.threshold, settings.merge_gap, shortest)
    rule.check()
    if str(settings.smoothing) != "auto":
        check_real("smoothing", settings.smoothing, inclusive=True)
    check_real("window", settings.window)
    if settings.background is not None:
        check_real("background", settings.background)
    return rule


def plain_events(settings: Settings, raw: mne.io.BaseRaw, scores: pd.DataFrame) -> mne.Annotations:
    """The events of a recording's scores, without their channels."""
    return to_annotations(event_rule(settings).find(scores), raw, unscored=unscored_spans(scores))


def make_windower(settings: Settings, info: mne.Info) -> Windower:
    """What cuts a recording into the pieces that are scored: frames, or a pipeline's windows."""
    options = {
        "every_electrode": settings.per_channel and getattr(settings, "every_electrode_", True),
        "scores_clipped": getattr(settings, "scores_clipped_", True),
    }
    if uses_network(settings):
        return Windower.of_frames(
            info, settings.sfreq, prefers_scalp=is_for_scalp(settings), **options
        )
    names = getattr(settings, "ch_names_", None)
    return Windower(info, settings.window, settings.step, settings.sfreq, names, **options)
