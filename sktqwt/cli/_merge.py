"""``sktqwt merge``."""

from ..review._merging import merge_and_report
from ._arguments import Arguments
from ._messages import say
from ._score import print_json


def run(arguments: Arguments) -> int:
    options = arguments.reading | {"patients": arguments.patients}
    agreement, n_reviews, n_disputes = merge_and_report(
        arguments.files, arguments.output, arguments.reviews, arguments.name, options
    )
    if arguments.json:
        print_json({"reviews": n_reviews, "disagreements": n_disputes, "agreement": agreement})
        return 0
    table = agreement.reset_index().rename(columns=lambda name: name.replace("_", " "))
    say(f"Took in {n_reviews} review(s). The raters agree as follows, where both have decided:\n")
    say(table.to_string(index=False, na_rep="n/a", float_format="{:.3f}".format))
    cure = " To settle them, run 'sktqwt review' and press J." if n_disputes else ""
    say(f"\n{n_disputes} disagreement(s) are open.{cure}")
    return 0
