"""``sktqwt score``."""

import json
import math
from argparse import Namespace
from pathlib import Path

import mne

from .._recordings import seconds_in, seizure_spans, to_annotations
from ..clinical import score_events
from ..io import _find_sidecar, _is_recording, _read_listed
from ._files import open_recording

_DURATION_TOLERANCE = 0.01


def run(arguments: Namespace) -> int:
    (reference, detected), durations = zip(
        *(_read(file, arguments) for file in (arguments.reference, arguments.detected)), strict=True
    )
    known = list(filter(None, durations))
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
    scores = score_events(reference, detected, duration)
    shown = {name: None if math.isnan(value) else value for name, value in scores.items()}
    if arguments.json:
        print(json.dumps(shown, indent=2))
    else:
        for name, value in shown.items():
            print(f"{name:<22}{'n/a' if value is None else round(value, 3)}")
    return 0


def _read(file: str, arguments: Namespace) -> tuple[mne.Annotations, float | None]:
    if not _is_recording(file):
        return _read_listed(file, arguments.record, arguments.seizure_labels)
    # Detections saved under the name of its sidecar must not be scored against themselves.
    sidecar = _find_sidecar(Path(file))
    is_sidecar = sidecar is not None and sidecar.resolve() == Path(arguments.detected).resolve()
    raw = open_recording(file, arguments, False if is_sidecar else None).raw
    return to_annotations(seizure_spans(raw), None), seconds_in(raw)
