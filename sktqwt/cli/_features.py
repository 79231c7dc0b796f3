"""``sktqwt features``."""

import contextlib
from pathlib import Path

import pandas as pd

from .._core import collect_warnings
from ..io._common._recording import Recording
from ..io._readers import open_recording
from ..io._study._search import search_study
from ..io._tables._writer import TableWriter
from ..pipelines._feature_table import WINDOW_SECONDS, table_in_parts
from ._arguments import Arguments
from ._files import Outputs, already_read, open_all
from ._messages import EXPECTED_ERRORS, complain, say


def run(arguments: Arguments) -> int:
    study = search_study(arguments.files).reported(needs_patients=False)
    output = Path(arguments.output).expanduser()
    legend = output.with_name(f"{output.stem}_bands.csv")
    if legend.exists() and len(study) > 1:
        # The table of an earlier run, inside a folder of tables, is no recording.
        study = study[[file.resolve() != output.resolve() for file in study["file"]]]
    if output.suffix.lower() in (".xlsx", ".xls", ".ods", ".gz", ".zip", ".bz2", ".xz"):
        raise ValueError(f"{output} cannot be written so; end it in .csv, .tsv or .parquet.")
    outputs = Outputs(study["file"], arguments)
    table = outputs.add(output, "table of features")
    key = outputs.add(legend, "table of bands")
    rate, longest = _common_layout(study, arguments)
    bands = []  # of each file that is written
    with TableWriter(table) as writer:
        for row, recording in open_all(study, arguments):
            try:
                raw = recording.raw
                file = str(row.file)
                window = _window_of(recording, arguments)
                with already_read():
                    parts, own = table_in_parts(
                        raw, arguments.set, window, arguments.step, rate, arguments.jobs, file
                    )
                if window < longest and arguments.set == "bands":
                    # A shorter window has fewer levels, and its low-pass the name of another band.
                    own = own[(own["low_hz"] > 0) | (own["high_hz"] == own["high_hz"].max())]
                writer.extend(_rows(part, own["column"], file, recording) for part in parts)
                bands.append(own)
            except EXPECTED_ERRORS as error:
                complain(error, file=row.file)
    if bands:
        distinct = pd.concat(bands).round(4).drop_duplicates()
        key.write_text(distinct.to_csv(index=False, lineterminator="\n"))
        say(
            f"Wrote {writer.n_rows} row(s) from {len(bands)} of {len(study)} file(s) to "
            f"{arguments.output}.\nEach column's band in Hz is in {legend}."
        )
    return len(bands) < len(study)


def _common_layout(study: pd.DataFrame, arguments: Arguments) -> tuple[float | None, float]:
    """The rate for all files, and the longest window. The columns' bands follow from both."""
    rates = []
    windows = []
    for file in study["file"] if len(study) > 1 else ():
        with collect_warnings(), contextlib.suppress(*EXPECTED_ERRORS):  # told when it is read
            recording = open_recording(file, "ignored", **arguments.reading)
            rates.append(recording.raw.info["sfreq"])
            windows.append(_window_of(recording, arguments))
    if (rate := arguments.resample) is None and len(set(rates)) > 1:
        rate = min(rates)
        complain(f"bringing all files to {rate:g} Hz; --resample chooses another rate.", "note")
    return rate, max(windows, default=0.0)


def _window_of(recording: Recording, arguments: Arguments) -> float:
    if arguments.window is not None:
        return arguments.window
    seconds = recording.raw.duration
    labels = recording.segment_labels
    return seconds / len(labels) if labels else min(WINDOW_SECONDS, seconds)


def _rows(part: pd.DataFrame, columns: pd.Series, file: str, recording: Recording) -> pd.DataFrame:
    """With only these features, the file's name, and the labels of a table of segments."""
    part = part[[*part.columns[:5], *part.filter(["annotation"]), *columns]]
    part.insert(0, "file", file)
    if any(labels := recording.segment_labels or []):
        share = (part["onset"] + part["duration"] / 2) / recording.raw.duration
        part.insert(6, "label", [labels[int(each * len(labels))] for each in share])
    return part
