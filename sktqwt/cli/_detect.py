"""``sktqwt detect``."""

import contextlib
import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import joblib

from .._core import Output, abridge, check_replaceable, with_flags
from ..clinical import SeizureDetector
from ..clinical._one_recording import Job, detect
from ..clinical._study_detection import detect_in
from ..io._formats import is_folder
from ..io._models._model_file import is_model
from ..io._seizure_lists._sidecars import skip_detections
from ..io._study._search import search_study
from ._files import LeftOutNotes, is_page, make_output, reading_options, shows_progress, sources_of
from ._messages import OnceOnly, complain, say
from ._models import configure, is_shipped, load_detector, model_title


def run(arguments: Namespace) -> int:
    model, files, output = arguments.model, arguments.files, arguments.output
    if is_model(files[0]) or is_shipped(files[0]):
        raise ValueError(f"{files[0]} is a model, not a recording; name it with --model.")
    is_study = len(files) > 1 or is_folder(files[0]) or is_folder(output)
    if is_study or output.endswith(("/", os.sep)):
        return _run_study(model, files, arguments)
    return _run_one(model, Path(files[0]).expanduser(), arguments)


def _page_maker(model: str | None) -> Callable[..., str]:
    from ..viz import make_review_page

    return partial(make_review_page, model=model_title(model))


def _unusable_note(share: float) -> str:
    return f" ({share:.1%} of the windows were unusable)" if share else ""


def _run_one(model: str | None, file: Path, arguments: Namespace) -> int:
    sources, inputs = sources_of([file], arguments), [model, file, *(arguments.annotations or ())]
    output = make_output(arguments.output, "file of detections", arguments, sources, inputs)
    if arguments.report:
        report = make_output(arguments.report, "page", arguments, sources, [*inputs, output.path])
    detector = configure(load_detector(model), arguments)
    reading = skip_detections(file, arguments.output, reading_options(arguments))
    job = Job(detector, reading, _page_maker(model) if arguments.report else None, os.getpid())
    summary, events, page, _ = detect(job, file, file.name)
    output.write_text(events)
    LeftOutNotes().tell(file, summary["left_out"])
    unusable = _unusable_note(summary["unusable"])
    say(f"Found {summary['events']} event(s){unusable}; wrote {arguments.output}.")
    if unused := [n for n, why in summary["left_out"].items() if why == "not in the montage"]:
        say(f"The montage has no place for {abridge(unused)}.")
    if arguments.report:
        report.write_text(page)
        say(f"Wrote {arguments.report}.")
    return 0


def _run_study(model: str | None, files: list[str], arguments: Namespace) -> int:
    if arguments.output.lower().endswith(".tsv"):
        raise ValueError(f"For several recordings the output is a folder, not {arguments.output}.")
    detector: SeizureDetector = configure(load_detector(model), arguments)
    found, index, pages = search_study(files), None, None
    if arguments.report:
        report = Path(arguments.report).expanduser()
        index = report if is_page(report) else report / "index.html"
        pages = report.with_name(f"{report.stem}_pages") if is_page(report) else report
        account, sources = found.files.as_dict(), sources_of(found.table["file"], arguments)
        check_replaceable(index, "page", arguments.overwrite)
    reading, make_page = reading_options(arguments), _page_maker(model) if pages else None
    job = Job(detector, reading, make_page, os.getpid(), with_flags)
    with _backend(arguments.dask):
        study = detect_in(
            found.reported(needs_patients=False),
            job,
            arguments.output,
            pages,
            arguments.jobs,
            shows_progress(arguments),
            overwrite=arguments.overwrite,
        )
    notes, done = LeftOutNotes(), study[study["error"].isna()]
    warn_once = OnceOnly()
    for row in study.itertuples():
        for message in row.warnings:
            warn_once(message, row.file)
        if row.Index in done.index:
            notes.tell(row.file, row.left_out)
        else:
            complain(row.error, file=row.file)
    resumed = f", {n} of them from an earlier run" if (n := study["resumed"].sum()) else ""
    hours = done["hours"].sum()
    unusable = _unusable_note((done["unusable"] * done["hours"]).sum() / (hours or 1))
    say(
        f"Found {done['events'].sum():.0f} event(s) in {hours:.3g} h of "
        f"{len(done)} of {len(study)} file(s){resumed}{unusable}; wrote {arguments.output}."
    )
    if index and len(done):
        from ..viz import make_study_page

        page = make_study_page(
            study,
            index.parent,
            model=model_title(model),
            threshold=detector.threshold,
            files=account,
        )
        Output(index, "page", arguments.overwrite, sources).write_text(page)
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
