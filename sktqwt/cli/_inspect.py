"""``sktqwt inspect``."""

import json
import textwrap
from argparse import Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from .._core import abridge, as_flag, as_list, quoting, refusal
from ..io._formats import holds_only_marks, is_folder, is_recording, is_table
from ..io._inspection import describe_list, describe_recording, describe_study
from ..io._seizure_lists._sidecars import seizure_list_in
from ..io._study._search import PATIENTS_ADVICE
from ._files import reading_options
from ._messages import OnceOnly, complain, printable, say

_INDENT = 12
_MOST_ENTRIES = 40
_SHORT_TABLE = 2**9  # bytes; no recording is that small


def run(arguments: Namespace) -> int:
    path, reading = Path(arguments.file).expanduser(), reading_options(arguments)
    if is_folder(path):
        found, lines = describe_study(path, arguments.patients, **reading), _study_lines
    elif _is_list(path, arguments):
        found, lines = describe_list(path, arguments.record, **reading), _list_lines
    else:
        found, lines = _recording(arguments.file, reading), _recording_lines
    say(json.dumps(found, indent=2, default=str) if arguments.json else "\n".join(lines(found)))
    warn_once, parts = OnceOnly(), found["recordings"] if lines is _study_lines else []
    for message in found["warnings"]:
        warn_once(message)
    for part in parts:
        for message in part["warnings"]:
            warn_once(message, part["file"])
        if "error" in part:
            complain(part["error"], file=part["file"])
    return any("error" in part for part in parts)


def _is_list(path: Path, arguments: Namespace) -> bool:
    if is_recording(path):
        return holds_only_marks(path)
    is_described = arguments.record or arguments.columns or arguments.rows
    return arguments.annotations is None and bool(is_described or seizure_list_in(path))


def _recording(file: str, reading: dict[str, Any]) -> dict[str, Any]:
    try:
        return describe_recording(file, **reading)
    except ValueError as error:
        path = Path(file).expanduser()
        if not is_table(path) or (path.stat().st_size > _SHORT_TABLE and "sfreq" in str(error)):
            raise
        hint = refusal(
            f"{error} If it is a seizure list, name its columns, as in", columns="onset=1"
        )
        raise quoting(hint, error, hint) from error


def _study_lines(found: dict[str, Any]) -> Iterator[str]:
    files = found["accounts"]["files"]
    yield _field("folder", files["source"])
    yield _field("files", files["summary"])
    yield from _table([(e["place"], e["outcome"]) for e in files["entries"] if e["doubtful"]])
    yield _field(
        "patients", f"{len(found['patients'])}: {abridge(found['patients'], 20)}".strip(": ")
    )
    if not all(each["patient"] for each in found["recordings"]):
        yield f"  {PATIENTS_ADVICE} --patients."
    yield _field("recordings", str(len(found["recordings"])))
    yield from _table(
        [
            (each["name"], each["patient"] or "unknown", *_facts(each))
            for each in found["recordings"]
        ],
        len(found["recordings"]),
    )


def _facts(found: dict[str, Any]) -> tuple[str, str, str]:
    if "error" in found:
        return "not read", "", ""
    n_used = sum(each["used"] for each in found["channels"])
    channels = f"{n_used} of {len(found['channels'])} channels"
    return f"{found['duration']:.10g} s", channels, f"{len(found['seizures'])} seizure(s)"


def _list_lines(found: dict[str, Any]) -> Iterator[str]:
    yield _field("list", found["file"])
    if found["recordings"]:
        yield _field("recordings", abridge(found["recordings"], 20))
    if columns := found["accounts"].get("columns"):
        yield _field("columns", columns["summary"])
        yield from _table([(entry["place"], entry["outcome"]) for entry in columns["entries"]])
    yield from _schema_lines(found["schema"])
    yield _field("rows", (rows := found["accounts"]["rows"])["summary"])
    yield from _entry_lines(rows["entries"])
    if "seizures" in found:
        yield _field("seizures", str(len(found["seizures"])))
        yield from _seizure_lines(found["seizures"])


def _recording_lines(found: dict[str, Any]) -> Iterator[str]:
    pauses = [
        f"at {pause['at']:g} s" + (f" for {pause['duration']:g} s" if pause["duration"] else "")
        for pause in found["pauses"]
    ]
    channels, seizures = found["channels"], found["seizures"]
    segments = f", in {found['segments']} segments" if found["segments"] else ""
    yield _field("file", found["file"])
    yield _field("rate", f"{found['sfreq']:g} Hz")
    yield _field("length", f"{found['duration']:.10g} s{segments}")
    yield _field("start", found["start"] or "unknown")
    yield _field("pauses", ", ".join(pauses) or "none")
    yield _field("channels", f"{sum(each['used'] for each in channels)} of {len(channels)} used")
    outcomes = {
        entry["place"]: entry["outcome"] for entry in found["accounts"]["channels"]["entries"]
    }
    rows = [
        (
            each["name"],
            outcomes[each["name"]] + ("" if each["used"] else ", left out"),
            f"{each['sfreq']:g} Hz",
            each["unit"] or "",
        )
        for each in channels
    ]
    yield from _table(rows, len(rows))
    yield from _schema_lines(found["schema"])
    yield _field("montage", ", ".join(found["montage"]) or "none")
    for kind, account in found["accounts"].items():
        if kind == "rows" or (kind != "channels" and account["is_doubtful"]):
            yield _field(kind, account["summary"])
            yield from _entry_lines([entry for entry in account["entries"] if entry["doubtful"]])
    yield _field("seizures", f"{len(seizures)}, from {found['seizure_source']}")
    yield from _seizure_lines(seizures)
    if labels := found["other_labels"]:
        yield _field("not counted", abridge(labels, _MOST_ENTRIES))


def _schema_lines(schema: dict[str, Any]) -> Iterator[str]:
    """On one line, so that it can be copied."""
    if flags := [as_flag(name, each) for name, value in schema.items() for each in as_list(value)]:
        yield "read as".ljust(_INDENT) + printable(" ".join(flags))


def _seizure_lines(seizures: list[dict[str, Any]]) -> Iterator[str]:
    for each in seizures:
        end = each["onset"] + each["duration"]
        yield f"  {each['onset']:.10g} s to {end:.10g} s  {printable(each['label'])}"


def _entry_lines(entries: list[dict[str, Any]]) -> Iterator[str]:
    """If there are too many to show, the doubtful ones come first."""
    if len(entries) > _MOST_ENTRIES:
        entries = sorted(entries, key=lambda entry: (not entry["doubtful"], not entry["used"]))
    places = (f"line {e['place']}" if isinstance(e["place"], int) else e["place"] for e in entries)
    yield from _table(
        [(p, e["outcome"], e["text"][:60]) for p, e in zip(places, entries, strict=True)]
    )


def _table(rows: Sequence[Sequence[str]], most: int = _MOST_ENTRIES) -> Iterator[str]:
    shown = [list(map(printable, row)) for row in rows[:most]]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    yield from (f"  {'  '.join(map(str.ljust, row, widths))}".rstrip() for row in shown)
    if len(rows) > most:
        yield f"  and {len(rows) - most} more, which --json lists"


def _field(name: str, text: str) -> str:
    return textwrap.fill(
        printable(text),
        100,
        initial_indent=name.ljust(_INDENT),
        subsequent_indent=" " * _INDENT,
        break_on_hyphens=False,
        break_long_words=False,
    )
