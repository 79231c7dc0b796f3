"""Detecting on every recording of a study."""

import copy
import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import pandas as pd

from .._core import PathLike, abridge, make_folder, remove_scratch, with_options, write_text
from .._detection import check_settings
from .._detection._workers import progress
from .._version import __version__
from ..io._common._bids import DESCRIPTION_FILE
from ..io._seizure_lists._sources import check_shared_lists
from ..io._study._references import events_name, fingerprint, source_files
from ..io._study._search import search_study
from ._detector import SeizureDetector
from ._one_recording import Job, Outcome, Summary, detect_in_worker
from ._resume_state import Result, ResumeState

_COLUMNS = ["events", "hours", "unusable", "left_out", "warnings", "error", "resumed"]
_DESCRIPTION = {
    "Name": "Seizures detected by sktqwt, not reviewed",
    "BIDSVersion": "1.9.0",
    "DatasetType": "derivative",
    "GeneratedBy": [{"Name": "sktqwt", "Version": __version__}],
}


def detect_study(
    detector: SeizureDetector,
    paths: Any,
    output: PathLike,
    *,
    pages: PathLike | None = None,
    make_page: Callable[..., str] | None = None,
    n_jobs: int | None = None,
    verbose: bool = False,
    overwrite: bool = False,
    **reading: Any,
) -> pd.DataFrame:
    """Detect seizures in many recordings, into a tree of SzCORE ``_events.tsv`` files.

    A file that fails is reported, and the rest go on. Run it again to resume: results are kept
    if the detector, its settings, the arguments and the file are the same, and else deleted
    first. A second run in the same folder at the same time is refused. See
    :doc:`/reference/studies`.

    Parameters
    ----------
    detector : SeizureDetector
        A fitted detector.
    paths : path-like or list of path-like
        As in :func:`sktqwt.io.find_recordings`.
    output : path-like
        The folder that will mirror the study. It gets a ``dataset_description.json``.
    pages : path-like, optional
        A folder that will mirror it with review pages. It needs `make_page`.
    make_page : callable, optional
        :func:`sktqwt.viz.make_review_page`, or a function like it.
    n_jobs : int, optional
        Workers, each with one file at a time; -1 for all cores. They are processes, unless
        :func:`joblib.parallel_config` chooses another backend such as Dask. A single file gets as
        many threads.
    verbose : bool, default=False
        Show a progress bar.
    overwrite : bool, default=False
        Replace files that are not sktqwt's own unedited output, and delete the results that another
        model or threshold left for other recordings. By default, either is an error.
    reading
        Other arguments of :func:`sktqwt.io.read_raw`.

    Returns
    -------
    pandas.DataFrame
        That of :func:`~sktqwt.io.find_recordings`, with ``output``, ``page``, the number of
        ``events``, ``hours``, the ``unusable`` share of windows, the channels ``left_out``,
        ``warnings``, any ``error``, and whether the result was ``resumed``.
    """
    if (pages is None) != (make_page is None):
        raise ValueError("pages and make_page go together; pass sktqwt.viz.make_review_page.")
    job = Job(_run_with(detector, n_jobs, verbose), reading, make_page, overwrite=overwrite)
    study = search_study(paths).reported(needs_patients=False)
    return detect_in(study, job, output, pages)


def model_key(detector: SeizureDetector) -> str:
    """The same for the detectors that give the same results."""
    return str(joblib.hash((__version__, _run_with(detector))))


