"""``sktqwt train``."""

from argparse import Namespace

from .._detection import make_reader
from .._recordings import seizure_spans
from ..clinical import SeizureDetector
from ..io import _is_of_one_recording, save_model
from ._files import check_output, open_recording, shows_progress
from ._messages import EXPECTED_ERRORS, complain


def run(arguments: Namespace) -> int:
    lists = arguments.annotations or []
    check_output(arguments.output, [*arguments.files, *lists])
    if len(arguments.files) > 1 and any(map(_is_of_one_recording, lists)):
        raise ValueError(
            "An events.tsv describes one recording. For several, put each one's NAME_events.tsv "
            "beside it and leave --annotations out."
        )
    given = {name: getattr(arguments, name) for name in ("window", "step")}
    detector = SeizureDetector(n_jobs=arguments.jobs, verbose=shows_progress(arguments))
    detector.set_params(**{name: value for name, value in given.items() if value is not None})

    raws = []
    for file in arguments.files:
        try:
            raw = open_recording(file, arguments, lists or None).raw
            make_reader(detector, raw.info).starts_in(raw)
            raws.append(raw)
        except EXPECTED_ERRORS as error:
            complain(error, file=file)
    if raws:
        save_model(detector.fit(raws).set_params(n_jobs=None, verbose=True), arguments.output)
        n_seizures = sum(stop > start for raw in raws for start, stop in seizure_spans(raw))
        counts = f"{len(raws)} of {len(arguments.files)} file(s)"
        print(f"Trained on {n_seizures} seizure(s) in {counts}; wrote {arguments.output}.")
    return len(raws) < len(arguments.files)
