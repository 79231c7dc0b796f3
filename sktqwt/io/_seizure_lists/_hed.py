"""What the JSON sidecar of a BIDS events table, and its HED-SCORE tags, say of each row."""

import json
import re
from pathlib import Path
from typing import Any

from ..._core import MAX_ANNOTATION_BYTES, read_text
from ..._recordings import Meaning, OwnLabels, meaning_of
from .._common import inherited_files
from ._sheet_search import Sheet

_DEFINITION = re.compile(r"Definition/([\w-]+)[^,]*,((?:(?!Definition/).)*)", re.IGNORECASE | re.S)
_USE = re.compile(r"\bDef/([\w-]+)", re.IGNORECASE)
# SCORE's seizures are Epileptic-seizure and the terms below it, which all end the same way.
_SEIZURE = re.compile(r"[a-z]-seizure\s*($|[,)/])", re.IGNORECASE)
_NO_SEIZURE = re.compile(r"pnes|non-?epileptic|(pre|post|inter)-?ictal(?!-)", re.IGNORECASE)
_END = re.compile(r"(?:^|[,(/])\s*(onset|offset)\s*(?:$|[,)])", re.IGNORECASE)


def sidecars_of(table: Path) -> list[Path]:
    """The most general first."""
    if not table.name.endswith("events.tsv"):
        return []
    files = [table.with_suffix(".json"), *inherited_files(table, "events.json")]
    return [file for file in dict.fromkeys(files) if file.is_file()][::-1]


def with_described_labels(sheet: Sheet, sidecars: list[Path], own: OwnLabels) -> Sheet:
    """The sheet with one more column of labels, if a sidecar or a column of tags gives any."""
    header, glossary = sheet.header, _glossary(sidecars)
    described = {k: glossary[name] for k, name in enumerate(header.names) if name in glossary}
    described |= {k: {"HED": "#"} for k, name in enumerate(header.names) if name.startswith("HED")}
    described = {k: entry for k, entry in described.items() if {"HED", "Levels"} & set(entry)}
    if not described:
        return sheet
    everything = ",".join(_texts([entry.get("HED") for entry in glossary.values()]))
    definitions = {name.lower(): tags for name, tags in _DEFINITION.findall(everything)}
    width, body = len(header.names), []
    for number, cells in sheet.body:
        row = [*cells, *[""] * (width - len(cells))]
        tags, levels = (
            [_look_up(entry.get(key), row[k]) for k, entry in described.items()]
            for key in ("HED", "Levels")
        )
        tagged = _USE.sub(lambda use: f"({definitions.get(use[1].lower(), '')})", ",".join(tags))
        # Tags are exact, and a level's description is prose, which speaks only if they do not.
        telling = (text for text in levels if meaning_of(text, own) is not Meaning.UNRELATED)
        label = _label(tagged) if tagged.strip(",") else next(telling, "")
        body.append((number, [*row[:width], label, *row[width:]]))
    labels = [k for k in header.labels if k not in described]
    names, roles = [*header.names, ""], [*header.roles, "label"]
    # A plain code such as "sz_foc" keeps its name, since it tells the seizure's type.
    coded = [k for k in header.labels if k in described]
    header = header._replace(names=names, roles=roles, labels=[*coded, width, *labels])
    return sheet._replace(header=header._replace(names_seizures=False), body=body, is_log=True)


def _glossary(sidecars: list[Path]) -> dict[str, dict[str, Any]]:
    glossary: dict[str, dict[str, Any]] = {}
    for file in sidecars:
        text = read_text(file, MAX_ANNOTATION_BYTES, "It cannot describe events; check it.")
        try:
            entries = dict(json.loads(text))
        except (ValueError, TypeError, RecursionError) as error:
            raise ValueError(f"{file} is not valid JSON ({error}); repair or remove it.") from error
        glossary |= {name: entry for name, entry in entries.items() if isinstance(entry, dict)}
    return glossary


def _texts(values: list[Any]) -> list[str]:
    nested = (value.values() if isinstance(value, dict) else [value] for value in values)
    return [text for each in nested for text in each if isinstance(text, str)]


def _look_up(description: Any, cell: str) -> str:
    """A column of categories has a text for each. One of values has one text, with # for them."""
    if isinstance(description, dict):
        text = description.get(cell, "")
        return str(text.get("Description", "") if isinstance(text, dict) else text)
    is_filled = isinstance(description, str) and cell not in ("", "n/a")
    return description.replace("#", cell) if is_filled else ""


def _label(tags: str) -> str:
    if not _SEIZURE.search(tags):
        return ""
    if _NO_SEIZURE.search(tags):
        return "no seizure"
    return f"seizure {match[1].lower()}" if (match := _END.search(tags)) else "seizure"
