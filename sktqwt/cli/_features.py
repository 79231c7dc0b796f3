"""``sktqwt features``."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from .._core import abridge, write_text
from .._recordings import seconds_in
from ..io import _Recording, _search_study, _TableWriter
from ..pipelines import _FeatureJob
from ._files import already_read, check_output, open_all
from ._messages import EXPECTED_ERRORS, complain, say


def run(arguments: Namespace) -> int:
    study = _search_study(arguments.files).reported(needs_patients=False)
    output = Path(arguments.output).expanduser()
    named = {Path(name).expanduser().resolve() for name in arguments.files}
    legend = output.with_name(f"{output.stem}_bands.csv")
    if legend.exists() and output.resolve() not in named:
        # The table of an earlier run, inside a folder of tables, is no recording.
        study = study[[file.resolve() != output.resolve() for file in study["file"]]]
    for path in (output, legend):
        check_output(path, [*study["file"], *(arguments.annotations or ())])
    if output.suffix.lower() in (".xlsx", ".xls", ".ods", ".gz", ".zip", ".bz2", ".xz"):
        complain(f"{output} will be plain CSV; end it in .csv, .tsv or .parquet.", "warning")
    bands, n_files = pd.DataFrame(), 0
    with _TableWriter(output) as writer:
        for row, recording in open_all(study, arguments):
            try:
                with already_read():
                    job = _job(recording, arguments)
                writer.extend(_parts(job, recording, str(row.file)))
            except EXPECTED_ERRORS as error:
                complain(error, file=row.file)
                continue
            bands, n_files = pd.concat([bands, job.bands().round(4)]).drop_duplicates(), n_files + 1
    if n_files:
        write_text(legend, bands.to_csv(index=False, lineterminator="\n"))
        _warn_if_mixed(bands, legend)
        counts = f"{n_files} of {len(study)} file(s)"
        say(f"Wrote {writer.n_rows} row(s) from {counts} to {arguments.output}.")
        varies = ", by window length," if bands["duration"].round(1).nunique() > 1 else ""
        say(f"Each column's band in Hz{varies} is in {legend}.")
    return n_files < len(study)


def _job(recording: _Recording, arguments: Namespace) -> _FeatureJob:
    window, labels = arguments.window, recording.segment_labels
    if window is None and labels:
        window = seconds_in(recording.raw) / len(labels)
    settings = arguments.step, arguments.resample, arguments.jobs
    return _FeatureJob(recording.raw, arguments.set, window, *settings)


def _parts(job: _FeatureJob, recording: _Recording, file: str) -> Iterator[pd.DataFrame]:
    labels = recording.segment_labels or []
    for part in job.parts(file):
        part.insert(0, "file", file)
        if any(labels):
            share = (part["onset"] + part["duration"] / 2) / seconds_in(recording.raw)
            part.insert(6, "label", [labels[int(each * len(labels))] for each in share])
        yield part


def _warn_if_mixed(bands: pd.DataFrame, legend: Path) -> None:
    rates = sorted(set(bands["sfreq"]))
    if rates[-1] > 1.01 * rates[0]:
        complain(
            f"The files are sampled at {abridge(f'{rate:g}' for rate in rates)} Hz, so one column "
            f"holds different frequencies; see {legend}. Pass --resample {rates[0]:g}.",
            "warning",
        )
