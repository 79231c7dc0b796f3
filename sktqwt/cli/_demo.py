"""``sktqwt demo``."""

import tempfile
from pathlib import Path

from sklearn.model_selection import StratifiedKFold

from .._core import Output
from ..clinical import SeizureDetector, score_events
from ..datasets import make_eeg, make_raw, make_study
from ..evaluation import cross_validation_table
from ..pipelines import TQWTClassifier, make_qen_pipeline
from ..viz import make_review_page
from ._arguments import Arguments
from ._files import Outputs
from ._messages import say
from ._models import model_title

_SEIZURES = [(200, 45), (610, 30)]


def run(arguments: Arguments) -> int:
    if arguments.study:
        make_study(arguments.study)
        say(f"{arguments.study} holds SIMULATED recordings to practise on.")
        return 0
    page = Path(arguments.report or Path(tempfile.mkdtemp(prefix="sktqwt-"), "review.html"))
    output = Outputs([], arguments).add(page, "page")
    eeg = make_eeg(150)
    say(
        f"SIMULATED EEG: {len(eeg.data)} epochs of {eeg.data.shape[2] / eeg.sfreq:g} s; "
        "background, interictal or ictal.\n"
        "These scores show that sktqwt runs, and say nothing about patients."
    )
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    for title, estimator in (
        ("Multiscale k-NN entropy, selection inside the folds", make_qen_pipeline(n_levels=12)),
        ("TQWTClassifier", TQWTClassifier()),
    ):
        table = cross_validation_table(estimator, eeg.data, eeg.target, cv=folds, pos_label="ictal")
        say(f"\n{title} (5-fold mean and SD)")
        for name, (mean, spread) in table.iterrows():
            label = name if name == "accuracy" else f"{name} (ictal)"
            say(f"  {label:<20}{mean:7.1%} +/- {spread:.1%}")
    say("\nOn the real Bonn recordings (https://doi.org/10.34810/data490):")
    say("  sktqwt reproduce qen --data PATH")
    _detect(output)
    return 0


def _detect(page: Output) -> None:
    raw = make_raw(900, _SEIZURES, random_state=1)
    detector = SeizureDetector.pretrained()
    scores = detector.score_windows(raw)
    events = detector.predict(raw, scores)
    result = score_events(raw, events, raw)
    page.write_text(
        make_review_page(
            raw, detector, scores, events, name="simulated.edf", model=model_title(None)
        )
    )
    say(
        f"\nThe shipped detector found {result['detected']} of {result['seizures']} seizures in 15 "
        f"minutes of SIMULATED EEG, with {result['false_alarms']} false alarm(s).\n"
        f"To review them, open this page in a browser:\n  {page.path}"
    )
