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

_HEADER = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration"
# szcore-evaluation discards a file whose length, cut to whole seconds, is not that of its
# reference, and references have two decimals.
_LENGTH = "{:.2f}"
# szcore-evaluation reads columns by name, and so accepts more of them.
_MARK_COLUMN, _MARK = "detector", "sktqwt"
TRAINED_MARK = f"{_MARK}, trained on this patient"
UNSCORED_COLUMN = "sktqwt_unscored"  # only if some time was not scored; that time has no row
REVIEW_COLUMN = "sktqwt_review"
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
    text = events_text(annotations, duration, scores)
    if has_cell(text, REVIEW_COLUMN) and str(path).endswith("events.tsv"):
        raise ValueError(
            f"Some of the time is unreviewed or unsure, and SzCORE's tools would take that for "
            f"background in {path}. Review all of it, or end the name in {PARTLY_REVIEWED}."
        )
    kind = "file of detections" if is_from_detector(text) else "reference"
    raw = resolve_duration(duration)[0]
    sources = [] if raw is None else list(filter(None, raw.filenames))
    Output(path, kind, overwrite, sources).write_text(text)


def events_text(
    annotations: mne.Annotations,
    duration: float | mne.io.BaseRaw,
    scores: pd.DataFrame | None,
    *,
    was_trained_on: bool = False,
) -> str:
    raw, seconds = resolve_duration(duration)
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
    rows: list[tuple[object, ...]] = []
    for start, stop, _, channels in (events := detected_seizures(annotations, raw)):
        confidence = None if scores is None else mean_probability(scores, start, stop)
        names = as_cell(",".join(re.sub(r'[\s,"]', " ", name) for name in channels))
        # A detector names no channel if none leads its event.
        names = names or ("all" if is_detected else "n/a")
        rows.append((start, stop - start, "sz", confidence, names))
    began = None if raw is None else first_sample_date(raw)
    length = _LENGTH.format(seconds)
    shared = {"dateTime": began and f"{began:%Y-%m-%d %H:%M:%S}", "recordingDuration": length}
    if is_detected:
        shared[_MARK_COLUMN] = TRAINED_MARK if was_trained_on else _MARK
    lost = unscored_time(annotations, raw)
    if scores is not None:
        lost = np.vstack([lost, _detection.unscored_spans(scores)])
    if len(lost := subtract_spans(lost.clip(0, seconds), events)):
        shared[UNSCORED_COLUMN] = np.diff(lost).sum()
        quiet = gaps_between([*lost, *events], seconds)
        rows += [(start, stop - start, "bckg", None, None) for start, stop in quiet]
    elif not rows:
        rows = [(0.0, length, "bckg", None, None)]
    table = pd.DataFrame(rows, columns=["onset", "duration", "eventType", "confidence", "channels"])
    table = table.sort_values("onset", kind="stable").assign(**shared)
    return table.to_csv(
        sep="\t", na_rep="n/a", float_format="%.3f", index=False, lineterminator="\n"
    )


def events_template(seconds: float) -> dict[str, str]:
    """The lines of a review's events file, from which the page also puts its download together."""
    header = f"{_HEADER}\t{REVIEW_COLUMN}\tnote\n"
    row = (
        "{onset}\t{duration}\t{type}\tn/a\tn/a\tn/a\t"
        + _LENGTH.format(seconds)
        + "\t{verdict}\t{note}\n"
    )
    none = row.format(onset="0.000", duration="0.000", type="bckg", verdict="n/a", note="n/a")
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


def has_cell(text: str, word: str) -> bool:
    """Whether a table has this cell, also after a spreadsheet or a script has saved it."""
    spellings = word.replace("_", "[ _.-]?")
    return bool(re.search(rf'(?im)(^|[\t,;|"]) *{spellings} *($|[\t,;|"])', text))


def _type_of(mark: Mark) -> str:
    """The most specific of SzCORE's codes that the label begins with."""
    if mark.verdict not in SEIZURE_VERDICTS:
        return "bckg"
    code = re.match(_SEIZURE_CODE, mark.label.replace("-", "_"))
    return code[0] if code else "sz"


def is_from_detector(text: str) -> bool:
    """Files without the mark are told by their format."""
    if (has_cell(text, _MARK_COLUMN) and has_cell(text, _MARK)) or has_cell(text, UNSCORED_COLUMN):
        return True
    header, *rows = text.splitlines() or [""]
    has_format = header == _HEADER and all(map(_DETECTED_ROW.match, rows))
    return has_format and not all(map(_CERTAIN_ROW.search, rows))


def mean_probability(scores: pd.DataFrame, start: float, stop: float) -> float:
    centres = scores["onset"] + scores["duration"] / 2
    return float(scores["probability"][centres.between(start, stop)].mean())
