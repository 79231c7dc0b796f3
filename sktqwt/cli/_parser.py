"""The commands and their flags. Nothing heavy is imported, so that --help is instant."""

import argparse
import glob
import os
import textwrap
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from .._version import __version__
from ._help import description, examples
from ._messages import complain

_PAPERS = ("qen", "mvfe", "fnfi", "correntropy", "spectral")
_FEATURE_SETS = ("bands", "qen", "fnfi", "correntropy", "spectral")
_INPUTS: dict[str, Any] = {"nargs": "+", "metavar": "FILE_OR_FOLDER"}


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _parser()
    arguments, rest = parser.parse_known_args(_join_picks(words))
    # argparse stops collecting files at the first option.
    if rest and ("files" not in arguments or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:
        arguments.files += rest
    for name in ("files", "annotations", "reviews"):
        if paths := getattr(arguments, name, None):
            setattr(arguments, name, [match for path in paths for match in _expand(path)])
    return arguments


def _expand(path: str) -> list[str]:
    """Windows' shells leave "*.edf" to the program. Brackets are common in names, and stay text."""
    if os.path.lexists(path) or not {"*", "?"} & set(path):
        return [path]
    pattern = os.path.expanduser(path).replace("[", "[[]")  # noqa: PTH111
    return sorted(glob.glob(pattern)) or [path]  # noqa: PTH207


def _join_picks(words: Sequence[str]) -> list[str]:
    """Let "--picks C3 C4" stand for "--picks C3,C4", without taking a file for a channel."""
    joined: list[str] = []
    for word in words:
        is_more = joined[-2:-1] in (["--picks"], ["--scalp"], ["--depth"]) and not word.startswith(
            "-"
        )
        if is_more and not (Path(word).suffix[1:].islower() or Path(word).exists()):
            joined[-1] += f",{word}"
        else:
            joined.append(word)
    return joined


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        complain(f"{message}. See '{self.prog} --help'.")
        raise SystemExit(2)


def _parser(*, for_manual: bool = False) -> argparse.ArgumentParser:
    """The manual wraps the descriptions itself, and lists the flags for reading only once."""
    parser = _Parser(
        prog="sktqwt",
        description="Wavelet entropies for epilepsy EEG. Research software, not a medical device.",
        epilog="Start with 'sktqwt demo'. Each command's --help has examples.",
    )
    parser.add_argument("--version", action="version", version=f"sktqwt {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        wrap = str if for_manual else partial(textwrap.fill, width=78, break_on_hyphens=False)
        own = commands.add_parser(
            name,
            help=summary,
            description=wrap(description(name)),
            epilog=examples(name),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        if name in ("demo", "detect", "train", "evaluate", "locate", "features"):
            replaces = "replace files that are not sktqwt's own unedited output"
            own.add_argument("--overwrite", action="store_true", help=replaces)
        if name not in ("demo", "reproduce") and not for_manual:
            _add_reading(own)
        return own

    demo = command("demo", "try sktqwt on simulated EEG")
    add = demo.add_mutually_exclusive_group().add_argument
    add("--report", metavar="HTML", help="where the review page goes (default: a temporary file)")
    add("--study", metavar="FOLDER", help="only write simulated recordings there, to practise on")

    add = command("inspect", "show how a file or a folder is understood").add_argument
    add("file", metavar="FILE_OR_FOLDER", help="a recording, a seizure list or a study")
    add("--record", metavar="NAME", help="for a list: the recording to place its times in")
    add("--json", action="store_true", help="print JSON")
    _add_patients(add)

    add = command("detect", "find seizures").add_argument
    add("files", **_INPUTS, help="recordings or a study")
    output = "an SzCORE events file for one recording, else a folder; a second run resumes there"
    add("-o", "--output", required=True, metavar="OUT", help=output)
    add("--model", metavar="MODEL", help="a model from 'sktqwt train' (default: the shipped one)")
    _add_threshold(add)
    add("--report", metavar="HTML", help="a page to review the events; for a study, its index")
    _add_workers(add)
    add("--dask", metavar="ADDRESS", help="run on the Dask cluster at this address")

    add = command("review", "read the EEG and judge the events in a browser").add_argument
    add("files", **_INPUTS, help="recordings; they are never written to")
    output = "a folder for the decisions, or one from 'sktqwt detect'; a second run resumes there"
    add("-o", "--output", required=True, metavar="OUT", help=output)
    add("--model", metavar="MODEL", help="default: the results in OUT, else the shipped detector")
    _add_threshold(add)
    add("--detections", metavar="PATH", help="take the events from this file or folder instead")
    order = "the order of the events: by time, or the least certain first (default: as last time)"
    add("--order", choices=("time", "uncertain"), help=order)
    add("--port", type=int, default=0, metavar="N", help="on 127.0.0.1 (default: any free one)")
    add("--no-browser", action="store_true", help="only print the address")
    _add_patients(add)
    _add_workers(add)

    add = command("merge", "take a colleague's review into yours").add_argument
    add("files", **_INPUTS, help="the recordings, as for 'sktqwt review'")
    add("-o", "--output", required=True, metavar="OUT", help="the folder of your own review")
    theirs = "their review's folder, a folder of their downloads, or such files"
    add("--from", dest="reviews", required=True, nargs="+", metavar="PATH", help=theirs)
    add("--name", required=True, help="whose they are; use the same name for the same person")
    add("--json", action="store_true", help="print the agreement as JSON")
    _add_patients(add)

    add = command("score", "score detections by the SzCORE rules").add_argument
    add("reference", metavar="REFERENCE", help="a seizure list, a recording, or a folder of either")
    add("detected", metavar="DETECTED", help="an events file, or a folder of them")
    add("--record", metavar="NAME", help="which recording, in a list of several")
    add("--duration", type=float, metavar="S", help="its length, if neither file gives it")
    add("--json", action="store_true", help="print JSON")
    _add_patients(add)

    add = command("train", "fit or adapt a seizure detector").add_argument
    add("files", **_INPUTS, help="recordings with their seizures, or the folder of a review")
    add("-o", "--output", required=True, metavar="MODEL", help="the file to write")
    add("--from", dest="start", metavar="MODEL", help="adapt this model, or 'shipped'")
    add("--window", type=float, metavar="S", help="seconds (default: 8)")
    add("--step", type=float, metavar="S", help="seconds between windows (default: 2)")
    _add_patients(add)
    _add_workers(add)

    add = command("evaluate", "measure a detector by patient").add_argument
    add("files", **_INPUTS, help="recordings with their seizures, or the folder of a review")
    add("--model", metavar="MODEL", help="test this model, or 'shipped' (default: cross-validate)")
    add("--folds", type=int, default=5, metavar="N", help="how many folds of patients (default: 5)")
    add("--json", action="store_true", help="print JSON")
    add("--report", metavar="HTML", help="a page with sensitivity against false alarms")
    _add_threshold(add)
    _add_patients(add)
    _add_workers(add)

    add = command("locate", "say where seizures begin").add_argument
    add("files", **_INPUTS, help="scalp or intracranial recordings, or a study")
    add("-o", "--output", required=True, metavar="OUT", help="a folder for the tables and pages")
    _add_patients(add)
    _add_workers(add)

    add = command("features", "write features by window and channel").add_argument
    add("files", **_INPUTS, help="EDF, text columns, .npy, .mat, or what MNE reads")
    add("-o", "--output", required=True, metavar="TABLE", help=".csv, .tsv or .parquet")
    add(
        "--set",
        choices=_FEATURE_SETS,
        default="bands",
        help="a general set of features (bands, the default), or those of a paper",
    )
    add("--window", type=float, metavar="S", help="seconds (default: 8, or all of a shorter file)")
    add("--step", type=float, metavar="S", help="seconds between windows (default: the window)")
    add(
        "--resample",
        type=float,
        metavar="HZ",
        help="the rate for all files (default: their lowest)",
    )
    _add_workers(add)

    add = command("reproduce", "repeat a paper's experiments on real data").add_argument
    add(
        "paper",
        choices=(*_PAPERS, "patients"),
        help="which paper, or 'patients' to test three of them on a study",
    )
    add("--data", required=True, metavar="PATH", help="Bonn, Bern-Barcelona or a study")
    add("--full", action="store_true", help="every published setting of qen or mvfe")
    add(
        "--max-pairs",
        type=int,
        metavar="N",
        help="for mvfe: estimate each entropy from N pairs of samples, such as 1500000",
    )
    add("--json", action="store_true", help="print JSON")
    _add_workers(add)
    return parser


def _add_reading(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading recordings").add_argument
    add("--sfreq", type=float, metavar="HZ", help="sampling rate of files that do not give it")
    add("--units", choices=("uV", "mV", "V", "nV"), help="where a file gives none (default: uV)")
    add("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ',', for ambiguous text")
    add("--variable", metavar="NAME", help="the signals in a file with several arrays or sheets")
    names: dict[str, Any] = {
        "action": "extend",
        "type": lambda text: [name.strip() for name in text.split(",") if name.strip()],
        "metavar": "NAMES",
    }
    add(
        "--picks",
        **names,
        help="the EEG channels, separated by commas: names, patterns like 'LH*', indices from 0, "
        "scalp or depth (default: told by type and name)",
    )
    add("--scalp", **names, help="these channels, or 'all', are on the scalp; given like --picks")
    add("--depth", **names, help="these channels, or 'all', are intracranial")
    add = command.add_argument_group("reading seizure lists").add_argument
    add(
        "--annotations",
        action="append",
        metavar="LIST",
        help="a seizure list; may be repeated (default: NAME_events.tsv or the like beside each "
        "file, else the file's own annotations)",
    )
    repeatable: dict[str, Any] = {"action": "append", "dest": "seizure_labels"}
    add("--seizure-label", metavar="TEXT", help="one more label that means a seizure", **repeatable)
    ends: dict[str, Any] = {"nargs": 2, "metavar": ("ONSET", "END")}
    add("--seizure-marks", **ends, help="the labels at a seizure's two ends", **repeatable)
    add(
        "--columns",
        action="append",
        metavar="ROLE=NAME",
        help="which column of a list, by name or number from 1, is the onset, end, duration, "
        "label, recording, patient or date, or which to ignore; may be repeated",
    )
    add(
        "--rows",
        action="append",
        metavar="WHICH",
        help="the rows of a list to take: COLUMN=VALUE, COLUMN!=VALUE or line!=N; or 'all', for "
        "each as a seizure; may be repeated",
    )
    add(
        "--times",
        choices=("clock", "elapsed", "stored"),
        help="whether a list gives times of day (clock), or the time since the start with the "
        "recording's pauses (elapsed) or without them (stored)",
    )
    add("--dates", choices=("day-first", "month-first", "ignored"), help="how to read 5/9/2022")
    add("--time-unit", metavar="UNIT", help="of a list's numbers: ms, min, samples, or N seconds")


def _add_patients(add: Any) -> None:
    add(
        "--patients",
        metavar="CSV_OR_LEVEL",
        help="a table with the columns file and patient, or which level of folders the patients "
        "are, from 1 (default: BIDS, or the first that differs)",
    )


def _add_threshold(add: Any) -> None:
    meaning = "the probability from which a window counts as a seizure (default: the model's)"
    add("--threshold", type=float, metavar="P", help=meaning)


def _add_workers(add: Any) -> None:
    add("--jobs", type=int, default=-1, metavar="N", help="workers (default: all cores)")
    add("--quiet", action="store_true", help="no progress bar")
