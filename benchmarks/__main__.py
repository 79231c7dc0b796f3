"""Run the benchmarks, and print the tables that the docs carry."""

import argparse
import importlib
import os
from pathlib import Path

SUITES = (
    "kernels",
    "toolbox",
    "estimators",
    "scale",
    "classifier",
    "patients",
    "detection_speed",
    "study",
    "detector",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"default: {' '.join(SUITES)}")
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("SKTQWT_TEST_DATA"),
        help="the real data (default: $SKTQWT_TEST_DATA)",
    )
    arguments = parser.parse_args()
    if arguments.data is None:
        parser.error("the benchmarks need real EEG: pass --data (see docs/contributing.rst)")
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(unknown)}")
    # One thread, unless a benchmark asks for more. This must precede NumPy's import.
    for name in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{name}_NUM_THREADS"] = "1"
    os.environ["MNE_LOGGING_LEVEL"] = "ERROR"
    for suite in arguments.suites or SUITES:
        importlib.import_module(f"benchmarks.{suite}").run(arguments.data)


if __name__ == "__main__":
    main()
