"""MNE's annotations as spans, in seconds from the first sample of a recording."""

from __future__ import annotations

import datetime
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import mne
import numpy as np

from .._core import FloatArray, check_real, refusal
from ._account import Account, Entry
from ._description import LISTED_WITHOUT_SEIZURES, describe_as, is_described
from ._seizure_labels import (
    BY_A_MODEL,
    DETECTED,
    OF_A_SEIZURE,
    OVERRULED,
    Meaning,
    OwnLabels,
    is_bad_to_mne,
    meaning_of,
)
from ._seizures import DOUBTFUL, Event, doubtful_spans, find_seizures, spans_labelled
from ._spans import Spans, as_spans, merge_spans, subtract_spans
from .reviews import UNREVIEWED, UNSURE

NOT_SCORED = "BAD_not_scored"  # by a model; it stands for the gaps in a file of detections


def to_events(annotations: mne.Annotations, raw: mne.io.BaseRaw | None) -> list[Event]:
    """Counted from the first sample of `raw` if it is given."""
    starts = annotations.onset - _origin(annotations, raw)
    stops = starts + annotations.duration
    labels = annotations.description.tolist()
    channels = (tuple(map(str, names)) for names in annotations.ch_names)
    return list(map(Event, starts.tolist(), stops.tolist(), labels, channels))


def events_of(raw: mne.io.BaseRaw) -> list[Event]:
    """Its own annotations."""
    return to_events(raw.annotations, raw)


def to_spans(annotations: mne.Annotations, raw: mne.io.BaseRaw | None) -> FloatArray:
    """The seizures, as rows of (start, stop)."""
    return as_spans(find_seizures(to_events(annotations, raw)).seizures)


def detected_events(annotations: mne.Annotations, raw: mne.io.BaseRaw | None) -> list[Event]:
    """A model's events if there are any, and else whatever is labelled as a seizure."""
    events = to_events(annotations, raw)
    own = [event for event in events if meaning_of(event.label) is Meaning.DETECTED]
    return find_seizures(own or events, OwnLabels.parse(DETECTED)).seizures


def detected_seizures(annotations: mne.Annotations, raw: mne.io.BaseRaw | None) -> list[Event]:
    """`detected_events`, for a job that would report a model's other events as no seizure."""
    others = {text for text in annotations.description if text.endswith(BY_A_MODEL)} - {DETECTED}
    if others and DETECTED not in annotations.description:
        raise ValueError(
            f"These events are {min(others)!r}, and no seizures. If they are seizures, rename them "
            f"to {DETECTED!r}. Otherwise save them with their own save method."
        )
    return detected_events(annotations, raw)


def are_detections(annotations: mne.Annotations) -> bool:
    if not len(annotations):
        return getattr(annotations, "is_from_model", False)
    return Meaning.DETECTED in map(meaning_of, annotations.description)


def seizure_spans(raw: mne.io.BaseRaw) -> FloatArray:
    return to_spans(raw.annotations, raw)


def ictal_spans(raw: mne.io.BaseRaw) -> FloatArray:
    """The time that is or may be a seizure, by a person's marks or a model's events."""
    detected = detected_events(raw.annotations, raw)
    return as_spans([*seizure_spans(raw), *unsure_spans(raw.annotations, raw), *detected])


def faults_of(raw: mne.io.BaseRaw) -> list[Event]:
    """Where a signal is marked bad. Time that nobody has reviewed can still be scored."""
    return [e for e in events_of(raw) if is_bad_to_mne(e.label) and e.label not in UNREVIEWED]


def faulty_spans(raw: mne.io.BaseRaw) -> FloatArray:
    return as_spans(faults_of(raw))


def unreviewed_spans(annotations: mne.Annotations, raw: mne.io.BaseRaw | None) -> FloatArray:
    """The time that is neither seizure nor background."""
    return merge_spans(_undecided_spans(to_events(annotations, raw), *UNREVIEWED, NOT_SCORED))


