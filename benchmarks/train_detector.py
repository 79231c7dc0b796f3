"""Train the shipped detector: ``make detector``.

Its threshold and its table of costs come from a cross-validation by person on the same data.
"""

import argparse
import hashlib
from pathlib import Path

import mne

from sktqwt._detection import SHIPPED_FILE, write_shipped

from . import corpus
from .held_out import Fit, cross_validate, joined, network_fitter

ALIASES = {"chb21": "chb01"}  # CHB-MIT has this person under two names


def ship(fit: Fit, recordings: list[corpus.Recording], path: Path) -> None:
    held_out = joined(cross_validate(fit, recordings))
    threshold, costs = held_out.threshold(), held_out.costs()
    write_shipped(path, fit(()).pipeline_, threshold, costs)
    people = {each.person for each in recordings}
    people |= {alias for alias, person in ALIASES.items() if person in people}
    path.with_name("patients.txt").write_text("\n".join(sorted(people)) + "\n", "utf-8")
    print(costs.loc[[threshold]].to_string())
    print(f"Wrote {path}, SHA-256 {hashlib.sha256(path.read_bytes()).hexdigest()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="the real data; see docs/development/contributing.rst"
    )
    parser.add_argument("-o", "--output", type=Path, default=SHIPPED_FILE)
    arguments = parser.parse_args()
    mne.set_log_level("error")
    recordings = corpus.load(arguments.data)
    ship(network_fitter(recordings), recordings, arguments.output)


if __name__ == "__main__":
    main()
