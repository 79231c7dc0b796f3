"""``sktqwt detect``."""

import zipfile
from argparse import Namespace
from pathlib import Path

import mne

from .._core import atomic_path
from ..clinical import SeizureDetector, write_events
from ..io import _is_recording, load_model
from ._files import check_output, open_recording, shows_progress


def run(arguments: Namespace) -> int:
    inputs = [name for name in (arguments.model, arguments.file) if name is not None]
    *model, file = inputs
    check_output(arguments.output, inputs)
    if arguments.report:
        check_output(arguments.report, [*inputs, arguments.output])
        if Path(arguments.report).suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"The report is a web page; end {arguments.report} in .html.")
    detector = _load(*model) if model else _shipped(file)
    detector.set_params(n_jobs=arguments.jobs, verbose=shows_progress(arguments))
    if arguments.threshold is not None:
        detector.set_params(threshold=arguments.threshold)

    raw = open_recording(file, arguments, annotations=False).raw
    scores = detector.score_windows(raw)
    events = detector.predict(raw, scores)
    write_events(arguments.output, events, raw, scores)
    n_skipped = (scores["probability"] == 0).sum()
    skipped = f" ({n_skipped} of {len(scores)} windows were unusable)" if n_skipped else ""
    print(f"Found {len(events)} event(s){skipped}; wrote {arguments.output}.")
    if arguments.report:
        from ..viz import make_report  # Matplotlib is slow to import

        title = f"Seizure detection: {Path(file).name}"
        with mne.use_log_level("error"), atomic_path(arguments.report) as scratch:
            report = make_report(raw, scores, events, threshold=detector.threshold, title=title)
            report.save(scratch, open_browser=False, overwrite=True)
        print(f"Wrote {arguments.report}.")
    return 0


def _load(path: str) -> SeizureDetector:
    if _is_recording(path) and not zipfile.is_zipfile(path):
        raise ValueError(
            f"{path} is a recording, not an sktqwt model; give one recording at a time."
        )
    if not isinstance(detector := load_model(path), SeizureDetector):
        raise ValueError(
            f"{path} holds a {type(detector).__name__}, not a SeizureDetector; "
            "make one with 'sktqwt train'."
        )
    return detector


def _shipped(file: str) -> SeizureDetector:
    if Path(file).suffix.lower() == ".sktqwt":
        raise ValueError(f"{file} is a model; name the recording after it.")
    return SeizureDetector.pretrained()
