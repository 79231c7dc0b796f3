"""``sktqwt locate``."""

import os
from collections import defaultdict
from pathlib import Path

import matplotlib
import mne
import pandas as pd

from .._core import as_cell, make_folder, with_flags
from .._detection import OUTSIDE_SCOPE
from .._detection._workers import progress
from .._localization._contacts import Contacts
from .._localization._onsets import Onset, locate_onsets, seizures_in
from .._localization._ranking import Evidence
from .._recordings import depth_contacts, is_labelled
from ..clinical import score_contacts
from ..clinical._contact_scores import study_table
from ..io._common._electrodes import LABEL_COLUMNS
from ..io._readers import open_recording
from ..io._seizure_lists._sources import check_shared_lists
from ..io._study._search import search_study
from ..viz._localization_pages import index_page, recording_page
from ._arguments import Arguments
from ._files import Outputs, already_read
from ._messages import EXPECTED_ERRORS, complain, say
from ._models import configure, load_detector

_KIND = "result of 'sktqwt locate'"
_SEIZURE_COLUMNS = ["patient", "file", "onset", "duration", "side", "channels", "source"]


def run(arguments: Arguments) -> int:
    study = search_study(arguments.files, arguments.patients).reported(needs_patients=False)
    patients = study["patient"].fillna(study["name"])
    check_shared_lists(study, arguments.reading)
    folder = Path(arguments.output).expanduser()
    outputs = Outputs(study["file"], arguments)
    make_folder(folder, outputs.sources)
    matplotlib.use("agg")
    contacts_file, seizures_file, index = (
        outputs.add(folder / name, _KIND) for name in ("contacts.tsv", "seizures.tsv", "index.html")
    )
    pages = [index]
    if len(study) > 1:
        pages = [outputs.add(folder / f"recording{k + 1}.html", _KIND) for k in range(len(study))]
    rows, seizures, ranked = [], [], defaultdict(list)
    recordings = zip(study["file"], study["name"], patients, pages, strict=True)
    for file, name, patient, page in progress(
        recordings, len(study), "file", arguments.shows_progress
    ):
        rows.append(row := {"patient": patient, "name": name})
        try:
            raw = open_recording(file, "optional", **arguments.reading).raw
            own = None
            if depth_contacts(raw.info):
                own = Evidence(Contacts(raw), arguments.jobs, arguments.shows_progress, file)
            onsets = own.onsets if own else _scalp_onsets(raw, arguments)
            page.write_text(recording_page(name, onsets, own))
        except EXPECTED_ERRORS as error:
            complain(error, file=file)
            # The page may be sent on, and has no need to tell the path on this machine.
            row |= {"link": "", "error": with_flags(error).replace(f"{file.parent}{os.sep}", "")}
            continue
        if own:
            ranked[patient].append(own.markers)
        for onset in onsets:
            start, stop, *_ = onset.seizure
            source = "detected" if onset.is_detected else "marked"
            channels = ",".join(onset.channels)
            seizures.append((patient, name, start, stop - start, onset.side, channels, source))
        row |= {"link": page.path.name, "sides": ", ".join(onset.side for onset in onsets)}
    links = [row["link"] for row in rows]  # empty for a recording that failed
    if not any(links):
        return 1
    table = study_table(ranked) if ranked else pd.DataFrame(columns=["patient", "channel", "score"])
    located = pd.DataFrame(seizures, columns=_SEIZURE_COLUMNS)
    contacts_file.write_text(_as_tsv(table))
    seizures_file.write_text(_as_tsv(located))
    scores = score_contacts(table) if any(name in table for name in LABEL_COLUMNS) else None
    if len(study) > 1:
        index.write_text(index_page(rows, table, scores))
    sides = "".join(f"; {n} {side}" for side, n in located["side"].value_counts().items())
    say(f"Ranked {len(table)} contact(s), and located {len(located)} seizure(s){sides}.")
    if scores and pd.notna(auc := scores.pooled["auc"]["score"]):
        say(f"The score's mean AUC against the labels is {auc:.2f}.")
    say(f"Open {index.path}. This must not guide surgery.")
    return not all(links)


def _scalp_onsets(raw: mne.io.BaseRaw, arguments: Arguments) -> list[Onset]:
    """Scalp EEG that nobody has labelled is screened first."""
    if not ((seizures := seizures_in(raw)) or is_labelled(raw)):
        detector = configure(load_detector(None), arguments)
        with already_read():
            scores = detector.score_windows(raw)
            seizures = seizures_in(raw, detector.predict(raw, scores))
        if not seizures and OUTSIDE_SCOPE in scores.attrs:
            raise ValueError(
                "The detector cannot say whether it has seizures. Mark them in a list."
            )
    return locate_onsets(raw, seizures)


def _as_tsv(table: pd.DataFrame) -> str:
    cells = table.map(lambda value: as_cell(value) if isinstance(value, str) else value)
    return cells.round(4).to_csv(sep="\t", index=False, na_rep="n/a", lineterminator="\n")
