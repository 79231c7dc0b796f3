"""Scoring detections against a reference."""

from __future__ import annotations

import warnings

import mne
import numpy as np
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from .._core import FloatArray, check_memory, check_real
from .._recordings import (
    as_spans,
    check_labels,
    covered_fraction,
    detected_seizures,
    gaps_between,
    is_own,
    merge_spans,
    parts_within,
    resolve_duration,
    subtract_spans,
    to_spans,
    touches,
    unreviewed_spans,
    unscored_time,
    unsure_spans,
)
from ..exceptions import LabelWarning

_RESOLUTION_HZ = 10  # that of timescoring
_NEARLY_ALL = 0.95
COUNTS = [
    "seizures",
    "detected",
    "false_alarms",
    "hours",
    "unjudged",
    "unreviewed_hours",
    "unscored_hours",
]
MERGE_GAP = 90.0

EventScores = dict[str, float]  # as from score_events


def score_events(
    reference: mne.Annotations | mne.io.BaseRaw,
    detected: mne.Annotations,
    duration: float | mne.io.BaseRaw,
    *,
    tolerance_before: float = 30.0,
    tolerance_after: float = 60.0,
    merge_gap: float = MERGE_GAP,
    max_duration: float = 300.0,
) -> EventScores:
    """Event-based scores by the SzCORE rules, as timescoring computes them.

    A seizure is detected if any detection overlaps it, tolerances included. Time that the detector
    could not score does not count in ``hours``, and a seizure there counts as missed.

    If the reference is a :doc:`review </guides/review>`, ``hours`` counts only the reviewed time,
    and a detection that lies mostly outside that time is no false alarm. A rate is then NaN unless
    the review :ref:`supports it <supported-rates>`.

    Parameters
    ----------
    reference : mne.Annotations or mne.io.Raw
        The true seizures, or a recording annotated with them. See :doc:`/reference/seizure_lists`
        for the labels that count.
    detected : mne.Annotations
        The detections, likewise.
    duration : float or mne.io.Raw
        Length of the recording in seconds, or the recording itself. Pass the recording if
        it has been cropped, so that times are counted from its first sample.
    tolerance_before, tolerance_after : float, default=30.0 and 60.0
        Seconds by which a seizure is extended.
    merge_gap : float, default=90.0
        Events closer than this many seconds count as one.
    max_duration : float, default=300.0
        Events longer than this many seconds count as several.

    Returns
    -------
    dict
        ``sensitivity``, ``precision``, ``f1`` and ``false_alarms_per_24h``, NaN where undefined,
        and the counts behind them: ``seizures``, ``detected``, ``false_alarms`` and ``hours``.
        ``unreviewed_hours`` is the time that nobody has looked at, and ``unjudged`` the number
        of further false alarms that there would be if it were background. ``unscored_hours`` is the
        further time that the detector could not score.

    References
    ----------
    Dan et al., Epilepsia 66(S3), 14 (2025).

    Examples
    --------
    >>> import mne
    >>> from sktqwt.clinical import score_events
    >>> truth = mne.Annotations([100, 1000], 30, "sz")
    >>> found = mne.Annotations([110, 2000], 10, "seizure")
    >>> scores = score_events(truth, found, 3600)
    >>> scores["sensitivity"], scores["false_alarms_per_24h"]
    (0.5, 24.0)
    """
    raw, seconds = resolve_duration(duration)
    check_memory(f"Scoring {seconds:g} s", 20 * _RESOLUTION_HZ * seconds, "Check the duration.")
    rules = EventScoring.Parameters(
        toleranceStart=check_real("tolerance_before", tolerance_before, inclusive=True),
        toleranceEnd=check_real("tolerance_after", tolerance_after, inclusive=True),
        maxEventDuration=check_real("max_duration", max_duration),
        minDurationBetweenEvents=check_real("merge_gap", merge_gap, inclusive=True),
    )
    source = raw
    if isinstance(reference, mne.io.BaseRaw):
        reference, source = reference.annotations, reference
    _check_reference(reference, source)
    seizures = to_spans(reference, source)
    unlabelled = unreviewed_spans(reference, source)
    unseen = subtract_spans(unlabelled, unsure_spans(reference, source))
    found = as_spans(detected_seizures(detected, raw))
    truth = _as_timescoring(seizures, seconds)

    def scored(detections: FloatArray) -> EventScoring:
        return EventScoring(truth, _as_timescoring(detections, seconds), rules)

    result = scored(found)
    n_unjudged = 0
    if len(unlabelled):
        # After joining and splitting, so that the far end of a long detection is judged apart.
        found = as_spans(
            part for event in result.hyp.events for part in parts_within(found, *event)
        )
        times = onsets_and_durations(found)
        is_hit = touches(*times, seizures + np.array([-tolerance_before, tolerance_after]))
        is_judged = is_hit | (covered_fraction(*times, unlabelled) <= 0.5)
        is_unseen = covered_fraction(*times, unseen) > 0.5
        result = scored(found[is_judged])
        n_unjudged = max(0, scored(found[is_judged | is_unseen]).fp - result.fp)
    labelled = gaps_between(unlabelled, seconds)
    unscored = subtract_spans(unscored_time(detected, raw).clip(0, seconds), unlabelled)
    counted = subtract_spans(labelled, unscored)
    if len(unscored) and not len(subtract_spans(counted, result.hyp.events)):
        counted, unscored = counted[:0], labelled  # the events' own length gives no rate of alarms
    hours, *left_out = (
        np.diff(s).sum() / 3600 for s in (counted, unseen.clip(0, seconds), unscored)
    )
    return rates(result.refTrue, result.tp, result.fp, hours, n_unjudged, *left_out)


