"""``sktqwt score``."""

import json
import math
from argparse import Namespace
from pathlib import Path

from .._recordings import seizure_spans
from ..clinical import score_events
from ..clinical._annotation_files import as_annotations, read_records, select_record
from ..clinical._annotation_formats import Record
from ._files import is_recording, open_recording, sidecar_of

_DURATION_TOLERANCE = 0.01


def run(arguments: Namespace) -> int:
    records = [_read(file, arguments) for file in (arguments.reference, arguments.detected)]
    known = [record.duration for record in records if record.duration]
    if (duration := arguments.duration) is None:
        if not known:
            raise ValueError(
                "Neither file gives the recording's length; pass --duration in seconds."
            )
        if not math.isclose(known[0], known[-1], rel_tol=_DURATION_TOLERANCE, abs_tol=1):
            raise ValueError(
                f"The reference lasts {known[0]:g} s and the detections {known[-1]:g} s. Check "
                "that they are of the same recording, or pass --duration."
            )
        duration = max(known)
    reference, detected = map(as_annotations, records)
    scores = score_events(reference, detected, duration)
    shown = {name: None if math.isnan(value) else value for name, value in scores.items()}
    if arguments.json:
        print(json.dumps(shown, indent=2))
    else:
        for name, value in shown.items():
            print(f"{name:<22}{'n/a' if value is None else round(value, 3)}")
    return 0


def _is_sidecar(events: str, recording: str) -> bool:
    """Detections saved under that name must not be scored against themselves."""
    return Path(events).resolve() == sidecar_of(recording).resolve()


def _read(file: str, arguments: Namespace) -> Record:
    if not is_recording(file):
        return select_record(read_records(file), arguments.record, file)
    raw = open_recording(file, arguments, use_sidecar=not _is_sidecar(arguments.detected, file))
    seizures = [(start, stop, "seizure") for start, stop in seizure_spans(raw)]
    return Record(seizures, raw.n_times / raw.info["sfreq"])
