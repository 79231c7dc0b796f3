"""``sktqwt score``."""

import json
from argparse import Namespace
from typing import Any

from .._core import existing_file
from ..clinical import pool_patients, score_files, score_study
from ..io._formats import is_folder
from ..io._seizure_lists._review_folder import is_review_folder
from ._files import reading_options
from ._messages import say
from ._scores import as_json, print_scores, without_nan


def run(arguments: Namespace) -> int:
    paths = reference, detected = arguments.reference, arguments.detected
    is_one_file = not is_folder(detected) and existing_file(detected)
    if is_one_file and (is_review_folder(reference) or not is_folder(reference)):
        options = {"record": arguments.record, "duration": arguments.duration}
        options |= reading_options(arguments)
        scores = without_nan(score_files(reference, detected, **options))
        say(json.dumps(scores, indent=2) if arguments.json else _as_lines(scores))
        return 0
    if not all(map(is_folder, paths)):
        raise ValueError(f"Only one of {' and '.join(paths)} is a folder; give two, or two files.")
    if arguments.record or arguments.duration:
        raise ValueError("--record and --duration are for two files; leave them out for folders.")
    patients = score_study(*paths, patients=arguments.patients, **reading_options(arguments))
    if arguments.json:
        say(json.dumps(as_json(patients, pool_patients(patients)), indent=2))
    else:
        print_scores(patients, pool_patients(patients))
    return 0


def _as_lines(scores: dict[str, Any]) -> str:
    figures = {name: value for name, value in scores.items() if name != "trained_on"}
    lines = [f"{k:<22}{'n/a' if v is None else round(v, 3)}" for k, v in figures.items()]
    if scores["trained_on"]:
        lines.insert(0, "The model was trained on this patient, so this is no fair test:")
    return "\n".join(lines)