def unsure_spans(annotations: mne.Annotations, raw: mne.io.BaseRaw | None) -> FloatArray:
    """The time that is marked as unsure, or whose marks may mean a seizure."""
    return _undecided_spans(to_events(annotations, raw), UNSURE)


def _undecided_spans(events: list[Event], *labels: str) -> FloatArray:
    """Marks with these labels, less the seizures, and the time around doubtful marks."""
    found = find_seizures(events)
    marked = subtract_spans(spans_labelled(events, *labels), found.seizures)
    return np.vstack([marked, doubtful_spans(events, found)])


def bad_spans(raw: mne.io.BaseRaw) -> FloatArray:
    """The time in which no window gets a label."""
    return np.vstack([faulty_spans(raw), unreviewed_spans(raw.annotations, raw)])


def to_annotations(
    spans: FloatArray,
    raw: mne.io.BaseRaw | None,
    channels: Sequence[Sequence[str]] | None = None,
    labels: str | Iterable[str] = DETECTED,
    *,
    unscored: Spans = (),
) -> mne.Annotations:
    """A model's events, which `raw.set_annotations` puts in the right place.

    The time that the model could not score goes with them, but is no row, since rows are counted.
    """
    date = None if raw is None else raw.info["meas_date"]
    origin = raw.first_time if raw is not None and date else 0
    starts, stops = spans.T
    events = mne.Annotations(starts + origin, stops - starts, labels, date, ch_names=channels)
    events.is_from_model = True  # without an event, no label could say so
    events.unscored = as_spans(unscored) + origin
    return events


def unscored_time(detected: mne.Annotations, raw: mne.io.BaseRaw | None) -> FloatArray:
    """The time outside a model's events which it did not find to be background either."""
    marked = spans_labelled(to_events(detected, raw), NOT_SCORED)
    carried = as_spans(getattr(detected, "unscored", ())) - _origin(detected, raw)
    return subtract_spans([*marked, *carried], detected_events(detected, raw))


def as_annotations(events: Sequence[Event]) -> mne.Annotations:
    """Counted from the first sample, with their labels."""
    starts, stops = as_spans(events).T
    return mne.Annotations(starts, stops - starts, [event.label for event in events])


def add_events(raw: mne.io.BaseRaw, events: Sequence[Event]) -> None:
    """Append them, cut to the recording's length."""
    if events:
        starts, stops = as_spans(events).clip(0, raw.duration).T
        channels = [[n for n in event.channels if n in raw.ch_names] for event in events]
        labels = [event.label for event in events]
        raw.annotations.append(starts + raw.first_time, stops - starts, labels, channels)


def set_seizures(raw: mne.io.BaseRaw, events: Sequence[Event], *, is_listed: bool) -> None:
    """Put these in place of the recording's own seizures.

    Those of a list also replace its onset and end marks and its unreviewed time, and overrule
    its marks that may mean a seizure.
    """
    replaced = OF_A_SEIZURE if is_listed else {Meaning.SEIZURE}
    own = events_of(raw)
    places = [
        index
        for index, event in enumerate(own)
        if meaning_of(event.label) in replaced or (is_listed and event.label in UNREVIEWED)
    ]
    if is_listed:
        pairs = zip(own, find_seizures(own).outcomes, strict=True)
        unclear = {event.label for event, outcome in pairs if outcome is DOUBTFUL}
        raw.annotations.rename({label: OVERRULED + label for label in unclear}, verbose="error")
    if [own[index] for index in places] != list(events):
        raw.annotations.delete(places)
        kept = set(events_of(raw))
        add_events(raw, [event for event in events if event not in kept])
    is_from_model = any(meaning_of(event.label) is Meaning.DETECTED for event in events)
    if is_listed and not (len(seizure_spans(raw)) or is_from_model):
        describe_as(raw.info, LISTED_WITHOUT_SEIZURES)


