"""``sktqwt features``."""

import csv
import tempfile
import warnings
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import gen_batches
from tqdm import tqdm

from .. import pipelines
from .._core import abridge, as_cell, as_chunk, atomic_path, is_flat
from .._recordings import (
    WindowGrid,
    bad_spans,
    eeg_channels,
    mostly_in,
    seconds_in,
    seizure_spans,
    touches,
)
from ..io import _Recording
from ._files import check_output, open_recording, shows_progress
from ._messages import EXPECTED_ERRORS, complain

_WINDOW_SECONDS = 8.0
_BLOCK_SAMPLES = 2**22


def run(arguments: Namespace) -> int:
    check_output(arguments.output, arguments.files)
    # Files differ in their columns, and a day's table is large: each is spooled, then merged.
    with tempfile.TemporaryDirectory() as folder:
        parts = []
        for index, file in enumerate(tqdm(arguments.files, disable=not shows_progress(arguments))):
            part = Path(folder, str(index))
            try:
                recording = open_recording(file, arguments, arguments.annotations)
                for table in _tables(file, recording, arguments):
                    table.to_csv(part, mode="a", header=not part.exists(), index=False)
                parts.append(part)
            except EXPECTED_ERRORS as error:
                complain(error, file=file)
        if parts:
            n_rows = _merge(parts, arguments.output)
            counts = f"{len(parts)} of {len(arguments.files)} file(s)"
            print(f"Wrote {n_rows} row(s) from {counts} to {arguments.output}.")
    return len(parts) < len(arguments.files)


def _tables(file: str, recording: _Recording, arguments: Namespace) -> Iterator[pd.DataFrame]:
    raw, labels = recording.raw, recording.segment_labels
    sfreq, names = raw.info["sfreq"], eeg_channels(raw.info)
    segment = seconds_in(raw) / len(labels or [""])
    default = segment if labels else min(_WINDOW_SECONDS, segment)
    window = default if arguments.window is None else arguments.window
    grid = WindowGrid.from_seconds(
        window, window if arguments.step is None else arguments.step, sfreq
    )
    starts, duration = grid.starts_in(raw), grid.length / sfreq
    starts = starts[~touches(starts / sfreq, duration, bad_spans(raw))]
    if not len(starts):
        raise ValueError("Every window touches a BAD_ annotation; use a shorter --window.")
    extractor = _extractor(arguments).fit(np.zeros((1, grid.length)))
    columns = [
        name.replace("ch0__", "").removeprefix("mean__")
        for name in extractor.get_feature_names_out()
    ]
    picks, unusable = [raw.ch_names.index(name) for name in names], set()

    for batch in gen_batches(len(starts), max(1, _BLOCK_SAMPLES // (len(names) * grid.length))):
        windows = [raw.get_data(picks, start, start + grid.length) for start in starts[batch]]
        signals = 1e6 * np.concatenate(windows)
        channels, onsets = (
            np.tile(names, len(windows)),
            np.repeat(starts[batch], len(names)) / sfreq,
        )
        usable = np.isfinite(signals).all(axis=1) & ~is_flat(signals)
        unusable.update(channels[~usable])
        values = np.full((len(signals), len(columns)), np.nan)
        if usable.any():
            with as_chunk():
                values[usable] = extractor.transform(signals[usable])
        keys = {
            "file": as_cell(file),
            "channel": [as_cell(name) for name in channels],
            "onset": onsets,
            "duration": duration,
            "sfreq": sfreq,
            "seizure": mostly_in(onsets, duration, seizure_spans(raw)).astype(int),
        }
        if labels and any(labels):
            keys["label"] = [as_cell(labels[int(k)]) for k in (onsets + duration / 2) // segment]
        yield pd.concat([pd.DataFrame(keys), pd.DataFrame(values, columns=columns)], axis=1)
    if unusable:
        message = (
            f"{file}: {abridge(sorted(unusable))} is flat or missing in some windows, left blank."
        )
        warnings.warn(message, stacklevel=1)


def _extractor(arguments: Namespace) -> Any:
    options: dict[str, Any] = {"n_jobs": arguments.jobs, "cache": None}
    if arguments.set == "bands":
        return pipelines.make_band_features(**options)
    return getattr(pipelines, f"make_{arguments.set}_pipeline")(**options)["features"]


def _merge(parts: list[Path], output: str) -> int:
    columns = dict.fromkeys(name for part in parts for name in pd.read_csv(part, nrows=0))
    delimiter = "\t" if output.lower().endswith(".tsv") else ","
    n_rows = 0
    with atomic_path(output) as scratch, scratch.open("w", encoding="utf-8", newline="") as merged:
        writer = csv.DictWriter(merged, columns, delimiter=delimiter, lineterminator="\n")
        writer.writeheader()
        for part in parts:
            with part.open(encoding="utf-8", newline="") as source:
                for row in csv.DictReader(source):
                    writer.writerow(row)
                    n_rows += 1
    return n_rows
