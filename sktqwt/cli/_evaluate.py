"""``sktqwt evaluate``."""

from ..clinical import SeizureDetector, evaluate_patients
from ..clinical._arguments import patients_or_files, required_patients
from ..io import find_recordings
from ..io._seizure_lists._review_file import is_review
from ._arguments import Arguments
from ._files import Outputs, already_read
from ._messages import say
from ._models import configure, load_detector, model_title
from ._score import print_json, print_scores, study_result
from ._train import open_usable


def run(arguments: Arguments) -> int:
    study = find_recordings(arguments.files, arguments.patients)
    model = arguments.model
    page = arguments.report and Outputs(study["file"], arguments).add(arguments.report, "page")
    if model is None:
        required_patients(study)
        detector = SeizureDetector()
        n_folds = arguments.folds
    else:
        detector = load_detector(model)
        n_folds = None
    usable, raws = open_usable(study, configure(detector, arguments), arguments)
    if not raws:
        return 1
    with already_read():
        result = evaluate_patients(detector, raws, patients_or_files(usable), n_folds=n_folds)
    patients, pooled, costs, threshold = result
    if model is None:
        method = f"Cross-validation by patient, in {patients['fold'].max()} folds."
    else:
        method = f"A test of {model_title(model)}, fair only on patients whom it has not seen."
    method += f" {len(raws)} of {len(study)} file(s), at a threshold of {threshold:g}."
    if any(map(is_review, study["file"])):
        method += (
            " Recordings in which the review has no decision are not among them, so a seizure "
            "that was missed there does not count."
        )
    if arguments.json:
        scores = study_result(patients, pooled)
        print_json({"method": method, "threshold": threshold, **scores, "thresholds": costs})
    else:
        say(f"{method}\n")
        print_scores(patients, pooled)
    if page:
        from ..viz import make_evaluation_page  # Matplotlib is slow to import

        page.write_text(make_evaluation_page(result, method=method))
        if not arguments.json:
            say(f"\nOpen {arguments.report}.")
    return len(raws) < len(study)