def is_labelled(raw: mne.io.BaseRaw) -> bool:
    """Whether anyone has said that it has seizures, or that it has none."""
    says_none = Meaning.DENIED in map(meaning_of, raw.annotations.description)
    return (
        says_none or len(seizure_spans(raw)) > 0 or is_described(raw.info, LISTED_WITHOUT_SEIZURES)
    )


def is_other_length(listed: float | None, seconds: float) -> bool:
    """Whether a list gives a length that is too far from a recording's to be meant for it."""
    return bool(listed and abs(listed - seconds) > max(1, 0.01 * seconds))


def name_of(raw: mne.io.BaseRaw) -> str | None:
    """Its file with the folder, since patients' files often have the same names."""
    file = raw.filenames[0] if raw.filenames else None
    return Path(*Path(file).parts[-2:]).as_posix() if file else None


def first_sample_date(raw: mne.io.BaseRaw) -> datetime.datetime | None:
    """By the local clock, which most formats give and call UTC."""
    shift = datetime.timedelta(seconds=raw.first_time + utc_offset(raw))
    return (date := raw.info["meas_date"]) and date + shift


def utc_offset(raw: mne.io.BaseRaw, default: float = 0.0) -> float:
    """Seconds by which the local clock is ahead, for the formats whose date really is UTC."""
    try:
        return time.strptime(raw.info.get("utc_offset") or "", "%z").tm_gmtoff
    except ValueError:
        return default


def resolve_duration(duration: Any) -> tuple[mne.io.BaseRaw | None, float]:
    """The recording if one is given in place of its length, and that length in seconds."""
    if isinstance(duration, mne.io.BaseRaw):
        return duration, duration.duration
    return None, check_real("duration", duration)


def is_own(annotations: mne.Annotations, raw: mne.io.BaseRaw) -> bool:
    """Whether these are the recording's annotations, or a copy of some of them."""

    if annotations is (own := raw.annotations):
        return True
    rows, own_rows = (set(zip(a.onset, a.description, strict=True)) for a in (annotations, own))
    # A detection can start on a marked onset by chance, but will not also last as long.
    return bool(rows & own_rows and np.isin(annotations.duration, own.duration).any())


def check_reference(annotations: mne.Annotations, raw: mne.io.BaseRaw | None) -> None:
    """Refuse a model's events with no label of a person's beside them."""
    meanings = set(map(meaning_of, annotations.description))
    is_listed = raw is not None and is_described(raw.info, LISTED_WITHOUT_SEIZURES)
    if Meaning.DETECTED in meanings and not (
        meanings & {*OF_A_SEIZURE, Meaning.DENIED} or is_listed
    ):
        name = None if raw is None else name_of(raw)
        raise refusal(
            f"{name or 'The reference'} has a model's events and no label of a person's, and a "
            "model's output is no reference. Give the true seizures, or a 'bckg' mark if there are "
            "none. If you have checked the events, rename them to 'seizure', or read them with",
            seizure_labels=DETECTED,
        )


def check_labels(annotations: mne.Annotations, raw: mne.io.BaseRaw | None) -> None:
    """For whatever takes these as the truth."""
    check_reference(annotations, raw)
    warn_about_labels(annotations, raw)


def warn_about_labels(annotations: mne.Annotations, raw: mne.io.BaseRaw | None) -> None:
    events = to_events(annotations, raw)
    pairs = zip(events, find_seizures(events).outcomes, strict=True)
    entries = [Entry("", outcome, e.label, e.start) for e, outcome in pairs]
    Account("the annotations", "mark", entries).warn()


def _origin(annotations: mne.Annotations, raw: mne.io.BaseRaw | None) -> float:
    """The first sample's time on the annotations' clock.

    A Raw's own onsets count from the start of acquisition, with or without a date. Other
    undated ones count from the first sample, as `set_annotations` takes them.
    """
    if raw is None:
        return 0.0
    if annotations.orig_time and (date := raw.info["meas_date"]):
        return raw.first_time - (annotations.orig_time - date).total_seconds()
    return raw.first_time if raw.first_time and is_own(annotations, raw) else 0.0