def detect_in(
    study: pd.DataFrame,
    job: Job,
    output: PathLike,
    pages: PathLike | None = None,
    *,
    may_mix_models: bool = False,
) -> pd.DataFrame:
    """`detect_study`, for the rows of a searched study, with the detector's `n_jobs` and `verbose`.

    A review `may_mix_models`: it names each recording's detector, and a person judges its events.
    """
    check_settings(job.detector)
    if job.make_page:  # only a page shows the labels
        check_shared_lists(study, job.reading)
    folder = Path(output).expanduser()
    page_folder = Path(pages or output).expanduser()
    for place in (folder, page_folder):
        if place.is_file():
            raise NotADirectoryError(f"{place} is a file; for several recordings, name a folder.")
    study, files = study.reset_index(drop=True), list(study["file"])
    study["output"] = [folder / events_name(name) for name in study["name"]]
    study["page"] = [pages and page_folder / f"{name}.html" for name in study["name"]]
    for row in study.itertuples():
        if row.output.parent.resolve() == row.file.parent.resolve():
            raise ValueError(
                f"{row.output} would lie beside its recording, and be taken for its reference. "
                "Choose another folder for the output."
            )
    make_folder(folder, files)
    with ResumeState(folder).locked():
        if not may_mix_models:
            _clear_other_models(
                folder, model_key(job.detector), set(study["output"]), job.overwrite
            )
        make_folder(page_folder, files)
        for place in {folder, page_folder}:
            remove_scratch(place)
        study = study.join(_summaries(study, job, folder))
        # A folder that holds recordings too is more than a BIDS derivative.
        is_apart = not any(folder.resolve() in file.resolve().parents for file in files)
        description = folder / DESCRIPTION_FILE
        if is_apart and study["error"].isna().any() and not description.exists():
            write_text(description, json.dumps(_DESCRIPTION, indent=2) + "\n")
    return study


def _summaries(study: pd.DataFrame, job: Job, folder: Path) -> pd.DataFrame:
    """Keep the results that are still good, and compute and store the others."""
    summaries: list[Summary] = [{"warnings": [], "resumed": False} for _ in study.index]
    model, waiting, owners = model_key(job.detector), {}, dict[Path, Path]()
    for row in study.itertuples():
        file, page, summary = row.file, row.page, summaries[row.Index]
        try:
            if (other := owners.setdefault(row.output, file)) != file:
                raise ValueError(f"{file} and {other} would share {row.output}; rename one.")
            key = {
                "model": model,
                "source": fingerprint(file, job.reading, with_seizures=bool(page)),
                "file": str(file.resolve()),
                "page": page and str(page.resolve()),
            }
            result = Result(folder, events_name(row.name))
            if result.resume(key, page, job.overwrite):
                summary.update(result.summary, resumed=True)
            else:
                sources = source_files(file, job.reading, with_seizures=bool(page))
                waiting[row.Index] = partial(result.store, key, page, sources)
        except (ValueError, OSError) as error:
            summary["error"] = job.as_text(error)
    outcomes = _outcomes(job, study.loc[list(waiting)])
    for index, outcome in progress(outcomes, len(waiting), "file", job.detector.verbose):
        summaries[index] |= outcome.summary
        if "error" not in outcome.summary:
            waiting[index](outcome)
    return pd.DataFrame(summaries, columns=_COLUMNS)


def _clear_other_models(folder: Path, model: str, own: set[Path], overwrite: bool) -> None:
    """A folder is scored as the work of one detector. The run sees to its `own` events files."""
    files = [
        result.file
        for result in ResumeState(folder).results()
        if result.key.get("model") != model and result.file not in own and result.is_unedited()
    ]
    if files and not overwrite:
        error = FileExistsError(
            f"{folder} holds results of another model, threshold or release, for files that are "
            f"not in this run: {abridge(files, 3)}. Detect on those files too, choose another "
            "folder, or delete those results with"
        )
        raise with_options(error, overwrite=True)
    for file in files:
        file.unlink()


def _outcomes(job: Job, study: pd.DataFrame) -> Iterator[tuple[int, Outcome]]:
    """Each row's index and outcome, as they come. A single file gets `n_jobs` threads."""
    n_jobs = job.detector.n_jobs
    job = replace(job, detector=_run_with(job.detector, n_jobs if len(study) == 1 else None))
    n_workers = min(joblib.effective_n_jobs(n_jobs), max(1, len(study)))
    run = joblib.Parallel(n_workers, return_as="generator_unordered", batch_size=1)
    task = joblib.delayed(detect_in_worker)
    return run(
        task(job, row.Index, row.file.absolute(), row.file, row.name, row.patient)
        for row in study.itertuples()
    )


def _run_with(
    detector: SeizureDetector, n_jobs: int | None = None, verbose: bool = False
) -> SeizureDetector:
    return copy.copy(detector).set_params(n_jobs=n_jobs, verbose=verbose)
