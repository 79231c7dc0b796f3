"""``sktqwt locate``."""

import os
from argparse import Namespace
from pathlib import Path
from typing import Any

import matplotlib
import mne
import pandas as pd

from .._core import Output, as_cell, make_folder, with_flags
from .._detection import OUTSIDE_SCOPE
from .._detection._workers import progress_bar
from .._localization._contacts import Contacts
from .._localization._onsets import Onset, locate_onsets, seizures_in
from .._localization._ranking import gather_evidence
from .._recordings import depth_contacts, is_labelled
from ..clinical import score_contacts
from ..clinical._contact_scores import RankedFile, study_table
from ..clinical._locating import seizure_table
from ..io._common._electrodes import LABEL_COLUMNS
from ..io._readers import open_recording
from ..io._seizure_lists._shared_lists import check_shared_lists
from ..io._study._search import search_study
from ..viz._localization_pages import index_page, recording_page
from ._files import already_read, reading_options, shows_progress, sources_of
from ._messages import EXPECTED_ERRORS, complain, say
from ._models import configure, load_detector


def run(arguments: Namespace) -> int:
    study = search_study(arguments.files, arguments.patients).reported(needs_patients=False)
    check_shared_lists(study, options := reading_options(arguments))
    folder, sources = Path(arguments.output).expanduser(), sources_of(study["file"], arguments)
    make_folder(folder, sources)
    matplotlib.use("agg")

    def output(name: str) -> Output:
        return Output(folder / name, "result of 'sktqwt locate'", arguments.overwrite, sources)

    contacts, seizures, index = map(output, ("contacts.tsv", "seizures.tsv", "index.html"))
    numbers = range(1, len(study) + 1)
    pages = [output(f"recording{k}.html") for k in numbers] if len(study) > 1 else [index]
    progress, rows, found, ranked = progress_bar(shows_progress(arguments)), [], [], []
    for row, page in progress(zip(study.itertuples(), pages, strict=True), len(study), "file"):
        about = {"patient": row.name if pd.isna(row.patient) else row.patient, "name": row.name}
        try:
            raw = open_recording(row.file, "optional", **options).raw
            onsets, own = _onsets(raw, arguments), None
            if depth_contacts(raw.info):
                evidence = gather_evidence(Contacts(raw), onsets, arguments.jobs, progress)
                own = RankedFile.of(row.file, about["patient"], evidence)
            page.write_text(recording_page(raw, row.name, onsets, own))
        except EXPECTED_ERRORS as error:
            complain(error, file=row.file)
            # The page may be sent on, and has no need to tell the path on this machine.
            text = with_flags(error).replace(f"{row.file.parent}{os.sep}", "")
            rows.append(about | {"link": "", "error": text})
            continue
        ranked += [own] if own else []
        found.append(_seizure_rows(onsets, about))
        rows.append(about | {"link": page.path.name, "sides": ", ".join(o.side for o in onsets)})
    if not found:
        return 1
    table = study_table(ranked) if ranked else pd.DataFrame(columns=["patient", "channel", "score"])
    contacts.write_text(_as_tsv(table))
    seizures.write_text(_as_tsv(located := pd.concat([t for t in found if len(t)] or found[:1])))
    scores = score_contacts(table) if len(table.filter(LABEL_COLUMNS).columns) else None
    if len(study) > 1:
        index.write_text(index_page(rows, table, scores))
    sides = "".join(f"; {n} {side}" for side, n in located["side"].value_counts().items())
    say(f"Ranked {len(table)} contact(s), and located {len(located)} seizure(s){sides}.")
    if scores and pd.notna(auc := scores.pooled["auc"]["score"]):
        say(f"The score's mean AUC against the labels is {auc:.2f}.")
    say(f"Open {index.path}. This must not guide surgery.")
    return len(found) < len(study)


def _onsets(raw: mne.io.BaseRaw, arguments: Namespace) -> list[Onset]:
    """Scalp EEG that nobody has labelled is screened first."""
    if not ((seizures := seizures_in(raw)) or is_labelled(raw) or depth_contacts(raw.info)):
        detector = configure(load_detector(None), arguments)
        with already_read():
            scores = detector.score_windows(raw)
            seizures = seizures_in(raw, detector.predict(raw, scores))
        if not seizures and OUTSIDE_SCOPE in scores.attrs:
            raise ValueError(
                "The detector cannot say whether it has seizures. Mark them in a list."
            )
    return locate_onsets(raw, seizures)


def _seizure_rows(onsets: list[Onset], about: dict[str, Any]) -> pd.DataFrame:
    table = seizure_table(onsets)
    table["channels"] = table["channels"].map(",".join)
    table["source"] = ["detected" if onset.is_detected else "marked" for onset in onsets]
    return table.assign(patient=about["patient"], file=about["name"])[["patient", "file", *table]]


def _as_tsv(table: pd.DataFrame) -> str:
    cells = table.map(lambda value: as_cell(value) if isinstance(value, str) else value)
    return cells.round(4).to_csv(sep="\t", index=False, na_rep="n/a", lineterminator="\n")
