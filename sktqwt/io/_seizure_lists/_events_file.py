"""SzCORE's ``events.tsv``, as the detector and the review page write it."""

from __future__ import annotations

import re

import mne
import numpy as np
import pandas as pd

from ... import _detection
from ..._core import Output, PathLike, as_cell
from ..._recordings import (
    LONGEST_MARK,
    SEIZURE_VERDICTS,
    Decisions,
    Mark,
    are_detections,
    as_spans,
    detected_seizures,
    edited_decisions,
    first_sample_date,
    gaps_between,
    resolve_duration,
    subtract_spans,
    to_events,
    to_spans,
    unreviewed_spans,
    unscored_time,
    warn_about_labels,
)

_HEADER = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"
# szcore-evaluation reads columns by name, and so accepts one more.
_MARK_COLUMN, _MARK = "detector", "sktqwt"
TRAINED_MARK = f"{_MARK}, trained on this patient"
_UNSCORED_COLUMN = "sktqwt_unscored"  # only if some time was not scored; that time has no row
_REVIEW_COLUMN = "sktqwt_review"
_CELL = r'(?im)(^|[\t,;|"]) *{} *($|[\t,;|"])'
_MARKED = [re.compile(_CELL.format(word)) for word in (_MARK_COLUMN, _MARK)]
_REVIEW_CELL, _UNSCORED_CELL = (
    re.compile(_CELL.format(name.replace("_", "[ _.-]?")))
    for name in (_REVIEW_COLUMN, _UNSCORED_COLUMN)
)
_DETECTED_ROW = re.compile(r"\d+\.\d{3}\t[\d.]+\tsz\t\d\.\d{3}\t")
_CERTAIN_ROW = re.compile(r"\t1\.000\t(all|n/a)\t")  # as people mark their own seizures
PARTLY_REVIEWED = "_partly_reviewed.tsv"
# SzCORE's types of seizure. Its reader fails on any other.
_MOTOR = "_m(_(automatisms|atonic|clonic|spasms|hyperkinetic|myoclonic|tonic))?"
_FOCAL = f"{_MOTOR}|_nm(_(autonomic|behavior|cognitive|emotional|sensory))?|_um"
_GENERAL = (
    "_m(_(tonicClonic|clonic|tonic|myoTC|myoAtonic|atonic|spasms))?"
    "|_nm(_(typical|atypical|myoclonic|eyelidMyio))?"
)
_UNKNOWN = "_m(_(tonicClonic|spasms))?|_nm(_behavior)?"
_SEIZURE_CODE = (
    f"^sz(_foc(_i?a({_FOCAL})?|_ua({_FOCAL})|_f2b)?|_gen({_GENERAL})?|_uo({_UNKNOWN})?)?(?=_|$)"
)


def write_events(
    path: PathLike,
    annotations: mne.Annotations,
    duration: float | mne.io.BaseRaw,
    scores: pd.DataFrame | None = None,
    *,
    overwrite: bool = False,
) -> None:
    """Write seizures as an SzCORE ``events.tsv``.

    Each is a row of type ``sz``. A recording without any gets one ``bckg`` row. If the
    annotations say that some time was not reviewed, the file is that of a
    :doc:`review </guides/review>`, and its name must not end in ``events.tsv``. A model's events
    get a column ``detector``, so that the file is never taken for a reference. Time that the model
    could not score gets no row, and the background around it does; see :doc:`/reference/events`.

    Parameters
    ----------
    path : path-like
        The file, which is written whole or not at all.
    annotations : mne.Annotations
        Only the seizures are written; see :doc:`/reference/seizure_lists`. Their ``ch_names`` fill
        the ``channels`` column. An event without any gets ``all`` if it is a model's.
    duration : float or mne.io.Raw
        Length of the recording in seconds, or the recording itself, which also gives the
        date and makes times count from its first sample.
    scores : pandas.DataFrame, optional
        Window scores. An event's confidence is then its mean probability, and the events count as a
        model's whatever their label.
    overwrite : bool, default=False
        Replace any file that is there. By default, only an unedited one that you wrote with sktqwt
        is, and a model's events never replace a person's.
    """
    text, raw = events_text(annotations, duration, scores), resolve_duration(duration)[0]
    if is_from_review(text) and str(path).endswith("events.tsv"):
        raise ValueError(
            f"Some of the time is unreviewed or unsure, and SzCORE's tools would take that for "
            f"background in {path}. Review all of it, or end the name in {PARTLY_REVIEWED}."
        )
    kind = (
        "file of detections" if scores is not None or are_detections(annotations) else "reference"
    )
    sources = [] if raw is None else [file for file in raw.filenames if file]
    Output(path, kind, overwrite, sources).write_text(text)


