"""``sktqwt train``."""

import mne
import pandas as pd

from .._detection import make_windower
from .._recordings import check_reference, is_labelled, seizure_spans
from ..clinical import SeizureDetector
from ..clinical._adaptation import describe_adaptation
from ..clinical._arguments import known_patients
from ..io import find_recordings
from ..io._models._model_file import write_model
from ..io._study._references import warn_about_missing_references
from ._arguments import Arguments
from ._files import Outputs, already_read, open_all
from ._messages import EXPECTED_ERRORS, complain, say
from ._models import configure, load_detector, model_title


def run(arguments: Arguments) -> int:
    study = find_recordings(arguments.files, arguments.patients)
    model = arguments.model
    output = Outputs(study["file"], arguments).add(arguments.output, "model")
    is_adapting = model is not None
    detector = configure(load_detector(model) if is_adapting else SeizureDetector(), arguments)
    usable, raws = open_usable(study, detector, arguments)
    if not raws:
        return 1
    train = detector.adapt if is_adapting else detector.fit
    with already_read():
        fitted = train(raws, groups=known_patients(usable))
    write_model(fitted.set_params(n_jobs=None, verbose=True), output)
    n_seizures = sum(stop > start for raw in raws for start, stop in seizure_spans(raw))
    n_used = sum(map(is_labelled, raws)) if is_adapting else len(raws)
    action = f"Adapted {model_title(model)} to" if is_adapting else "Trained on"
    say(
        f"{action} {n_seizures} seizure(s) in {n_used} of {len(study)} file(s); wrote "
        f"{arguments.output}."
    )
    if is_adapting:
        say(describe_adaptation(fitted.adaptation_))
    return len(raws) < len(study)


def open_usable(
    study: pd.DataFrame, detector: SeizureDetector, arguments: Arguments
) -> tuple[pd.DataFrame, list[mne.io.BaseRaw]]:
    """The recordings that the detector can read; the others are reported."""
    raws = {}
    counts = {}
    for row, recording in open_all(study, arguments):
        raw = recording.raw
        try:
            check_reference(raw.annotations, raw)
            make_windower(detector, raw.info).starts_in(raw)
            raws[row.Index] = raw
            counts[row.file] = len(seizure_spans(raw))
        except EXPECTED_ERRORS as error:
            complain(error, file=row.file)
    warn_about_missing_references(counts, arguments.reading)
    return study.loc[list(raws)], list(raws.values())
