"""``sktqwt evaluate``."""

import json
from argparse import Namespace

from ..clinical import SeizureDetector, evaluate_patients
from ..clinical._studies import patients_or_files, required_patients
from ..io import find_recordings
from ..io._seizure_lists._review_file import is_review
from ._files import already_read, make_output, sources_of
from ._messages import say
from ._models import configure, load_detector, model_title
from ._scores import as_json, as_records, print_scores
from ._train import open_usable


def run(arguments: Namespace) -> int:
    study, model = find_recordings(arguments.files, arguments.patients), arguments.model
    if arguments.report:
        sources = sources_of(study["file"], arguments)
        page = make_output(arguments.report, "page", arguments, sources, study["file"])
    if model is None:
        required_patients(study)
    detector = configure(SeizureDetector() if model is None else load_detector(model), arguments)
    usable, raws = open_usable(study, detector, arguments)
    if not raws:
        return 1
    n_folds = arguments.folds if model is None else None
    with already_read():
        result = evaluate_patients(detector, raws, patients_or_files(usable), n_folds=n_folds)
    if model is None:
        method = f"Cross-validation by patient, in {result.patients['fold'].max()} folds."
    else:
        method = f"A test of {model_title(model)}, fair only on patients whom it has not seen."
    method += f" {len(raws)} of {len(study)} file(s), at a threshold of {result.threshold:g}."
    if any(map(is_review, study["file"])):
        method += (
            " Recordings in which the review has no decision are not among them, so a seizure "
            "that was missed there does not count."
        )
    if arguments.json:
        about = {"method": method, "threshold": result.threshold}
        costs = {"thresholds": as_records(result.thresholds)}
        say(json.dumps(about | as_json(result.patients, result.pooled) | costs, indent=2))
    else:
        say(f"{method}\n")
        print_scores(result.patients, result.pooled)
    if arguments.report:
        from ..viz import make_evaluation_page  # Matplotlib is slow to import

        page.write_text(make_evaluation_page(result, method=method))
        if not arguments.json:
            say(f"\nOpen {arguments.report}.")
    return len(raws) < len(study)