def events_text(
    annotations: mne.Annotations,
    duration: float | mne.io.BaseRaw,
    scores: pd.DataFrame | None,
    *,
    was_trained_on: bool = False,
) -> str:
    raw, seconds = resolve_duration(duration)
    began = None if raw is None else first_sample_date(raw)
    date = began.strftime("%Y-%m-%d %H:%M:%S") if began else "n/a"
    warn_about_labels(annotations, raw)
    if are_detections(annotations) and len(to_spans(annotations, raw)):
        raise ValueError(
            "These annotations hold a person's seizures and a model's events, and one file cannot "
            "tell them apart. Write each kind to a file of its own."
        )
    is_detected = scores is not None or are_detections(annotations)
    # A seizure without an end is written as it is, and so leaves the same doubt when it is read.
    has_end = annotations.duration > LONGEST_MARK
    if not is_detected and len(unreviewed_spans(annotations[has_end], raw)):
        return review_text(edited_decisions(to_events(annotations, raw), seconds), seconds)
    rows, events = [], detected_seizures(annotations, raw)
    for start, stop, _, channels in events:
        confidence = np.nan if scores is None else mean_probability(scores, start, stop)
        shown = "n/a" if np.isnan(confidence) else f"{confidence:.3f}"
        times = f"{start:.3f}", f"{stop - start:.3f}"
        # A detector names no channel if none leads its event.
        names = _channel_list(channels) or ("all" if is_detected else "n/a")
        rows.append(_row(seconds, *times, "sz", shown, names, date))
    added = {_MARK_COLUMN: TRAINED_MARK if was_trained_on else _MARK} if is_detected else {}
    lost = unscored_time(annotations, raw)
    if scores is not None:
        lost = np.vstack([lost, _detection.unscored_spans(scores)])
    if len(lost := subtract_spans(lost.clip(0, seconds), spans := as_spans(events))):
        added[_UNSCORED_COLUMN] = f"{np.diff(lost).sum():.3f}"
        quiet = gaps_between(np.vstack([lost, spans]), seconds)
        rows += [_row(seconds, f"{a:.3f}", f"{b - a:.3f}", "bckg", date=date) for a, b in quiet]
        rows.sort(key=lambda row: float(row.partition("\t")[0]))
    elif not rows:
        rows = [_row(seconds, "0.000", None, "bckg", date=date)]
    lines = [[_HEADER[:-1], *added], *([row[:-1], *added.values()] for row in rows)]
    return "".join("\t".join(cells) + "\n" for cells in lines)


def events_template(seconds: float) -> dict[str, str]:
    """The lines of a review's events file, from which the page also puts its download together."""
    row = _row(seconds, "{onset}", "{duration}", "{type}")[:-1] + "\t{verdict}\t{note}\n"
    none = row.format(onset="0.000", duration="0.000", type="bckg", verdict="n/a", note="n/a")
    header = f"{_HEADER[:-1]}\t{_REVIEW_COLUMN}\tnote\n"
    return {"header": header, "row": row, "none": none, "code": _SEIZURE_CODE}


def review_text(decisions: Decisions, seconds: float) -> str:
    """SzCORE has no type for time that is neither seizure nor background, so that gets no row."""
    lines = events_template(seconds)
    rows = [
        lines["row"].format(
            onset=f"{mark.start:.3f}",
            duration=f"{mark.stop - mark.start:.3f}",
            type=_type_of(mark),
            verdict=mark.verdict,
            note=as_cell(re.sub(r'[\0- "]+', " ", mark.note).strip(" ")) or "n/a",
        )
        for mark in decisions.labelled()
    ]
    return lines["header"] + ("".join(rows) or lines["none"])


def is_from_review(text: str) -> bool:
    """Also after a spreadsheet or a script has saved it."""
    return _REVIEW_CELL.search(text) is not None


def is_partly_scored(text: str) -> bool:
    return _UNSCORED_CELL.search(text) is not None


def _type_of(mark: Mark) -> str:
    """The most specific of SzCORE's codes that the label begins with."""
    if mark.verdict not in SEIZURE_VERDICTS:
        return "bckg"
    code = re.match(_SEIZURE_CODE, mark.label.replace("-", "_"))
    return code[0] if code else "sz"


def is_from_detector(text: str) -> bool:
    """Also after a spreadsheet has saved it. Files without the mark are told by their format."""
    if all(cell.search(text) for cell in _MARKED) or is_partly_scored(text):
        return True
    header, *rows = text.splitlines() or [""]
    has_format = header == _HEADER[:-1] and all(map(_DETECTED_ROW.match, rows))
    return has_format and not all(map(_CERTAIN_ROW.search, rows))


def _row(
    seconds: float,
    onset: str,
    duration: str | None,
    kind: str,
    confidence: str = "n/a",
    channels: str = "n/a",
    date: str = "n/a",
) -> str:
    # szcore-evaluation discards a file whose length, cut to whole seconds, is not that of its
    # reference, and references have two decimals.
    length = f"{seconds:.2f}"
    return "\t".join((onset, duration or length, kind, confidence, channels, date, length)) + "\n"


def mean_probability(scores: pd.DataFrame, start: float, stop: float) -> float:
    centres = scores["onset"] + scores["duration"] / 2
    return float(scores["probability"][centres.between(start, stop)].mean())


def _channel_list(names: tuple[str, ...]) -> str:
    """One cell, whatever the names hold."""
    return as_cell(",".join(re.sub(r'[\s,"]', " ", name) for name in names))
