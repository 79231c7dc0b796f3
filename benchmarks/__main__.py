"""Run the benchmarks, and print the tables from which the manual takes its figures."""

import argparse
import importlib
import os
from pathlib import Path

SUITES = (
    "kernels",
    "release",
    "guides",
    "search",
    "toolbox",
    "estimators",
    "scale",
    "classifier",
    "patients",
    "hospitals",
    "diagnosis",
    "paired_test",
    "random_labels",
    "detection_speed",
    "study",
    "review",
    "reading",
    "localization",
    "interictal_events",
    "headset",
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
    parser.add_argument("--avx2", action="store_true", help="keep numba and OpenBLAS from AVX-512")
    arguments = parser.parse_args()
    if arguments.data is None:
        parser.error("pass --data with the real EEG; see docs/development/contributing.rst")
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(unknown)}")
    # One thread, unless a benchmark asks for more. This must precede NumPy's import.
    for name in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{name}_NUM_THREADS"] = "1"
    if arguments.avx2:
        os.environ.update(
            NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="", OPENBLAS_CORETYPE="Haswell"
        )
    os.environ["MNE_LOGGING_LEVEL"] = "ERROR"
    for suite in arguments.suites or SUITES:
        importlib.import_module(f"benchmarks.{suite}").run(arguments.data)


if __name__ == "__main__":
    main()
