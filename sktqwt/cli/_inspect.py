"""``sktqwt inspect``."""

import json
import textwrap
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from ..io import _describe_reading
from ._files import reading_options
from ._messages import complain, printable

_INDENT = 12
_ROLES = {
    "scalp": "scalp EEG",
    "depth": "intracranial EEG",
    "eeg": "EEG",
    "spare": "spare input or other signal",
    "bad": "marked bad",
    "misc": "other signal",
    "stim": "trigger",
    **{kind: kind.upper() for kind in ("ecg", "eog", "emg")},
}


def run(arguments: Namespace) -> int:
    found = _describe_reading(arguments.file, **reading_options(arguments))
    print(json.dumps(found, indent=2) if arguments.json else "\n".join(_lines(found)))
    for message in found["warnings"]:
        complain(message, "warning")
    return 0


def _lines(found: dict[str, Any]) -> Iterator[str]:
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
    rows = [
        (
            printable(each["name"]),
            _ROLES.get(each["role"], each["role"]) + ("" if each["used"] else ", left out"),
            f"{each['sfreq']:g} Hz",
            printable(each["unit"] or ""),
        )
        for each in channels
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield from (f"  {'  '.join(map(str.ljust, row, widths))}".rstrip() for row in rows)
    yield _field("montage", ", ".join(found["montage"]) or "none")
    yield _field("seizures", f"{len(seizures)}, from {found['seizure_source']}")
    for each in seizures:
        end = each["onset"] + each["duration"]
        yield f"  {each['onset']:.10g} s to {end:.10g} s  {printable(each['label'])}"
    if labels := found["other_labels"]:
        more = f" and {len(labels) - 40} more" if len(labels) > 40 else ""
        yield _field("not counted", ", ".join(labels[:40]) + more)


def _field(name: str, text: str) -> str:
    return textwrap.fill(
        printable(text),
        100,
        initial_indent=name.ljust(_INDENT),
        subsequent_indent=" " * _INDENT,
        break_on_hyphens=False,
        break_long_words=False,
    )
