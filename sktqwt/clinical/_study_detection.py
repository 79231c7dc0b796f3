"""Detecting on every recording of a study."""

import copy
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import joblib
import pandas as pd
from tqdm.auto import tqdm

from .._core import PathLike, abridge, make_folder, remove_scratch, with_options
from .._detection import check_settings
from .._version import __version__
from ..io._seizure_lists._shared_lists import check_shared_lists
from ..io._study._references import events_name, fingerprint, source_files
from ..io._study._search import search_study
from ._detector import SeizureDetector
from ._one_recording import Job, Outcome, detect_one
from ._resume_state import ResumeState

_COLUMNS = ["events", "hours", "unusable", "left_out", "warnings", "error", "resumed"]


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
    job = Job(detector, reading, make_page, os.getpid())
    study = search_study(paths).reported(needs_patients=False)
    return detect_in(study, job, output, pages, n_jobs, verbose, overwrite=overwrite)


def model_key(detector: SeizureDetector) -> str:
    """The same for the detectors that give the same results."""
    return str(joblib.hash((__version__, _quiet(detector))))


def detect_in(
    study: pd.DataFrame,
    job: Job,
    output: PathLike,
    pages: PathLike | None,
    n_jobs: int | None,
    verbose: bool,
    *,
    overwrite: bool = False,
    may_mix_models: bool = False,
) -> pd.DataFrame:
    """`detect_study`, for the rows of a study that has been searched.

    A review `may_mix_models`: it names each recording's detector, and a person judges its events.
    """
    check_settings(job.detector)
    if job.make_page:  # only a page shows the labels
        check_shared_lists(study, job.reading)
    study, folder = study.reset_index(drop=True), Path(output).expanduser()
    for place in filter(None, (output, pages)):
        if Path(place).expanduser().is_file():
            raise NotADirectoryError(f"{place} is a file; for several recordings, name a folder.")
    study["output"] = [folder / events_name(name) for name in study["name"]]
    study["page"] = [pages and Path(pages).expanduser() / f"{name}.html" for name in study["name"]]
    _check_targets(study)
    run = _Run(study, ResumeState(folder, overwrite), job._replace(detector=_quiet(job.detector)))
    with run.state.locked(list(study["file"])):
        if not may_mix_models:
            others = set(run.state.of_other_models(run.model)) - set(study["output"])
            _clear_other_models(sorted(others), output, overwrite)
        for written in (Path(place).expanduser() for place in (output, pages) if place):
            make_folder(written, list(study["file"]))
            remove_scratch(written)
        waiting = [index for index in range(len(study)) if not run.resume(index)]
        done = len(study) - len(waiting)
        with tqdm(total=len(study), initial=done, unit="file", disable=not verbose) as progress:
            for index, outcome in run.outcomes(waiting, n_jobs):
                run.store(index, outcome)
                progress.update()
        # A folder that holds recordings too is more than a derivative.
        is_apart = not any(folder.resolve() in file.resolve().parents for file in study["file"])
        if is_apart and any("error" not in summary for summary in run.summaries):
            run.state.describe()
    return study.join(pd.DataFrame(run.summaries, columns=_COLUMNS))


def _clear_other_models(files: list[Path], output: PathLike, overwrite: bool) -> None:
    """A folder is scored as the work of one detector."""
    if files and not overwrite:
        error = FileExistsError(
            f"{output} holds results of another model, threshold or release, for files that are "
            f"not in this run: {abridge(files, 3)}. Detect on those files too, choose another "
            "folder, or delete those results with"
        )
        raise with_options(error, overwrite=True)
    for file in files:
        file.unlink()


def _quiet(detector: SeizureDetector) -> SeizureDetector:
    return copy.copy(detector).set_params(n_jobs=None, verbose=False)


def _check_targets(study: pd.DataFrame) -> None:
    for file, target in zip(study["file"], study["output"], strict=True):
        if target.parent.resolve() == file.parent.resolve():
            raise ValueError(
                f"{target} would lie beside its recording, and be taken for its reference. Choose "
                "another folder for the output."
            )


class _Run:
    def __init__(self, study: pd.DataFrame, state: ResumeState, job: Job):
        self._rows, self.state, self._job = list(study.itertuples()), state, job
        self.model = model_key(job.detector)
        self.summaries: list[dict[str, Any]] = [{} for _ in self._rows]
        self._keys: dict[int, dict[str, Any]] = {}
        self._sources: dict[int, list[Path]] = {}
        self._owners: dict[Path, Path] = {}

    def resume(self, index: int) -> bool:
        """Whether nothing is left to do for this file."""
        row = self._rows[index]
        try:
            if (other := self._owners.setdefault(row.output, row.file)) != row.file:
                raise ValueError(f"{row.file} and {other} would share {row.output}; rename one.")
            reading = self._job.reading
            source = fingerprint(row.file, reading, with_seizures=bool(row.page))
            self._sources[index] = source_files(row.file, reading, with_seizures=bool(row.page))
            places = {"file": str(row.file.resolve()), "page": row.page and str(row.page.resolve())}
            self._keys[index] = {"model": self.model, "source": source, **places}
            if row.page:
                self.state.check_page(events_name(row.name), row.page)
            summary = self.state.finished(events_name(row.name), self._keys[index])
        except (ValueError, OSError) as error:
            self.summaries[index] = {
                "error": self._job.as_text(error),
                "warnings": [],
                "resumed": False,
            }
            return True
        if row.page and summary is None:
            row.page.unlink(missing_ok=True)
        if summary is None or (row.page and not row.page.exists()):
            return False
        self.summaries[index] = summary | {"resumed": True}
        return True

    def outcomes(self, indices: list[int], n_jobs: int | None) -> Iterator[tuple[int, Outcome]]:
        job, rows = self._job, self._rows
        if len(indices) == 1:
            job = job._replace(detector=copy.copy(job.detector).set_params(n_jobs=n_jobs))
        n_jobs = min(joblib.effective_n_jobs(n_jobs), max(1, len(indices)))
        task = joblib.delayed(detect_one)
        run = joblib.Parallel(n_jobs, return_as="generator_unordered", batch_size=1)
        return run(
            task(job, k, rows[k].file.absolute(), rows[k].name, rows[k].patient) for k in indices
        )

    def store(self, index: int, outcome: Outcome) -> None:
        row = self._rows[index]
        # Workers elsewhere need the whole path, and the results must not depend on it.
        added = str(row.file.absolute()).removesuffix(str(row.file))
        summary = outcome.summary

        def shortened(text: str) -> str:
            return text.replace(added, "") if added[1:] else text

        summary["warnings"] = list(map(shortened, summary["warnings"]))
        if "error" in summary:
            summary["error"] = shortened(summary["error"])
        else:
            self.state.store(
                events_name(row.name), self._keys[index], outcome, self._sources[index]
            )
        self.summaries[index] = summary | {"resumed": False}
