"""The pages of ``sktqwt locate``: one for each recording, and a study's index."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from .._localization._hemispheres import contact_positions
from .._localization._onsets import Onset
from .._localization._ranking import MARKERS, Evidence, rank
from ..clinical._contact_scores import ContactScores
from ._axes import as_image
from ._localization import draw_events, draw_onset, plot_contact_map, plot_contact_positions
from ._templates import render


def recording_page(name: str, onsets: Sequence[Onset], evidence: Evidence | None) -> str:
    contacts = None
    if evidence:
        raw = evidence.contacts.raw
        ranking = rank(evidence.markers)
        has_positions = len(contact_positions(raw, ranking.index))
        contacts = _described(ranking) | {
            "left_out": evidence.left_out,
            "positions": has_positions and as_image(plot_contact_positions(raw, ranking)),
            "events": len(evidence.strongest) and as_image(draw_events(evidence)),
        }
    seizures = [(onset, as_image(draw_onset(onset))) for onset in onsets]
    return render("localization.html", name=name, seizures=seizures, contacts=contacts)


def index_page(
    rows: Sequence[dict[str, Any]], table: pd.DataFrame, scores: ContactScores | None
) -> str:
    """`rows` has each recording's name, patient, link, sides and error."""
    by_patient = table.set_index("channel").groupby("patient", sort=False)
    patients = {patient: _described(own) for patient, own in by_patient}
    return render("localization_index.html", rows=rows, patients=patients, scores=scores)


def _described(ranking: pd.DataFrame) -> dict[str, Any]:
    shown = ranking.filter([*MARKERS, "onset_delay", "minutes"]).dropna(axis=1, how="all")
    return {"table": shown, "map": as_image(plot_contact_map(ranking))}
