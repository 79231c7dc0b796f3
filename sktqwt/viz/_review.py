"""The page on which detections are reviewed."""

from __future__ import annotations

from collections import Counter
from pathlib import PurePath
from typing import Any

import mne
import numpy as np
import pandas as pd
import xxhash

from .._core import JsonObject
from .._detection import RecordingScorer
from .._localization._onsets import locate_onsets
from .._recordings import (
    DAY,
    OF_A_SEIZURE,
    Identity,
    as_spans,
    depth_contacts,
    events_of,
    find_seizures,
    first_sample_date,
    left_out,
    meaning_of,
    pauses_of,
)
from ..clinical import SeizureDetector
from ..clinical._findings import Findings
from ..io._seizure_lists._events_file import PARTLY_REVIEWED, events_template
from ..io._seizure_lists._review_file import REVIEW_SUFFIX, ReviewFile
from ..io._seizure_lists._sidecars import REVIEWED
from ..io._study._references import events_name
from ._review_eeg import PageSignals, pack_bands, pack_probability
from ._templates import clock, render


def make_review_page(
    raw: mne.io.BaseRaw,
    detector: SeizureDetector,
    scores: pd.DataFrame | None = None,
    events: mne.Annotations | None = None,
    *,
    name: str = "recording",
    model: str = "a SeizureDetector",
    not_read: dict[str, str] | None = None,
    accounts: dict[str, Any] | None = None,
    with_annotations: bool = False,
) -> str:
    """Make one offline HTML page to judge and export detections; see :doc:`/guides/review`.

    It holds all the EEG of a short recording, and else that around each event, reference seizure
    and near miss. Of the file's header, only the channel names and the time of day go into it.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording. Its seizure annotations are shown as the reference.
    detector : SeizureDetector
        The fitted detector.
    scores : pandas.DataFrame, optional
        Its :meth:`~sktqwt.SeizureDetector.score_windows`, if they are at hand.
    events : mne.Annotations, optional
        Its :meth:`~sktqwt.SeizureDetector.predict`, likewise.
    name : str, default="recording"
        The recording's file name, for the title and the exported file.
    model : str, default="a SeizureDetector"
        What to call the detector.
    not_read : dict, optional
        Channels of the file that `raw` lacks, each with the reason, to list as left out.
    accounts : dict, optional
        Those of :func:`sktqwt.io.inspect_recording`. The page gives their counts, and no label.
    with_annotations : bool, default=False
        Show the recording's other annotations too. A technician's notes can name people, so by
        default they stay out of a page that may be sent on.

    Returns
    -------
    str
        The page. Save it as UTF-8.

    Examples
    --------
    >>> from sktqwt import SeizureDetector
    >>> from sktqwt.datasets import make_raw
    >>> from sktqwt.viz import make_review_page
    >>> page = make_review_page(make_raw(120, [(70, 30)]), SeizureDetector.pretrained())
    >>> "Event 1 at 0:01:" in page
    True
    """
    if scores is None:
        scores = detector.score_windows(raw)
    if events is None:
        events = detector.predict(raw, scores)
    scorer = RecordingScorer(detector, raw.info)
    return render_review(
        raw,
        Findings.of(detector, raw, scores, events),
        PageSignals(raw),
        name=name,
        model=model,
        left_out=left_out(raw.info, scorer.windower.montage, not_read or {}),
        accounts=accounts or {},
        alerts=filter(None, [scorer.scope_message(raw)]),
        with_annotations=with_annotations,
    )


def render_review(
    raw: mne.io.BaseRaw,
    findings: Findings,
    signals: PageSignals,
    *,
    name: str,
    with_annotations: bool,
    server: JsonObject | None = None,
    **texts: Any,
) -> str:
    """The one page, offline or served. `server` is what a served page needs to know besides."""
    marks = events_of(raw)
    found = findings.events
    reference = find_seizures(marks).seizures
    near = findings.near_misses(as_spans(found + reference))
    notes = [mark[:3] for mark in marks if meaning_of(mark.label) not in OF_A_SEIZURE]
    identity = Identity.of(raw)
    date = first_sample_date(raw)
    unusable = findings.unusable()
    onsets = locate_onsets(raw, found) if found and not depth_contacts(raw.info) else []
    sides = {onset.seizure: onset.side for onset in onsets}
    items = [
        {
            "kind": kind,
            "title": f"{title} {number} at {clock(event.start)}",
            "start": round(event.start, 3),
            "stop": round(event.stop, 3),
            "label": event.label if kind == "reference" else "",
            "peak": findings.peak(event.start, event.stop),
            "leaders": event.channels if kind == "event" else (),
            "side": sides.get(event),
        }
        for kind, title, events in (
            ("event", "Event", found),
            ("reference", "Reference seizure", reference),
            ("near", "Near miss", near),
        )
        for number, event in enumerate(events, start=1)
    ]
    data = {
        "server": server,
        # The browser keeps an offline review under this key, whichever detector made the page.
        "key": xxhash.xxh3_64_hexdigest(ascii(identity if identity.digests else name).encode()),
        "duration": identity.duration,
        # Midnight to the second is what anonymising leaves.
        "startOfDay": (date and date.timestamp() % DAY) or None,
        "pauses": pauses_of(raw),
        "items": items,
        "annotations": notes if with_annotations else [],
        "threshold": findings.rule and findings.rule.threshold,
        "unusable": unusable.round(3).tolist(),
        "probability": None if findings.scores is None else pack_probability(findings.scores),
        "bands": None if server else pack_bands(raw),
        "eeg": signals.served() if server else signals.packed(as_spans(found + reference + near)),
        "exports": _exports(name, identity),
    }
    return render(
        "review.html",
        name=name,
        data=data,
        counts=Counter(item["kind"] for item in items),
        n_hidden_annotations=0 if with_annotations else len(notes),
        unusable_seconds=np.diff(unusable).sum(),
        sfreq=raw.info["sfreq"],
        is_served=bool(server),
        **texts,
    )


def _exports(name: str, identity: Identity) -> JsonObject:
    """Downloads name the folder too, unless it is BIDS's: patients' files often share a name."""
    events = events_name(name)
    path = PurePath(name)
    folder = events.parent.name
    prefix = f"{folder}_" if folder and not events.name.startswith("sub-") else ""
    stem = prefix + events.name.removesuffix("_events.tsv")
    is_within_study = not path.anchor and ".." not in path.parts
    return {
        "wholeName": stem + REVIEWED,
        "partialName": stem + PARTLY_REVIEWED,
        "lines": events_template(identity.duration),
        "reviewName": prefix + path.name + REVIEW_SUFFIX,
        "review": ReviewFile(name if is_within_study else path.name, identity).as_dict(),
    }
