"""``sktqwt train``."""

from argparse import Namespace

import mne
import pandas as pd

from .._detection import make_windower
from .._recordings import check_reference, seizure_spans
from ..clinical import SeizureDetector
from ..clinical._adaptation import describe_adaptation, labelled_places
from ..clinical._studies import known_patients
from ..io import find_recordings
from ..io._models._model_file import write_model
from ..io._study._references import warn_about_missing_references
from ._files import already_read, make_output, open_all, sources_of
from ._messages import EXPECTED_ERRORS, complain, say
from ._models import configure, load_detector, model_title


def run(arguments: Namespace) -> int:
    study = find_recordings(arguments.files, arguments.patients)
    inputs = [*study["file"], *(arguments.annotations or ()), arguments.start, arguments.patients]
    sources = sources_of(study["file"], arguments)
    output = make_output(arguments.output, "model", arguments, sources, inputs)
    is_adapting = arguments.start is not None
    start = load_detector(arguments.start) if is_adapting else SeizureDetector()
    detector = configure(start, arguments)
    usable, raws = open_usable(study, detector, arguments)
    is_incomplete = len(raws) < len(study)
    if raws and is_adapting:
        places = labelled_places(raws)
        usable, raws = usable.iloc[places], [raws[k] for k in places]
    if raws:
        groups = known_patients(usable)
        # The scores before and after are printed below, and need not be logged as well.
        with already_read(), mne.use_log_level("warning"):
            fitted = (detector.adapt if is_adapting else detector.fit)(raws, groups=groups)
        write_model(fitted.set_params(n_jobs=None, verbose=True), output)
        n_seizures = sum(stop > start for raw in raws for start, stop in seizure_spans(raw))
        action = f"Adapted {model_title(arguments.start)} to" if is_adapting else "Trained on"
        counts = f"{len(raws)} of {len(study)} file(s)"
        say(f"{action} {n_seizures} seizure(s) in {counts}; wrote {arguments.output}.")
        if is_adapting:
            say(describe_adaptation(fitted.adaptation_))
    return is_incomplete


def open_usable(
    study: pd.DataFrame, detector: SeizureDetector, arguments: Namespace
) -> tuple[pd.DataFrame, list[mne.io.BaseRaw]]:
    """The recordings that the detector can read; the others are reported."""
    raws = {}
    for row, recording in open_all(study, arguments):
        try:
            check_reference(recording.raw.annotations, recording.raw)
            make_windower(detector, recording.raw.info).starts_in(recording.raw)
            raws[row.Index] = recording.raw
        except EXPECTED_ERRORS as error:
            complain(error, file=row.file)
    counts = {study.loc[index, "file"]: len(seizure_spans(raw)) for index, raw in raws.items()}
    warn_about_missing_references(counts, vars(arguments))
    return study.loc[list(raws)], list(raws.values())
