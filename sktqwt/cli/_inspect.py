"""``sktqwt inspect``."""

import json
from collections.abc import Sequence
from operator import itemgetter
from pathlib import Path

from .._core import abridge, as_flag, as_list, quoting, refusal
from ..io._formats import holds_only_marks, is_folder, is_recording, is_table
from ..io._inspection import Description, describe_list, describe_recording, describe_study
from ..io._seizure_lists._sidecars import seizure_list_in
from ..io._study._search import PATIENTS_ADVICE
from ._arguments import Arguments
from ._messages import OnceOnly, complain, printable, say

_MOST_LABELS = 40


def run(arguments: Arguments) -> int:
    path = Path(arguments.file).expanduser()
    parts = []
    if is_folder(path):
        found = describe_study(path, arguments.patients, **arguments.reading)
        show = _show_study
        parts = found["recordings"]
    elif _is_list(path, arguments):
        found = describe_list(path, arguments.record, **arguments.reading)
        show = _show_list
    else:
        found = _describe_recording(path, arguments)
        show = _show_recording
    if arguments.json:
        say(json.dumps(found, indent=2, default=str))
    else:
        show(found)
    warn_once = OnceOnly()
    warn_once(*found["warnings"])
    for part in parts:
        warn_once(*part["warnings"], file=part["file"])
        if "error" in part:
            complain(part["error"], file=part["file"])
    return any("error" in part for part in parts)


def _is_list(path: Path, arguments: Arguments) -> bool:
    if is_recording(path):
        return holds_only_marks(path)
    is_described = arguments.record or arguments.columns or arguments.rows
    return arguments.annotations is None and bool(is_described or seizure_list_in(path))


def _describe_recording(path: Path, arguments: Arguments) -> Description:
    try:
        return describe_recording(arguments.file, **arguments.reading)
    except ValueError as error:
        if not is_table(path):
            raise
        hint = refusal(
            f"{error} If it is a seizure list, name its columns, as in", columns="onset=1"
        )
        raise quoting(hint, error, hint) from error


def _show_study(found: Description) -> None:
    files, patients, recordings = found["accounts"]["files"], found["patients"], found["recordings"]
    _show("folder", files["source"])
    _show_account("files", files)
    _show("patients", f"{len(patients)}: {abridge(patients, 20)}" if patients else 0)
    if not all(each["patient"] for each in recordings):
        say(f"  {PATIENTS_ADVICE} --patients.")
    rows = [(each["name"], each["patient"] or "unknown", *_facts(each)) for each in recordings]
    _show("recordings", len(recordings), rows)


def _facts(found: Description) -> tuple[str, str, str]:
    if "error" in found:
        return "not read", "", ""
    channels = f"{_share_used(found['channels'])} channels"
    return f"{found['duration']:.10g} s", channels, f"{len(found['seizures'])} seizure(s)"


def _share_used(channels: list[Description]) -> str:
    return f"{sum(each['used'] for each in channels)} of {len(channels)}"


def _show_list(found: Description) -> None:
    _show("list", found["file"])
    if names := found["recordings"]:
        _show("recordings", abridge(names, 20))
    if columns := found["accounts"].get("columns"):
        _show_account("columns", columns, in_full=True)
    _show_schema(found["schema"])
    _show_account("rows", found["accounts"]["rows"], in_full=True)
    if "seizures" in found:
        _show_seizures(found["seizures"])


def _show_recording(found: Description) -> None:
    pauses = [
        f"at {pause['at']:g} s" + (f" for {pause['duration']:g} s" if pause["duration"] else "")
        for pause in found["pauses"]
    ]
    segments = f", in {found['segments']} segments" if found["segments"] else ""
    _show("file", found["file"])
    _show("rate", f"{found['sfreq']:g} Hz")
    _show("length", f"{found['duration']:.10g} s{segments}")
    _show("start", found["start"] or "unknown")
    _show("pauses", ", ".join(pauses) or "none")
    accounts = found["accounts"]
    rows = [
        (
            each["name"],
            entry["outcome"] + ("" if each["used"] else ", left out"),
            f"{each['sfreq']:g} Hz",
            each["unit"] or "",
        )
        for each, entry in zip(found["channels"], accounts["channels"]["entries"], strict=True)
    ]
    _show("channels", f"{_share_used(found['channels'])} used", rows)
    _show_schema(found["schema"])
    _show("montage", ", ".join(found["montage"]) or "none")
    for kind, account in accounts.items():
        if kind == "rows" or (kind != "channels" and account["is_doubtful"]):
            _show_account(kind, account)
    _show_seizures(found["seizures"], f", from {found['seizure_source']}")
    if labels := found["other_labels"]:
        _show("not counted", abridge(labels, _MOST_LABELS))


def _show_schema(schema: Description) -> None:
    if flags := [as_flag(name, each) for name, value in schema.items() for each in as_list(value)]:
        _show("read as", " ".join(flags))


def _show_seizures(seizures: list[Description], source: str = "") -> None:
    rows = [
        (f"{each['onset']:.10g} s to {each['onset'] + each['duration']:.10g} s", each["label"])
        for each in seizures
    ]
    _show("seizures", f"{len(seizures)}{source}", rows)


def _show_account(name: str, account: Description, *, in_full: bool = False) -> None:
    """With its doubtful entries, or with all."""
    entries = [entry for entry in account["entries"] if in_full or entry["doubtful"]]
    rows = [
        (f"line {place}" if isinstance(place, int) else place, outcome, text[:60])
        for place, outcome, text in map(itemgetter("place", "outcome", "text"), entries)
    ]
    _show(name, account["summary"], rows)


def _show(name: str, value: object, rows: Sequence[Sequence[str]] = ()) -> None:
    """A name and its value, and a table under them."""
    say(printable(f"{name:<12}{value}"))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        say(printable(f"  {'  '.join(map(str.ljust, row, widths))}").rstrip())
