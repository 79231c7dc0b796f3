"""``sktqwt detect``."""

import contextlib
import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import joblib

from .._core import abridge, check_replaceable, with_flags
from .._recordings import names_with
from ..clinical._one_recording import Job, detect
from ..clinical._study_detection import detect_in
from ..io._formats import is_folder
from ..io._models._model_file import is_model
from ..io._seizure_lists._sidecars import skip_detections
from ..io._study._search import search_study
from ._arguments import Arguments
from ._files import LeftOutNotes, Outputs, is_page
from ._messages import OnceOnly, complain, say
from ._models import configure, load_detector, model_title


def run(arguments: Arguments) -> int:
    (first, *others) = arguments.files
    output = arguments.output
    if is_model(first):
        raise ValueError(f"{first} is a model, not a recording; name it with --model.")
    if others or is_folder(first) or is_folder(output) or output.endswith(("/", os.sep)):
        return _run_study(output, arguments)
    return _run_one(Path(first).expanduser(), output, arguments)


def _job(arguments: Arguments) -> Job:
    detector = configure(load_detector(arguments.model), arguments)
    make_page = None
    if arguments.report:
        from ..viz import make_review_page  # Matplotlib is slow to import

        make_page = partial(make_review_page, model=model_title(arguments.model))
    return Job(detector, arguments.reading, make_page, with_flags, arguments.overwrite)


def _unusable_note(share: float) -> str:
    return f" ({share:.1%} of the windows were unusable)" if share else ""


def _run_one(file: Path, output: str, arguments: Arguments) -> int:
    outputs = Outputs([file], arguments)
    events_file = outputs.add(output, "file of detections")
    report = arguments.report and outputs.add(arguments.report, "page")
    job = _job(arguments)
    job.reading = skip_detections(file, output, job.reading)
    summary, events, page, _ = detect(job, file, file.name)
    events_file.write_text(events)
    LeftOutNotes().tell(file, summary["left_out"])
    say(f"Found {summary['events']} event(s){_unusable_note(summary['unusable'])}; wrote {output}.")
    if unused := names_with(summary["left_out"], "not in the montage"):
        say(f"The montage has no place for {abridge(unused)}.")
    if report:
        report.write_text(page)
        say(f"Wrote {arguments.report}.")
    return 0


def _run_study(output: str, arguments: Arguments) -> int:
    if output.lower().endswith(".tsv"):
        raise ValueError(f"For several recordings the output is a folder, not {output}.")
    job, found, pages = _job(arguments), search_study(arguments.files), None
    if arguments.report:
        index = pages = Path(arguments.report).expanduser()
        if is_page(index):
            pages = index.with_name(f"{index.stem}_pages")
        else:
            index /= "index.html"
        check_replaceable(index, "page", arguments.overwrite)  # its folder may not exist yet
    with _backend(arguments.dask):
        study = detect_in(found.reported(needs_patients=False), job, output, pages)
    notes = LeftOutNotes()
    warn_once = OnceOnly()
    for row in study.itertuples():
        warn_once(*row.warnings, file=row.file)
        if isinstance(row.error, str):
            complain(row.error, file=row.file)
        else:
            notes.tell(row.file, row.left_out)
    done = study[study["error"].isna()]
    resumed = f", {n} of them from an earlier run" if (n := study["resumed"].sum()) else ""
    hours = done["hours"].sum()
    unusable = _unusable_note(done["unusable"].dot(done["hours"]) / (hours or 1))
    say(
        f"Found {done['events'].sum():.0f} event(s) in {hours:.3g} h of "
        f"{len(done)} of {len(study)} file(s){resumed}{unusable}; wrote {output}."
    )
    if pages and len(done):
        from ..viz import make_study_page

        page = make_study_page(
            study,
            index.parent,
            model=model_title(arguments.model),
            threshold=job.detector.threshold,
            files=found.files.as_dict(),
        )
        Outputs(study["file"], arguments).add(index, "page").write_text(page)
        say(f"Open {index}.")
    return len(done) < len(study)


@contextlib.contextmanager
def _backend(scheduler: str | None) -> Iterator[None]:
    if scheduler is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise ValueError("--dask needs Dask: install sktqwt with its extra, '.[dask]'.") from error
    with Client(scheduler), joblib.parallel_config(backend="dask"):
        yield
