"""``sktqwt merge``."""

from ..review._merging import agreement_in, take_in
from ..review._options import ReviewOptions
from ._arguments import Arguments
from ._messages import say
from ._score import print_json


def run(arguments: Arguments) -> int:
    given = arguments.reading | {"patients": arguments.patients}
    options = ReviewOptions(arguments.files, arguments.output, given)
    n_reviews, merged = take_in(options, arguments.reviews, arguments.name)
    options.remember()
    agreement = agreement_in(merged)
    n_disputes = sum(len(each.decisions.with_verdict("disputed")) for each in merged)
    if arguments.json:
        print_json({"reviews": n_reviews, "disagreements": n_disputes, "agreement": agreement})
        return 0
    table = agreement.reset_index().rename(columns=lambda name: name.replace("_", " "))
    say(f"Took in {n_reviews} review(s). The raters agree as follows, where both have decided:\n")
    say(table.to_string(index=False, na_rep="n/a", float_format="{:.3f}".format))
    cure = " To settle them, run 'sktqwt review' and press J." if n_disputes else ""
    say(f"\n{n_disputes} disagreement(s) are open.{cure}")
    return 0