def why_rates_are_missing(counts: EventScores) -> str:
    """Empty if the review supports them all. `counts` has the `COUNTS`."""
    if not (gaps := _gaps_in_review(counts)):
        return ""
    return (
        f"Some rates are not given, because {' and '.join(gaps.values())}. The counts are of the "
        "reviewed time alone. To measure a detector, read whole recordings and judge each event."
    )


def warn_about_missing_rates(counts: EventScores) -> None:
    if reason := why_rates_are_missing(counts):
        warnings.warn(reason, LabelWarning, stacklevel=3)


def _gaps_in_review(counts: EventScores) -> dict[str, str]:
    """The reasons, if too much "time" is not read or too many "events" are not judged."""
    gaps = {}
    read = counts["hours"] + counts["unscored_hours"]
    if read < _NEARLY_ALL * (whole := read + counts["unreviewed_hours"]):
        gaps["time"] = f"only {read:.3g} of {whole:.3g} h are reviewed"
    judged = counts["detected"] + counts["false_alarms"]
    unjudged = counts["unjudged"]
    if judged < _NEARLY_ALL * (judged + unjudged):
        gaps["events"] = f"{unjudged:.0f} detection(s) are not judged"
    return gaps


def onsets_and_durations(spans: FloatArray) -> tuple[FloatArray, FloatArray]:
    starts, stops = spans.T
    return starts, stops - starts


def _check_reference(reference: mne.Annotations, raw: mne.io.BaseRaw | None) -> None:
    check_labels(reference, raw)
    is_undated = reference.orig_time is None and len(reference)
    if raw is not None and raw.first_time and is_undated and not is_own(reference, raw):
        warnings.warn(
            "The recording is cropped and the reference has no date, so its onsets are counted "
            "from the first sample. If they were taken from a Raw, pass that Raw as the reference.",
            stacklevel=3,
        )


def _as_timescoring(spans: FloatArray, seconds: float) -> Annotation:
    starts, stops = spans.T
    if (last := starts.max(initial=0)) >= seconds:
        raise ValueError(
            f"A seizure starts at {last:g} s, but the recording lasts {seconds:g} s. "
            "Check the duration, and that the annotations belong to this recording."
        )
    # An event that is a mere mark would otherwise fall between samples, and overlap nothing.
    spans[:, 1] = np.maximum(stops, starts + 1.5 / _RESOLUTION_HZ)
    events = [(start, stop) for start, stop in merge_spans(spans.clip(0, seconds)) if stop > start]
    return Annotation(events, _RESOLUTION_HZ, max(1, round(seconds * _RESOLUTION_HZ)))


def rates(*values: float) -> EventScores:
    """From the `COUNTS`, which follow the rates in the result.

    A reviewer who goes from event to event sees no missed seizure and little background, so only
    the precision can be had without reading all of the time.
    """

    def ratio(part: float, whole: float, is_in_doubt: bool) -> float:
        return part / whole if whole and not is_in_doubt else np.nan

    named = zip(COUNTS, values, strict=True)
    counts = {name: float(value) if "hours" in name else int(value) for name, value in named}
    seizures, detected, false_alarms, hours, *_ = counts.values()
    gaps = _gaps_in_review(counts)
    has_gaps = bool(gaps)
    return {
        "sensitivity": ratio(detected, seizures, has_gaps),
        "precision": ratio(detected, detected + false_alarms, "events" in gaps),
        "f1": ratio(2 * detected, detected + seizures + false_alarms, has_gaps),
        "false_alarms_per_24h": ratio(24 * false_alarms, hours, has_gaps),
        **counts,
    }
