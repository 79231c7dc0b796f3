"""What the JSON sidecar of a BIDS events table, and its HED-SCORE tags, say of each row."""

import io
import json
import re
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ...._core import word_set
from ...._recordings import Meaning, meaning_of
from ..._common._bids import inherited_files, read_sidecar
from .._listing import POSSIBLE, Listing, Row
from ._schema import PROPERTIES, Schema, Sidecar

_MAY_NAME_A_SEIZURE = re.compile("seiz|spasm|epilepticus", re.IGNORECASE)
_LIBRARY_PREFIX = re.compile(r'(?<=[(,"]) *[a-z]+:(?=[A-Za-z])')  # as in "sc:Epileptic-seizure"
# With all the terms below them.
_SEIZURES = word_set(
    "epileptic-seizure electroencephalographic-seizure seizure-classification status-epilepticus"
)
_DENIALS = word_set("seizure-pnes post-ictal-phase")
_ICTAL_PHASES = word_set("initial-ictal-phase subsequent-ictal-phase")
_TIMING = word_set("Onset Offset Inset Delay Duration")


class Described(NamedTuple):
    """An event of a row. HED can give it a delay and a duration of its own, in seconds."""

    label: str
    delay: float = 0.0
    duration: float = 0.0

    def of(self, row: Row) -> Row:
        """A code such as "sz_foc" is kept, since it tells the seizure's type."""
        label, delay, duration = self
        spans = {
            reading: (start + delay, delay + (start + duration if duration else stop))
            for reading, (start, stop) in row.spans.items()
        }
        if {meaning_of(row.text), meaning_of(label)} == {Meaning.SEIZURE, Meaning.DENIED}:
            label = POSSIBLE  # the row and its sidecar disagree, and either may be right
        elif meaning_of(row.label) is meaning_of(label):
            label = row.label
        return row._replace(text=row.text or label, label=label, spans=spans)


def sidecars_of(table: Path) -> list[Path]:
    """The most general first."""
    files = [table.with_suffix(".json"), *inherited_files(table, "events.json")]
    return [f for f in reversed(files) if table.name.endswith("events.tsv") and f.is_file()]


def read_sidecars(table: Path) -> Sidecar:
    return {
        name: entry
        for file in sidecars_of(table)
        for name, entry in read_sidecar(file).items()
        if isinstance(entry, dict)
    }


def described_events(
    schema: Schema, sidecar: Sidecar, listing: Listing
) -> dict[int, list[Described]]:
    """By line. Tags are exact. A level's description is prose, and speaks only for a mere code."""
    found, columns, body, own = {}, {}, schema.body, listing.options.own
    tagged = {name: {"HED": entry["HED"]} for name, entry in sidecar.items() if "HED" in entry}
    for column in schema.columns:
        if (name := column.name) in (*tagged, "HED"):
            columns[name] = [cells[column] for cells in body.values()]
        levels = sidecar.get(name, {}).get("Levels")
        if not isinstance(levels, dict) or re.search(PROPERTIES, name.lower()):
            continue
        for line, cells in body.items():
            level = levels.get(cells[column].removesuffix(".0"), "")
            text = str(level.get("Description", "") if isinstance(level, dict) else level)
            if meaning_of(cells[column], own) is Meaning.UNRELATED is not meaning_of(text, own):
                found[line] = [Described(text)]
    if columns and _MAY_NAME_A_SEIZURE.search(text := json.dumps([tagged, columns])):
        try:
            rows = _tagged_events(*json.loads(_LIBRARY_PREFIX.sub("", text)))
        except Exception as error:  # hedtools may be missing, and raises many kinds for bad tags
            raise ValueError(
                f"The HED tags of {listing.source} may name seizures, and cannot be judged "
                f"({error}). They need the package hedtools, and to pass its validator."
            ) from error
        found |= {line: events for line, events in zip(body, rows, strict=True) if events}
    return found


@cache
def _score_schema() -> Any:
    """The copy that comes with hedtools, so that nothing is downloaded."""
    from hed import load_schema

    return load_schema(str(resources.files("hed.schema") / "schema_data/HED_score_2.1.0.xml"))


def _tagged_events(tagged: Sidecar, columns: dict[str, list[str]]) -> list[list[Described]]:
    import hed

    schema = _score_schema()
    sidecar = hed.Sidecar(io.StringIO(json.dumps(tagged)))
    definitions = {
        tag.extension.partition("/")[0].lower(): group.get_all_tags()
        for column in sidecar
        for text in column.get_hed_strings()
        for tag, group in hed.HedString(text, schema).find_top_level_tags({"Definition"})
    }
    rows = []
    for text in hed.TabularInput(pd.DataFrame(columns), sidecar).series_a:
        (string := hed.HedString(text, schema)).remove_definitions()
        # A group with a time of its own is an event of its own.
        timed = string.find_top_level_tags(_TIMING, include_groups=1)
        string.remove(timed)
        judged = (_judge(group.get_all_tags(), definitions) for group in (*timed, string))
        rows.append([event for event in judged if event.label])
    return rows


def _judge(tags: list[Any], definitions: dict[str, list[Any]]) -> Described:
    """An unknown definition, or an unknown tag that hints at a seizure, leaves it in doubt."""
    own = {tag.short_base_tag: tag for tag in tags}
    used = [tag.extension.partition("/")[0].lower() for tag in tags if tag.short_base_tag == "Def"]
    tags = tags + [tag for name in used for tag in definitions.get(name, ())]
    terms = {term for tag in tags for term in tag.tag_terms}
    unknown = " ".join(str(tag) for tag in tags if not tag.tag_terms)
    if not definitions.keys() >= {*used} or re.search("seiz|ictal", unknown, re.IGNORECASE):
        label = POSSIBLE
    elif terms & _DENIALS:
        label = POSSIBLE if terms & _ICTAL_PHASES else "no seizure"
    else:
        ends = (name for name in ("Onset", "Offset") if name in own)
        label = " ".join(["seizure", *ends]) * bool(terms & _SEIZURES and "Inset" not in own)
    seconds = (
        own[name].value_as_default_unit() if name in own else 0 for name in ("Delay", "Duration")
    )
    return Described(label, *map(float, seconds))
