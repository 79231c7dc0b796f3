"""Parsing the command line, and turning errors into one line each."""

import argparse
import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from .._version import __version__
from ._messages import EXPECTED_ERRORS, complain

_PAPERS = ("qen", "mvfe", "fnfi", "correntropy", "spectral")
_FEATURE_SETS = ("bands", "qen", "fnfi", "correntropy", "spectral")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command.

    Parameters
    ----------
    argv : sequence of str, optional
        The arguments; by default those of the process.

    Returns
    -------
    int
        The exit status: 0 for success, and 1 if anything, even one file of many, failed.
    """
    arguments = _parser().parse_args(_join_picks(sys.argv[1:] if argv is None else argv))
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *details: complain(message, "warning")
        try:
            # Imported only now, so that --help is instant.
            command = importlib.import_module(f"._{arguments.command}", __package__)
            return int(command.run(arguments))
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        except EXPECTED_ERRORS as error:
            complain(error)
            return 1
        except KeyboardInterrupt:
            complain("Interrupted.")
            return 130


def _join_picks(words: Sequence[str]) -> list[str]:
    """Let "--picks C3 C4" stand for "--picks C3,C4", without taking a file for a channel."""
    joined: list[str] = []
    for word in words:
        is_more = joined[-2:-1] == ["--picks"] and not word.startswith("-")
        if is_more and not (Path(word).suffix[1:].islower() or Path(word).exists()):
            joined[-1] += f",{word}"
        else:
            joined.append(word)
    return joined


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        complain(f"{message}. See '{self.prog} --help'.")
        raise SystemExit(2)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="sktqwt",
        description="Wavelet entropies for epilepsy EEG. Research software, not a medical device.",
        epilog="example: sktqwt demo",
    )
    parser.add_argument("--version", action="version", version=f"sktqwt {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, example: str) -> Any:
        return commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=f"example:\n  sktqwt {name} {example}".rstrip(),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        ).add_argument

    command("demo", "cross-validate seizure classification on simulated EEG", "")

    add = command("reproduce", "repeat a paper's experiments on real data", "qen --data bonn/")
    add("paper", choices=_PAPERS)
    add("--data", required=True, metavar="PATH", help="Bern-Barcelona (mvfe, fnfi) or Bonn")
    add("--full", action="store_true", help="every published setting of qen or mvfe")
    add("--max-pairs", type=int, metavar="N", help="mvfe: estimate from N pairs, such as 1500000")
    add("--json", action="store_true", help="print JSON")
    _add_workers(add)

    add = command("inspect", "show how a file is understood", "night.edf")
    add("file", metavar="FILE", help="a recording")
    add("--json", action="store_true", help="print JSON")
    _add_reading(add)
    _add_seizures(add)

    add = command(
        "features", "write a table of features by window and channel", "*.edf -o table.csv"
    )
    add("files", nargs="+", metavar="FILE", help="EDF, text columns, .npy, .mat, or what MNE reads")
    add("-o", "--output", required=True, metavar="CSV")
    add("--set", choices=_FEATURE_SETS, default="bands", help="which features (default: bands)")
    add("--window", type=float, metavar="S", help="seconds (default: 8, or all of a shorter file)")
    add("--step", type=float, metavar="S", help="seconds between windows (default: the window)")
    _add_reading(add)
    _add_seizures(add)
    _add_workers(add)

    add = command(
        "train",
        "fit a seizure detector",
        "chb01_0*.edf --annotations chb01-summary.txt -o model.sktqwt",
    )
    add("files", nargs="+", metavar="FILE", help="recordings, with or beside their annotations")
    add("-o", "--output", required=True, metavar="MODEL")
    _add_seizures(add)
    add("--window", type=float, metavar="S", help="seconds (default: 8)")
    add("--step", type=float, metavar="S", help="seconds between windows (default: 2)")
    _add_reading(add)
    _add_workers(add)

    add = command(
        "detect",
        "find seizures in a recording",
        "night.edf -o events.tsv --report report.html",
    )
    add("model", metavar="[MODEL]", help="from 'sktqwt train' (default: the shipped detector)")
    # With nargs="?", argparse before Python 3.13 would refuse an option between the two.
    add("file", metavar="FILE", help="the recording").required = False
    add("-o", "--output", required=True, metavar="TSV", help="an SzCORE events file")
    add("--report", metavar="HTML", help="a page with the probability and each event's EEG")
    add("--threshold", type=float, metavar="P", help="probability (default: the model's)")
    _add_reading(add)
    _add_workers(add)

    add = command("score", "score detections by the SzCORE rules", "reference.tsv events.tsv")
    add("reference", metavar="REFERENCE", help="a seizure list, or an annotated recording")
    add("detected", metavar="DETECTED")
    add("--record", metavar="NAME", help="which recording, in a list of several")
    add("--duration", type=float, metavar="S", help="its length, if neither file gives it")
    add("--json", action="store_true", help="print JSON")
    _add_reading(add)
    _add_labels(add)
    return parser


def _add_reading(add: Any) -> None:
    add("--sfreq", type=float, metavar="HZ", help="sampling rate of files that do not give it")
    add("--units", choices=("uV", "mV", "V", "nV"), help="where a file gives none (default: uV)")
    add("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ',', for ambiguous text")
    add("--variable", metavar="NAME", help="the signals in a file with several arrays or sheets")
    add(
        "--picks",
        action="extend",
        type=lambda text: [name.strip() for name in text.split(",") if name.strip()],
        metavar="NAMES",
        help="the EEG channels, separated by commas: names, patterns like 'LH*', indices from 0, "
        "scalp or depth (default: told by type and name)",
    )


def _add_seizures(add: Any) -> None:
    add(
        "--annotations",
        action="append",
        metavar="LIST",
        help="a seizure list; may be repeated (default: NAME_events.tsv or the like beside each "
        "file, else the file's own annotations)",
    )
    _add_labels(add)


def _add_labels(add: Any) -> None:
    repeatable = {"action": "append", "dest": "seizure_labels"}
    add("--seizure-label", metavar="TEXT", help="one more label that means a seizure", **repeatable)
    add(
        "--seizure-marks",
        nargs=2,
        metavar=("ONSET", "END"),
        help="the labels at a seizure's two ends",
        **repeatable,
    )


def _add_workers(add: Any) -> None:
    add("--jobs", type=int, default=-1, metavar="N", help="workers (default: all cores)")
    add("--quiet", action="store_true", help="no progress bar")
