"""``sktqwt reproduce``."""

from ..studies import reproduce
from ._arguments import Arguments
from ._messages import say


def run(arguments: Arguments) -> int:
    study = reproduce(
        arguments.paper,
        arguments.data,
        full=arguments.full,
        max_pairs=arguments.max_pairs,
        n_jobs=arguments.jobs,
        verbose=arguments.shows_progress,
    )
    say(study.to_json() if arguments.json else study.to_text())
    return 0
