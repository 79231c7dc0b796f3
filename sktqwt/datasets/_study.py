"""A folder of recordings as labelled windows."""

from __future__ import annotations

import warnings
from itertools import repeat
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._core import (
    GROUP_COLUMN,
    NORMALIZED,
    OTHER_LABELS,
    WITHOUT_SEIZURES,
    AnyArray,
    FloatArray,
    PathLike,
    abridge,
    attach_groups,
    check_integer,
    check_memory,
    check_real,
    refusal,
)
from .._recordings import (
    WindowGrid,
    can_be_a_class,
    choose_montage,
    describe_as,
    projected,
    read_windows,
    shared_names,
    windows_by_class,
)
from ..adapters._background import apply_gains, evenly_spread, normalizing_gains
from ..adapters._windows import SEIZURE_CLASSES, labelled_epochs
from ..exceptions import ReadingWarning
from ..io._readers import open_recording
from ..io._seizure_lists._sources import check_shared_lists
from ..io._study._labels import label_recordings
from ..io._study._search import PATIENTS_ADVICE, search_study


def load_study(
    paths: Any,
    window: float = 4.0,
    step: float | None = None,
    *,
    labels: Any = None,
    patients: PathLike | int | None = None,
    sfreq: float | None = None,
    max_per_class: int | None = None,
    random_state: int | None = 0,
    normalize: bool = False,
    **reading: Any,
) -> tuple[mne.EpochsArray, AnyArray, AnyArray]:
    """Cut a study into labelled windows; by default, those wholly in or wholly out of a seizure.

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
    labels : str, path-like, DataFrame, dict or list of str, optional
        Classes or numbers, in place of the seizures; see :ref:`study-labels`. For each person or
        recording, give the name of a column of ``participants.tsv``; a table with the columns
        ``patient`` (or ``file``) and ``label``; or a dict. Whoever has no label is left out, with a
        warning. With ``"annotations"``, a window gets the name of the one annotation that it lies
        in, such as a sleep stage. A list names the annotations that count.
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
        With `labels` it comes from all labelled windows, and removes most of what tells people
        apart.
    reading
        Other arguments of :func:`sktqwt.io.read_raw`.

    Returns
    -------
    epochs : mne.Epochs
        The windows. Their ``metadata`` has the columns ``sktqwt_group``, ``file`` and ``onset``.
    y : ndarray of shape (n_epochs,)
        The labels; by default 1 for a seizure, else 0. Like `epochs`, it tells the functions of
        :mod:`sktqwt.evaluation` whose each window is.
    groups : ndarray of shape (n_epochs,)
        The patients.
    """
    study = _labelled_recordings(paths, patients, labels, reading.get("decimal"))
    check_shared_lists(study, reading)
    seizures: Any = "required" if labels is None else "optional"
    raws = [projected(open_recording(file, seizures, **reading).raw) for file in study["file"]]
    names = shared_names([choose_montage(raw.info, every_electrode=False).names for raw in raws])
    lowest = min(raw.info["sfreq"] for raw in raws)
    if (rate := lowest if sfreq is None else check_real("sfreq", sfreq)) > 1.01 * lowest:
        message = (
            f"Some recordings are sampled at {lowest:g} Hz, and their higher bands stay empty."
        )
        warnings.warn(message, stacklevel=2)
    if step is None:
        step = window
    grids = [WindowGrid.from_seconds(window, step, raw.info["sfreq"]) for raw in raws]
    counted = _classes_of(raws, labels) if _are_annotations(labels) else None
    parts = map(windows_by_class, raws, grids, study["label"], repeat(counted))
    table = pd.concat(parts, keys=study.index, names=["recording"]).reset_index("recording")
    table = table.join(study[["name", "patient"]], on="recording").reset_index(drop=True)
    background = table[table["label"] == 0] if labels is None else table
    mark = f"{NORMALIZED} {WITHOUT_SEIZURES}" if len(background) < len(table) else NORMALIZED
    if 0 < len(unused := study["name"].drop(table["recording"])) < len(study):
        warnings.warn(
            f"{abridge(unused, 20)} has no usable window of {window:g} s with a label, and is "
            "left out.",
            ReadingWarning,
            stacklevel=2,
        )
    if normalize and (lacking := set(table["patient"]) - set(background["patient"])):
        warnings.warn(
            f"{abridge(sorted(lacking))} has no seizure-free window to take a background from, and "
            "is left out.",
            stacklevel=2,
        )
        table = table[~table["patient"].isin(lacking)]
    if max_per_class is not None:
        shuffled = table.sample(frac=1, random_state=random_state).groupby(["patient", "label"])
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

    data = np.empty(shape)
    info = mne.create_info(names, rate, "eeg")
    for patient, places in table.groupby("patient").indices.items():
        data[places] = read(table.iloc[places])
        if normalize:
            rows = evenly_spread(np.flatnonzero(background["patient"] == patient))
            gains = normalizing_gains(read(background.iloc[rows]), are_marked=False)
            data[places] = apply_gains(data[places], gains)
            describe_as(info, mark)
    metadata = table[["patient", "name", "onset"]].set_axis([GROUP_COLUMN, "file", "onset"], axis=1)
    y = np.array(table["label"].tolist())
    groups = table["patient"].to_numpy(str)
    classes = SEIZURE_CLASSES
    codes = y
    if labels is not None:
        describe_as(info, OTHER_LABELS)
        classes, codes = np.unique(y, return_inverse=True)
    return labelled_epochs(data, info, codes, metadata, classes), attach_groups(y, groups), groups


def _are_annotations(labels: Any) -> bool:
    return isinstance(labels, list | tuple) or (isinstance(labels, str) and labels == "annotations")


def _labelled_recordings(
    paths: Any, patients: PathLike | int | None, labels: Any, decimal: str | None
) -> pd.DataFrame:
    """As from `find_recordings`, with each recording's `label`, or None."""
    found = search_study(paths, patients)
    if labels is None or _are_annotations(labels):
        study = found.reported().assign(label=None)
    else:
        study = label_recordings(found, labels, decimal, are_patients_given=patients is not None)
    if len(study) == 1:
        study["patient"] = study["patient"].fillna(study["name"])
    if len(unknown := study["file"][study["patient"].isna()]):
        raise refusal(
            f"Nothing tells whose {abridge(unknown, 3)} is. {PATIENTS_ADVICE}", patients=""
        )
    return study.reset_index(drop=True)


def _classes_of(raws: list[mne.io.BaseRaw], labels: Any) -> set[str]:
    """The names of the annotations that count."""
    found = {
        str(mark["description"]) for raw in raws for mark in raw.annotations if mark["duration"]
    }
    classes = set(filter(can_be_a_class, found) if isinstance(labels, str) else map(str, labels))
    if not classes or classes - found:
        raise ValueError(
            f"labels={labels!r:.80} must name annotations that have a duration, and of those the "
            f"study has {abridge(sorted(found), 20) or 'none'}. In an events file, call their "
            "column trial_type. For labels of people, give a dict."
        )
    return classes
