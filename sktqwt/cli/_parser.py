"""The commands and their flags. Nothing heavy is imported, so that --help is instant."""

import argparse
import inspect
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

from .._version import __version__
from ._arguments import Arguments, expand_wildcards
from ._messages import complain

_PAPERS = ("qen", "mvfe", "fnfi", "correntropy", "spectral")


def parse(words: Sequence[str] | None) -> Arguments:
    arguments = _parser().parse_args(words, Arguments())
    for name in ("files", "annotations", "reviews"):
        if paths := getattr(arguments, name, None):
            setattr(arguments, name, [match for path in paths for match in expand_wildcards(path)])
    return arguments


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
    parser.set_defaults(model=None, patients=None, annotations=None)  # for commands that lack them
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(
        name: str,
        summary: str,
        about: str,
        examples: str,
        files: str = "",
        output: str = "",
        output_name: str = "OUT",
    ) -> argparse.ArgumentParser:
        """`files` and `output` are the help for its recordings and its -o, if it takes them."""
        own = commands.add_parser(
            name,
            help=summary,
            description=about if for_manual else textwrap.fill(about, 78, break_on_hyphens=False),
            epilog="examples:\n" + textwrap.indent(inspect.cleandoc(examples), "  "),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        if files:
            own.add_argument("files", nargs="+", metavar="FILE_OR_FOLDER", help=files)
        if output:
            own.add_argument("-o", "--output", required=True, metavar=output_name, help=output)
        return own

    demo = command(
        "demo",
        "try sktqwt on simulated EEG",
        "Classify segments and detect seizures in simulated EEG, to show that sktqwt runs.",
        """
        # Run it, and keep the page of detections
        sktqwt demo --report demo.html
        # Write a simulated study for the manual's guides
        sktqwt demo --study practice/
        """,
    )
    add = demo.add_mutually_exclusive_group().add_argument
    add("--report", metavar="HTML", help="where the review page goes (default: a temporary file)")
    add("--study", metavar="FOLDER", help="only write simulated recordings there, to practise on")

    add = command(
        "inspect",
        "show how a file or a folder is understood",
        "Show how a recording, a seizure list or a folder is understood: what is used, what is "
        "left out, and why. It writes nothing.",
        """
        # Check a recording's rate, channels and seizures
        sktqwt inspect night.edf
        # Check the files and patients of a study
        sktqwt inspect study/
        # See where a list's rows fall in a recording
        sktqwt inspect night.edf --annotations diary.csv
        """,
    ).add_argument
    add("file", metavar="FILE_OR_FOLDER", help="a recording, a seizure list or a study")
    add("--record", metavar="NAME", help="for a list: the recording to place its times in")

    add = command(
        "detect",
        "find seizures",
        "Find likely seizures in scalp EEG, and write them as events for a person to review.",
        """
        # Screen one recording
        sktqwt detect night.edf -o events.tsv --report page.html
        # Screen a folder with a model of your own
        sktqwt detect study/ -o found/ --model my.sktqwt
        """,
        files="recordings or a study",
        output="an SzCORE events file for one recording, else a folder; a second run resumes there",
    ).add_argument
    add("--model", metavar="MODEL", help="a model from 'sktqwt train' (default: the shipped one)")
    add("--report", metavar="HTML", help="a page to review the events; for a study, its index")
    add("--dask", metavar="ADDRESS", help="run on the Dask cluster at this address")

    add = command(
        "review",
        "read the EEG and judge the events in a browser",
        "Open recordings in your browser, to judge the detector's events and add what it "
        "missed. Each decision is saved at once. It runs on your own machine until you press "
        "Ctrl+C.",
        """
        # Detect and review a folder, or go on where you stopped
        sktqwt review study/ -o review/
        # Review earlier detections
        sktqwt review study/ -o review/ --detections found/
        """,
        files="recordings; they are never written to",
        output="a folder for the decisions, or one from 'sktqwt detect'; a second run resumes "
        "there",
    ).add_argument
    add("--model", metavar="MODEL", help="default: the results in OUT, else the shipped detector")
    add("--detections", metavar="PATH", help="take the events from this file or folder instead")
    add(
        "--order",
        choices=("time", "uncertain"),
        help="the order of the events: by time, or the least certain first (default: as last time)",
    )
    add("--port", type=int, default=0, metavar="N", help="on 127.0.0.1 (default: any free one)")
    add("--no-browser", action="store_true", help="only print the address")

    add = command(
        "merge",
        "take a colleague's review into yours",
        "Take a colleague's decisions into your review, and say how far you agree. Theirs count "
        "where you have not decided. Where you differ, the time is unsure until you settle it "
        "in 'sktqwt review'.",
        """
        # Take in a folder of downloads
        sktqwt merge study/ -o review/ --from downloads/ --name bob
        # Take in another review's folder
        sktqwt merge study/ -o review/ --from second/ --name eva
        """,
        files="the recordings, as for 'sktqwt review'",
        output="the folder of your own review",
    ).add_argument
    add(
        "--from",
        dest="reviews",
        required=True,
        nargs="+",
        metavar="PATH",
        help="their review's folder, a folder of their downloads, or such files",
    )
    add("--name", required=True, help="whose they are; use the same name for the same person")

    add = command(
        "score",
        "score detections by the SzCORE rules",
        "Compare detections with the true seizures, and count those found and the false alarms. "
        "The rules are those of SzCORE, a standard for scoring seizure detectors.",
        """
        # Score a folder of detections, by patient
        sktqwt score study/ found/
        # Score one recording
        sktqwt score reference.tsv events.tsv
        """,
    ).add_argument
    add("reference", metavar="REFERENCE", help="a seizure list, a recording, or a folder of either")
    add("detected", metavar="DETECTED", help="an events file, or a folder of them")
    add("--record", metavar="NAME", help="which recording, in a list of several")
    add("--duration", type=float, metavar="S", help="its length, if neither file gives it")

    add = command(
        "train",
        "fit or adapt a seizure detector",
        "Make a detector from recordings whose seizures are marked. With --from it adapts an "
        "existing one, which is the better start for a few patients.",
        """
        # Adapt the shipped detector to a review
        sktqwt train review/ --from shipped -o my.sktqwt
        # Train from nothing
        sktqwt train study/ -o my.sktqwt
        """,
        files="recordings with their seizures, or the folder of a review",
        output="the file to write",
        output_name="MODEL",
    ).add_argument
    add("--from", dest="model", metavar="MODEL", help="adapt this model, or 'shipped'")
    add("--window", type=float, metavar="S", help="seconds (default: 8)")
    add("--step", type=float, metavar="S", help="seconds between windows (default: 2)")

    add = command(
        "evaluate",
        "measure a detector by patient",
        "Measure the seizures found and the false alarms for each patient. Without --model it "
        "trains a new detector for each fold of patients, which takes minutes for each.",
        """
        # Test a model on other patients
        sktqwt evaluate others/ --model my.sktqwt --report result.html
        # Cross-validate by patient
        sktqwt evaluate study/ --folds 5
        """,
        files="recordings with their seizures, or the folder of a review",
    ).add_argument
    add("--model", metavar="MODEL", help="test this model, or 'shipped' (default: cross-validate)")
    add("--folds", type=int, default=5, metavar="N", help="how many folds of patients (default: 5)")
    add("--report", metavar="HTML", help="a page with sensitivity against false alarms")

    command(
        "locate",
        "say where seizures begin",
        "Give the side and the leading channels of each seizure, and rank intracranial "
        "contacts. Scalp EEG without labels is screened with the shipped detector first. It has "
        "been tried on very few patients, and must not guide surgery.",
        """
        # Rank the contacts of one recording
        sktqwt locate implant.edf -o located/
        # Rank each patient's contacts, and score them against soz
        sktqwt locate bids/ -o located/
        """,
        files="scalp or intracranial recordings, or a study",
        output="a folder for the tables and pages",
    )

    add = command(
        "features",
        "write features by window and channel",
        "Write a table of features for other software, with a row for each window and channel.",
        """
        # Describe every 8 s of some recordings
        sktqwt features *.edf -o table.csv
        # Use a paper's features, at one rate
        sktqwt features study/ -o table.csv --set qen --resample 128
        """,
        files="EDF, text columns, .npy, .mat, or what MNE reads",
        output=".csv, .tsv or .parquet",
        output_name="TABLE",
    ).add_argument
    add(
        "--set",
        choices=("bands", "qen", "fnfi", "correntropy", "spectral"),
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

    add = command(
        "reproduce",
        "repeat a paper's experiments on real data",
        "Repeat a paper's experiments on your copy of its data, and print each measured figure "
        "beside the published one.",
        """
        # Repeat the paper on multiscale k-NN entropy
        sktqwt reproduce qen --data bonn/
        # Test the seizure papers on new patients
        sktqwt reproduce patients --data study/
        """,
    ).add_argument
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

    _add_shared_flags(commands.choices)
    for name, own in commands.choices.items():
        if name not in ("demo", "reproduce") and not for_manual:
            _add_reading(own)
    return parser


def _add_shared_flags(commands: Mapping[str, argparse.ArgumentParser]) -> None:
    def add(flag: str, names: Sequence[str], **options: Any) -> None:
        for name in names:
            commands[name].add_argument(flag, **options)

    add(
        "--threshold",
        ("detect", "review", "evaluate"),
        type=float,
        metavar="P",
        help="the probability from which a window counts as a seizure (default: the model's)",
    )
    add(
        "--json",
        ("inspect", "merge", "score", "evaluate", "reproduce"),
        action="store_true",
        help="print JSON",
    )
    add(
        "--patients",
        ("inspect", "review", "merge", "score", "train", "evaluate", "locate"),
        metavar="CSV_OR_LEVEL",
        help="a table with the columns file and patient, or which level of folders the patients "
        "are, from 1 (default: BIDS, or the first that differs)",
    )
    add(
        "--overwrite",
        ("demo", "detect", "train", "evaluate", "locate", "features"),
        action="store_true",
        help="replace files that are not sktqwt's own unedited output",
    )
    slow = ("detect", "review", "train", "evaluate", "locate", "features", "reproduce")
    add("--jobs", slow, type=int, default=-1, metavar="N", help="workers (default: all cores)")
    add("--quiet", slow, action="store_true", help="no progress bar")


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
    add(
        "--seizure-label",
        action="append",
        dest="seizure_labels",
        metavar="TEXT",
        help="one more label that means a seizure",
    )
    add(
        "--seizure-marks",
        action="append",
        dest="seizure_labels",
        nargs=2,
        metavar=("ONSET", "END"),
        help="the labels at a seizure's two ends",
    )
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
