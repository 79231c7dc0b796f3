"""The page on which detections are reviewed."""

from __future__ import annotations

import json
from typing import Any

import mne
import numpy as np
import pandas as pd
import xxhash

from .._core import FloatArray
from .._detection import RecordingScorer, event_rule
from .._recordings import (
    DAY,
    Event,
    Montage,
    as_spans,
    chain_of,
    depth_contacts,
    find_seizures,
    first_sample_date,
    left_out,
    merge_spans,
    numbered,
    pauses_of,
    seconds_in,
    to_events,
    touches,
)
from ..clinical import SeizureDetector
from ..io import _REVIEWED, _events_name, _events_template
from ._pages import clock, render
from ._review_eeg import CONTEXT_SECONDS, pack_eeg
from ._review_overview import pack_bands, pack_probability

_NEAR_MISS_SHARE = 0.5  # of the threshold
_MOST_NEAR_MISSES = 10
_TITLES = {"event": "Event", "reference": "Reference seizure", "near": "Near miss"}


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
) -> str:
    """Make one offline HTML page to judge, correct and export detections; see :doc:`/study`.

    It holds the EEG around each event, reference seizure and near miss. Of the file's header,
    only the channel names and the time of day go into it.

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

    Returns
    -------
    str
        The page. Save it as UTF-8.

    Examples
    --------
    >>> from sktqwt import SeizureDetector
    >>> from sktqwt.datasets import make_raw
    >>> page = make_review_page(make_raw(120, [(70, 30)]), SeizureDetector.pretrained())
    >>> "Event 1 at 0:01:" in page
    True
    """
    scores = detector.score_windows(raw) if scores is None else scores
    events = detector.predict(raw, scores) if events is None else events
    scorer = RecordingScorer(detector, raw.info)
    montage = _in_reading_order(scorer.windower.montage, raw.info)
    found = find_seizures(to_events(events, raw)).seizures
    reference = find_seizures(to_events(raw.annotations, raw)).seizures
    near = _near_misses(detector, scores, as_spans([*found, *reference]))
    items = [
        _item(kind, number, event, scores, montage, raw.ch_names)
        for kind, group in zip(_TITLES, (found, reference, near), strict=True)
        for number, event in enumerate(group, start=1)
    ]
    unusable, date = _unusable(scores), first_sample_date(raw)
    eeg = pack_eeg(raw, montage, as_spans([*found, *reference, *near]))
    data = {
        "exportName": _export_name(name),
        "duration": seconds_in(raw),
        # Midnight to the second is what anonymising leaves.
        "startOfDay": (date and date.timestamp() % DAY) or None,
        "pauses": pauses_of(raw),
        "threshold": float(detector.threshold),
        "context": CONTEXT_SECONDS,
        "channels": montage.names,
        "groups": _groups(montage, raw.info),
        "unusable": unusable.tolist(),
        "probability": pack_probability(scores),
        "bands": pack_bands(raw, montage),
    }
    # The browser keeps the review under this key, so another run's events do not inherit it. It
    # leaves the items out, since saving a review changes the references.
    key = xxhash.xxh3_64_hexdigest(json.dumps(data).encode())
    data |= {"key": key, "items": sorted(items, key=lambda item: item["start"]), "eeg": eeg}
    data["exportLines"] = _events_template(seconds_in(raw))
    return render(
        "review.html",
        name=name,
        model=model,
        data=data,
        counts={"event": len(found), "reference": len(reference), "near": len(near)},
        left_out=left_out(raw.info, montage, not_read or {}),
        accounts=accounts or {},
        out_of_scope=scorer.scope_message(raw),
        unusable_seconds=float(np.diff(unusable).sum()),
        sfreq=raw.info["sfreq"],
    )


def _export_name(name: str) -> str:
    """With its folder, unless that is BIDS's: patients' files often have the same names."""
    events = _events_name(name)
    folder = "" if events.name.startswith("sub-") else events.parent.name
    return "_".join(filter(None, (folder, events.name.removesuffix("_events.tsv")))) + _REVIEWED


def _near_misses(detector: SeizureDetector, scores: pd.DataFrame, taken: FloatArray) -> list[Event]:
    rule = event_rule(detector)
    spans = rule._replace(threshold=_NEAR_MISS_SHARE * rule.threshold).candidates(scores)[0]
    apart = [span for span in spans if not touches(span[:1], span[1] - span[0], taken)[0]]
    highest = sorted(apart, key=lambda span: -_peak(scores, *span))[:_MOST_NEAR_MISSES]
    return sorted(Event(float(start), float(stop), "") for start, stop in highest)


def _peak(scores: pd.DataFrame, start: float, stop: float) -> float:
    centres = (scores["onset"] + scores["duration"] / 2).to_numpy()
    distances = np.maximum(np.maximum(start - centres, centres - stop), 0)
    return float(scores["probability"].to_numpy()[distances == distances.min()].max())


def _item(
    kind: str, number: int, event: Event, scores: pd.DataFrame, montage: Montage, names: list[str]
) -> dict[str, Any]:
    sources = [
        {names[index] for index in montage.sources_of([k])} for k in range(len(montage.names))
    ]
    driven = [
        k for k, used in enumerate(sources) if kind == "event" and used <= set(event.channels)
    ]
    spread = "widespread" if kind == "event" and not event.channels else ""
    return {
        "kind": kind,
        "title": f"{_TITLES[kind]} {number} at {clock(event.start)}",
        "label": event.label if kind == "reference" else spread,
        "start": round(event.start, 3),
        "stop": round(event.stop, 3),
        "peak": round(_peak(scores, event.start, event.stop), 2),
        "drivers": driven,
    }


def _unusable(scores: pd.DataFrame) -> FloatArray:
    lost = scores[scores["probability"] == 0]
    return merge_spans(np.column_stack([lost["onset"], lost["onset"] + lost["duration"]])).round(3)


def _is_contact(montage: Montage, info: mne.Info) -> list[bool]:
    contacts = {info["ch_names"].index(name) for name in depth_contacts(info)}
    return [contacts.issuperset(montage.sources_of([k])) for k in range(len(montage.names))]


def _groups(montage: Montage, info: mne.Info) -> list[int]:
    chains = list(map(chain_of, montage.names, _is_contact(montage, info)))
    return pd.factorize(np.array(chains))[0].tolist()


def _in_reading_order(montage: Montage, info: mne.Info) -> Montage:
    """The detector sorts contacts and unnamed channels as text, which puts 10 before 2."""
    groups, is_contact = _groups(montage, info), _is_contact(montage, info)

    def place(k: int) -> tuple[int, Any]:
        name = montage.names[k]
        is_chain = not is_contact[k] and chain_of(name, False)
        return groups[k], ("", k) if is_chain else numbered(name) or (name, 0)

    order = sorted(range(len(groups)), key=place)
    names = [montage.names[k] for k in order]
    return montage._replace(names=names, plus=montage.plus[order], minus=montage.minus[order])
