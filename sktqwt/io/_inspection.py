"""How a recording, a seizure list or a study is understood."""

import json
from pathlib import Path
from typing import Any

from .._core import PathLike, collect_warnings
from .._recordings import (
    EEG_ROLES,
    OF_A_SEIZURE,
    Event,
    choose_montage,
    events_of,
    find_seizures,
    first_sample_date,
    is_pause_length,
    meaning_of,
    names_with,
)
from ._common._recording import Recording
from ._readers import open_recording
from ._seizure_lists._alignment import Aligned, account_as_written
from ._seizure_lists._matching import read_list
from ._seizure_lists._options import ListOptions
from ._seizure_lists._read_seizures import read_listed
from ._seizure_lists._sources import check_shared_lists
from ._study._patients import PatientsOption
from ._study._search import search_study

Description = dict[str, Any]  # as from `inspect_recording` and its like, or a part of that


def inspect_recording(
    path: PathLike,
    sfreq: float | None = None,
    *,
    annotations: Any = None,
    seizure_labels: Any = None,
    **options: Any,
) -> dict[str, Any]:
    """Tell how :func:`read_raw` understands a file, to check its guesses.

    Parameters
    ----------
    path, sfreq, annotations, seizure_labels, options
        As in :func:`read_raw`; the options are its other arguments.

    Returns
    -------
    dict
        Plain values, fit for JSON: ``file``, ``sfreq``, ``duration`` in seconds, ``start``,
        ``segments`` (their number, for a table of them), ``pauses`` (``at``, ``duration``),
        ``channels`` (``name``, ``role``, ``used``, ``unit``, ``sfreq``), the detector's
        ``montage``, ``seizures`` (``onset``, ``duration``, ``label``), ``seizure_source``,
        ``other_labels``, the ``schema`` of any tables as the arguments that would give it, and
        ``warnings``, which are listed here and not raised.

        ``accounts`` has one for the ``channels`` and the ``marks`` and, if a list is read, for its
        ``rows`` and ``columns``; see :ref:`accounts`.
    """
    found = describe_recording(
        path, sfreq=sfreq, annotations=annotations, seizure_labels=seizure_labels, **options
    )
    return _plain(found)


def inspect_seizure_list(
    path: PathLike, record: PathLike | None = None, **options: Any
) -> dict[str, Any]:
    """Tell what becomes of each row and column of a seizure list.

    Parameters
    ----------
    path, record, options
        As in :func:`read_seizures`; the options are its other arguments. Without `record`, the
        rows of all recordings are accounted for, and their times are not placed.

    Returns
    -------
    dict
        Plain values, fit for JSON: ``file``; the ``recordings`` that it names; with `record`, its
        ``seizures``; its ``schema``, as the arguments that would give it; the ``accounts`` of its
        ``rows`` and ``columns`` (see :ref:`accounts`); and ``warnings``, which are listed here and
        not raised.
    """
    return _plain(describe_list(path, record, **options))


def inspect_study(
    paths: Any, patients: PathLike | int | None = None, **options: Any
) -> dict[str, Any]:
    """Tell what becomes of each file of a study, and how each recording is understood.

    Parameters
    ----------
    paths, patients
        As in :func:`find_recordings`.
    options
        Other arguments of :func:`read_raw`.

    Returns
    -------
    dict
        Plain values, fit for JSON: the ``patients``; the ``accounts`` of the ``files`` (see
        :ref:`accounts`); ``warnings`` about the whole, which are listed here and not raised; and
        ``recordings``. Each of those has its ``name`` and ``patient``, and either what
        :func:`inspect_recording` gives or an ``error``.
    """
    return _plain(describe_study(paths, patients, **options))


def describe_recording(path: PathLike, **reading: Any) -> Description:
    """`inspect_recording`, with warnings that still carry their options."""
    with collect_warnings() as said:
        recording = open_recording(path, "optional", **reading)
    raw = recording.raw
    roles = recording.channels.roles
    sfreq = raw.info["sfreq"]
    events = events_of(raw)
    date = first_sample_date(raw)
    unused = {event.label for event in events if meaning_of(event.label) not in OF_A_SEIZURE}
    return {
        "file": recording.file,
        "sfreq": sfreq,
        "duration": raw.duration,
        "start": date and f"{date:%Y-%m-%d %H:%M:%S}",
        "segments": recording.segment_labels and len(recording.segment_labels),
        "pauses": [{"at": at, "duration": length} for at, length in recording.pauses],
        "channels": [
            {
                "name": name,
                "role": role,
                "used": role in EEG_ROLES,
                "unit": recording.units.get(name),
                "sfreq": recording.rates.get(name, sfreq),
            }
            for name, role in roles.items()
        ],
        "montage": choose_montage(raw.info).names if names_with(roles, *EEG_ROLES) else [],
        "seizures": _seizures(find_seizures(events).seizures),
        "seizure_source": recording.accounts.get("rows", recording.accounts["marks"]).source,
        "other_labels": sorted(label for label in unused if not is_pause_length(label)),
    } | _how_it_was_read(recording, said)


def describe_list(path: PathLike, record: PathLike | None, **reading: Any) -> Description:
    listings = read_list(path, ListOptions.of(reading)).listings
    found: Description = {"file": Path(path), "recordings": list(filter(None, listings))}
    with collect_warnings() as said:
        if record is None:
            listed = account_as_written(list(listings.values()))
        else:
            listed = read_listed(path, record, **reading)
            found["seizures"] = _seizures(listed.seizures)
    return found | _how_it_was_read(listed, said)


def describe_study(paths: Any, patients: PatientsOption, **reading: Any) -> Description:
    with collect_warnings() as said:
        study = search_study(paths, patients)
        check_shared_lists(study.reported(), reading)
    recordings = []
    for file, name, patient in study.table.itertuples(index=False):
        try:
            found = describe_recording(file, **reading)
        except (ValueError, OSError, MemoryError) as error:
            found = {"file": file, "error": error, "warnings": []}
        recordings.append({"name": name, "patient": patient} | found)
    return {
        "patients": sorted(set(filter(None, study.table["patient"]))),
        "recordings": recordings,
        "accounts": {"files": study.files.as_dict()},
        "warnings": said,
    }


def _how_it_was_read(source: Recording | Aligned, said: list[Warning]) -> Description:
    return {
        "schema": {name: value for name, value in source.schema.items() if value},
        "accounts": {name: account.as_dict() for name, account in source.accounts.items()},
        "warnings": said,
    }


def _plain(found: Description) -> Description:
    """With paths, errors and warnings as their texts."""
    return json.loads(json.dumps(found, default=str))


def _seizures(events: list[Event]) -> list[Description]:
    return [{"onset": e.start, "duration": e.stop - e.start, "label": e.label} for e in events]
