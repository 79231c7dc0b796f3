"""A folder of annotated recordings as labelled windows."""

from __future__ import annotations

import warnings
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._core import (
    GROUP_COLUMN,
    NORMALIZED,
    WITHOUT_SEIZURES,
    AnyArray,
    FloatArray,
    IntArray,
    PathLike,
    abridge,
    check_integer,
    check_memory,
    check_real,
    refusal,
)
from .._recordings import (
    WindowGrid,
    bad_spans,
    check_reference,
    choose_montage,
    covered_fraction,
    describe_as,
    projected,
    read_windows,
    seizure_spans,
    shared_names,
    touches,
)
from ..adapters._background import apply_gains, normalizing_gains
from ..adapters._baseline import evenly_spread
from ..adapters._windows import labelled_epochs
from ..io import find_recordings
from ..io._readers import open_recording
from ..io._seizure_lists._shared_lists import check_shared_lists
from ..io._study._search import PATIENTS_ADVICE


def load_study(
    paths: Any,
    window: float = 4.0,
    step: float | None = None,
    *,
    patients: PathLike | int | None = None,
    sfreq: float | None = None,
    max_per_class: int | None = None,
    random_state: int | None = 0,
    normalize: bool = False,
    **reading: Any,
) -> tuple[mne.EpochsArray, IntArray, AnyArray]:
    """Cut a study into windows that lie wholly in or wholly out of a seizure.

    The channels are the detector's derivations, which do not depend on a site's reference or
    spelling; those that some recording lacks are left out, with a warning. Windows that touch a
    ``BAD_`` span are left out too.

    Parameters
    ----------
    paths : path-like or list of path-like
        The study's folder, or several files and folders.
    window : float, default=4.0
        Seconds.
    step : float, optional
        Seconds from one window's start to the next. By default, `window`.
    patients : path-like or int, optional
        Every recording needs a patient. If the folders do not tell, give a CSV file with the
        columns ``file`` and ``patient``. See :func:`sktqwt.io.find_recordings`.
    sfreq : float, optional
        The rate to bring the windows to. By default, the lowest in the study.
    max_per_class : int, optional
        Draw at most this many windows for each patient and class. Only those are read.
    random_state : int or None, default=0
        Seeds that draw.
    normalize : bool, default=False
        Divide out each patient's background, as :func:`~sktqwt.adapters.normalize_baseline` does.
        It comes from up to 400 seizure-free windows, spread evenly over all of the patient's
        recordings, whatever `max_per_class` is. A patient who has none is left out, with a warning.
    reading
        Other arguments of :func:`sktqwt.io.read_raw`.

    Returns
    -------
    epochs : mne.Epochs
        The windows. Their ``metadata`` has the columns ``sktqwt_group``, ``file`` and ``onset``.
    y : ndarray of shape (n_epochs,)
        1 for a seizure, else 0.
    groups : ndarray of shape (n_epochs,)
        The patients.
    """
    study = find_recordings(paths, patients)
    if len(unknown := study["file"][study["patient"].isna()]):
        raise refusal(
            f"Nothing tells whose {abridge(unknown, 3)} is. {PATIENTS_ADVICE}", patients=""
        )
    check_shared_lists(study, reading)
    raws = [projected(open_recording(file, "required", **reading).raw) for file in study["file"]]
    for raw in raws:
        check_reference(raw.annotations, raw)
    names = shared_names([choose_montage(raw.info, every_electrode=False).names for raw in raws])
    lowest = min(raw.info["sfreq"] for raw in raws)
    if (rate := lowest if sfreq is None else check_real("sfreq", sfreq)) > 1.01 * lowest:
        message = (
            f"Some recordings are sampled at {lowest:g} Hz, and their higher bands stay empty."
        )
        warnings.warn(message, stacklevel=2)
    step = window if step is None else step
    grids = [WindowGrid.from_seconds(window, step, raw.info["sfreq"]) for raw in raws]
    table = pd.concat(map(_windows, raws, grids), keys=study.index, names=["recording", None])
    table = table.reset_index("recording").join(study, on="recording").reset_index(drop=True)
    has_seizures, table = table["share"].any(), table[table["share"].isin((0, 1))]
    background = table[table["share"] == 0]
    if normalize and (lacking := set(table["patient"]) - set(background["patient"])):
        warnings.warn(
            f"{abridge(sorted(lacking))} has no seizure-free window to take a background from, and "
            "is left out.",
            stacklevel=2,
        )
        table = table[~table["patient"].isin(lacking)]
    if max_per_class is not None:
        shuffled = table.sample(frac=1, random_state=random_state).groupby(["patient", "share"])
        table = shuffled.head(check_integer("max_per_class", max_per_class)).sort_index()
    if table.empty:
        raise ValueError(f"No recording has a usable window of {window:g} s; use a shorter one.")

    shape = len(table), len(names), round(window * rate)
    check_memory(f"{len(table)} windows", 16 * np.prod(shape, dtype=float), "Set max_per_class.")
    montages = [choose_montage(raw.info, names, every_electrode=False) for raw in raws]

    def read(rows: pd.DataFrame) -> FloatArray:
        return np.concatenate(
            [
                read_windows(raws[k], montages[k], starts.to_numpy(), grids[k].length, shape[2])
                for k, starts in rows.groupby("recording")["start"]
            ]
        )

    data, info = np.empty(shape), mne.create_info(names, rate, "eeg")
    for patient, places in table.groupby("patient").indices.items():
        data[places] = read(table.iloc[places])
        if normalize:
            rows = evenly_spread(np.flatnonzero(background["patient"] == patient))
            gains = normalizing_gains(read(background.iloc[rows]), are_marked=False)
            data[places] = apply_gains(data[places], gains)
    if normalize:
        describe_as(info, f"{NORMALIZED} {WITHOUT_SEIZURES}" if has_seizures else NORMALIZED)
    metadata = table[["patient", "name", "onset"]].set_axis([GROUP_COLUMN, "file", "onset"], axis=1)
    y = table["share"].to_numpy(np.int64)
    return labelled_epochs(data, info, y, metadata), y, table["patient"].to_numpy(str)


def _windows(raw: mne.io.BaseRaw, grid: WindowGrid) -> pd.DataFrame:
    """Those outside BAD_ spans, with the share of each that is seizure."""
    starts, sfreq = grid.starts(raw.n_times), raw.info["sfreq"]
    onsets, seconds = starts / sfreq, grid.length / sfreq
    share = covered_fraction(onsets, seconds, seizure_spans(raw))
    table = pd.DataFrame({"start": starts, "onset": onsets, "share": share})
    return table[~touches(onsets, seconds, bad_spans(raw))]
