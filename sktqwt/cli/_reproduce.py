"""``sktqwt reproduce``."""

from argparse import Namespace

from ..studies import reproduce
from ._files import shows_progress
from ._messages import say


def run(arguments: Namespace) -> int:
    study = reproduce(
        arguments.paper,
        arguments.data,
        full=arguments.full,
        max_pairs=arguments.max_pairs,
        n_jobs=arguments.jobs,
        verbose=shows_progress(arguments),
    )
    say(study.to_json() if arguments.json else study.to_text())
    return 0
