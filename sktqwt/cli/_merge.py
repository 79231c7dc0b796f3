"""``sktqwt merge``."""

import json
from argparse import Namespace

from ..review._merging import merge_and_report
from ._files import reading_options
from ._messages import say
from ._scores import as_records


def run(arguments: Namespace) -> int:
    options = reading_options(arguments) | {"patients": arguments.patients}
    agreement, n_reviews, n_disputes = merge_and_report(
        arguments.files, arguments.output, arguments.reviews, arguments.name, options
    )
    if arguments.json:
        counts = {"reviews": n_reviews, "disagreements": n_disputes}
        say(json.dumps(counts | {"agreement": as_records(agreement)}, indent=2))
        return 0
    table = agreement.reset_index().rename(columns=lambda name: name.replace("_", " "))
    say(f"Took in {n_reviews} review(s). The raters agree as follows, where both have decided:\n")
    say(table.to_string(index=False, na_rep="n/a", float_format="{:.3f}".format))
    cure = " To settle them, run 'sktqwt review' and press J." if n_disputes else ""
    say(f"\n{n_disputes} disagreement(s) are open.{cure}")
    return 0
