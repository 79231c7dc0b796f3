"""How a file is understood."""

from typing import Any

from .._core import PathLike, collect_warnings
from .._recordings import (
    EEG_ROLES,
    PAUSE_LABEL,
    Meaning,
    choose_montage,
    find_seizures,
    first_sample_date,
    meaning_of,
    seconds_in,
    to_events,
)
from ._common import Recording
from ._readers import open_recording


def inspect_recording(
    path: PathLike,
    sfreq: float | None = None,
    *,
    annotations: Any = None,
    seizure_labels: Any = None,
    **options: Any,
) -> dict[str, Any]:
    """Tell how :func:`read_raw` understands a file, to check its guesses.

    Parameters
    ----------
    path, sfreq, annotations, seizure_labels, options
        As in :func:`read_raw`; the options are its other arguments.

    Returns
    -------
    dict
        Plain values, fit for JSON: ``file``, ``sfreq``, ``duration`` in seconds, ``start``,
        ``segments`` (their number, for a table of them), ``pauses`` (``at``, ``duration``),
        ``channels`` (``name``, ``role``, ``used``, ``unit``, ``sfreq``), the detector's
        ``montage``, ``seizures`` (``onset``, ``duration``, ``label``), ``seizure_source``,
        ``other_labels`` and ``warnings``, which are listed here and not raised.
    """
    found = describe_reading(path, annotations, seizure_labels, sfreq=sfreq, **options)
    return found | {"warnings": list(map(str, found["warnings"]))}


def describe_reading(path: PathLike, *arguments: Any, **options: Any) -> dict[str, Any]:
    """`inspect_recording`, with warnings that still carry their flags."""
    with collect_warnings() as said:
        recording = open_recording(path, "optional", *arguments, **options)
    raw, channels = recording.raw, _channels(recording)
    events = to_events(raw.annotations, raw)
    date = first_sample_date(raw)
    counted = (Meaning.SEIZURE, Meaning.ONSET, Meaning.END)
    unused = {event.label for event in events if meaning_of(event.label) not in counted}
    return {
        "file": str(recording.file),
        "sfreq": float(raw.info["sfreq"]),
        "duration": seconds_in(raw),
        "start": date and f"{date:%Y-%m-%d %H:%M:%S}",
        "segments": recording.segment_labels and len(recording.segment_labels),
        "pauses": [{"at": at, "duration": length} for at, length in recording.pauses],
        "channels": channels,
        "montage": choose_montage(raw.info).names if any(c["used"] for c in channels) else [],
        "seizures": [
            {"onset": event.start, "duration": event.stop - event.start, "label": event.label}
            for event in find_seizures(events).seizures
        ],
        "seizure_source": str(recording.seizure_source or "annotations"),
        "other_labels": sorted(label for label in unused if not PAUSE_LABEL.fullmatch(label)),
        "warnings": said,
    }


def _channels(recording: Recording) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "role": role,
            "used": role in EEG_ROLES,
            "unit": recording.units.get(name),
            "sfreq": recording.rates.get(name, float(recording.raw.info["sfreq"])),
        }
        for name, role in recording.channels.roles.items()
    ]
