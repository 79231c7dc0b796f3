"""The contacts of a study's patients, and their scores against the clinicians' labels."""

from __future__ import annotations

import warnings
from collections import defaultdict
from typing import Any, NamedTuple

import pandas as pd
from scipy import stats

from .._core import PathLike, abridge, check_confidence, quoting
from .._detection._workers import progress
from .._localization._contacts import Contacts
from .._localization._ranking import MARKERS, Evidence, rank
from .._recordings._shafts import contacts_of
from ..exceptions import LabelWarning, ReadingWarning
from ..io import find_recordings, read_raw
from ..io._common._electrodes import LABEL_COLUMNS
from ._arguments import patients_or_files
from ._patient_scores import auc, names_a_file


class ContactScores(NamedTuple):
    """What :func:`score_contacts` returns.

    Attributes
    ----------
    patients : pandas.DataFrame
        For each patient: the ``label`` that was used, the number of labelled ``contacts`` and of
        those ``in_zone``, and each marker's AUC.
    pooled : pandas.DataFrame
        For each marker: the mean ``auc``, its interval from ``low`` to ``high``, and the number of
        ``patients`` who have that marker.
    """

    patients: pd.DataFrame
    pooled: pd.DataFrame


def rank_study(
    paths: Any,
    patients: PathLike | int | None = None,
    *,
    n_jobs: int | None = None,
    verbose: bool = True,
) -> pd.DataFrame:
    """Rank each patient's contacts over all their recordings, beside the clinicians' labels.

    The table is the input of :func:`score_contacts`, and one to train on: take the rates and scores
    as features, and ``patient`` as the groups. A file that cannot be ranked, such as one of scalp
    EEG, is left out with a warning.

    Parameters
    ----------
    paths, patients
        As in :func:`sktqwt.io.find_recordings`.
    n_jobs, verbose
        As in :func:`rank_contacts`.

    Returns
    -------
    pandas.DataFrame
        A row for each ``patient`` and ``channel``, with the columns of :func:`rank_contacts`. Where
        a BIDS ``channels.tsv`` or ``electrodes.tsv`` has the columns ``soz`` or ``resected``, they
        follow as 1, 0, or NaN for no answer.
    """
    study = find_recordings(paths, patients)
    ranked = defaultdict(list)
    files = zip(study["file"], patients_or_files(study), strict=True)
    for file, patient in progress(files, len(study), "file", verbose):
        try:
            evidence = Evidence(Contacts(read_raw(file)), n_jobs, verbose=False, file=file)
            ranked[patient].append(evidence.markers)
        except (ValueError, OSError) as error:
            warning = quoting(ReadingWarning(f"{file} is left out. {error}"), error)
            warnings.warn(warning, stacklevel=2)
    if not ranked:
        raise ValueError(f"None of the {len(study)} recording(s) can be ranked; see the warnings.")
    return study_table(ranked)


def study_table(ranked: dict[str, list[pd.DataFrame]]) -> pd.DataFrame:
    """From the markers of each patient's files."""
    tables = {patient: _patient_table(patient, files) for patient, files in ranked.items()}
    table = pd.concat(tables, names=["patient", "channel"]).reset_index()
    return table[sorted(table, key=LABEL_COLUMNS.__contains__)]


def _patient_table(patient: str, files: list[pd.DataFrame]) -> pd.DataFrame:
    """One patient's ranking, with the labels on which their files agree."""
    spellings: dict[object, str] = {}
    renamed = []
    for markers in files:
        # Two recordings may spell one contact differently, as LH1 and EEG LH1-Ref.
        contacts = contacts_of(markers.index)
        names = {name: spellings.setdefault(own, name) for name, own in contacts.items()}
        renamed.append(markers.rename(names))
    table = rank(pd.concat(renamed))
    for label, means in table.filter(LABEL_COLUMNS).items():
        if len(disputed := table.index[means.between(0, 1, "neither")]):
            warnings.warn(
                f"The files of {patient} disagree on {abridge(disputed)}, so these get no label "
                f"in the column {label}.",
                LabelWarning,
                stacklevel=4,
            )
            table.loc[disputed, label] = None
    return table


def score_contacts(
    table: pd.DataFrame,
    label: str | None = None,
    *,
    markers: list[str] | None = None,
    confidence: float = 0.95,
) -> ContactScores:
    """Measure how well each marker puts a patient's labelled contacts above their others.

    Each patient gets an AUC, since contacts of different patients are not compared. A patient who
    lacks contacts in the zone or outside it has none. A contact without a marker, such as one that
    no seizure was recorded on, is passed over for that marker.

    Parameters
    ----------
    table : pandas.DataFrame
        From :func:`rank_study`, or any with a row for each contact and a column ``patient``.
    label : str, optional
        The column that is true or 1 in the zone, and NaN where that is not known. By default
        ``soz``, or ``resected`` for a patient who has no ``soz``.
    markers : list of str, optional
        The columns to score, in which higher is likelier. By default, sktqwt's rates and scores.
    confidence : float, default=0.95
        The level of Student's interval over patients. It is NaN unless the patients' AUCs differ,
        and if a file stands in for an unknown patient.

    Returns
    -------
    ContactScores
        By patient, and pooled.

    Examples
    --------
    >>> import pandas as pd
    >>> from sktqwt.clinical import score_contacts
    >>> table = pd.DataFrame({"patient": "a", "score": [0.9, 0.5, 0.4], "soz": [1, 0, 1]})
    >>> float(score_contacts(table).pooled.loc["score", "auc"])
    0.5
    """
    check_confidence(confidence)
    labels = [label] if label else list(table.filter(LABEL_COLUMNS)) or ["soz"]
    markers = markers or list(table.filter(MARKERS)) or ["score"]
    if missing := [name for name in ("patient", *labels, *markers) if name not in table]:
        raise ValueError(
            f"The table has no column {abridge(missing)}. The labels come from the columns soz or "
            "resected of each recording's channels.tsv, and label= names another column."
        )
    rows = {}
    for patient, own in table.groupby("patient", sort=False):
        name = own[labels].notna().any().idxmax()  # the first that has an answer, if any has
        if not (truth := own[name].dropna()).isin([0, 1]).all():
            raise ValueError(f"The column {name} must hold only 1, 0, True, False or NaN.")
        if truth.nunique() == 1:
            message = f"{patient} has no AUC: {name} needs a yes and a no, and a blank is neither."
            warnings.warn(message, LabelWarning, stacklevel=2)
        counts = {"label": name, "contacts": len(truth), "in_zone": int(truth.sum())}
        rows[patient] = counts | {marker: auc(own[name], own[marker]) for marker in markers}
    patients = pd.DataFrame.from_dict(rows, orient="index").rename_axis("patient")
    aucs = patients[markers]
    mean, count, error = aucs.mean(), aucs.count(), aucs.sem()
    has_interval = (error > 0) & (not any(map(names_a_file, rows)))
    low, high = stats.t.interval(confidence, count - 1, mean, error.where(has_interval))
    pooled = pd.DataFrame({"auc": mean, "low": low, "high": high}).clip(0, 1)
    return ContactScores(patients, pooled.assign(patients=count))
