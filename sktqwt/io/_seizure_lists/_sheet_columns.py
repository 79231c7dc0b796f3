"""The account of a table's columns: whether those that are not used could change its meaning."""

import re

from ..._core import abridge, setting, word_set
from ..._recordings import Entry, Outcome
from ._sheet_header import SheetHeader, words_of
from ._sheet_labels import REMARK_WORDS
from ._times import parse_day

_UNUSED = Outcome("not used")
_UNUSED_ROLES = ("", "ignore", "time", "recording's end")
# These can tell whether a row counts, or on which day it is, even if its recording is known.
_DECIDING = word_set(
    "day confirmed confirm valid include included exclude excluded keep use certain certainty "
    "verified accepted rejected artifact artefact epileptic real status"
)
# These tell recordings apart, whatever else is in their name.
_IDENTIFYING = word_set("admission stay visit encounter study exam night patient subject session")
_DESCRIBING = word_set(
    "side laterality lateralization lateralisation localization localisation location lobe region "
    "hemisphere focus zone channel channels ch electrode electrodes contact contacts montage "
    "vigilance state sleep awareness semiology symptoms signs pattern severity medication video "
    "amplitude frequency confidence probability no nr number num n index count unnamed seizure sz "
    "event type id"
)
_DESCRIPTION = re.compile(
    r"left|right|bilateral|both|[lr]|awake|asleep|(\S+ ){2,}\S+", re.IGNORECASE
)


def column_entries(
    header: SheetHeader, rows: list[list[str]], is_named: bool | None
) -> list[Entry]:
    """For one recording's `rows`, which may name its file.

    `is_named` is None if the format or the user leaves no doubt that they all belong to it.
    """
    entries = []
    for index, (name, role) in enumerate(zip(header.names, header.roles, strict=True)):
        cells = [row[index] for row in rows]
        if role not in _UNUSED_ROLES and not role.startswith("another"):
            outcome = Outcome(role, is_used=True)
        elif not role and is_named is not None and _may_matter(name, cells, is_named):
            outcome = _doubt(name or str(index + 1), list(dict.fromkeys(cells)))
        else:
            outcome = _UNUSED
        if name or any(cells):
            entries.append(Entry(name or f"column {index + 1}", outcome))
    return entries


def describes_seizures(name: str) -> bool:
    """Whether a column tells what a seizure is like, and so not whether a row is one."""
    return bool(words := set(words_of(name))) and words <= _DESCRIBING | {"onset"}


def _may_matter(name: str, cells: list[str], is_named: bool) -> bool:
    words, values = set(words_of(name)), set(cells) - {""}
    if words & _DECIDING:
        return len(set(cells)) > 1
    if len(values) < 2:
        return False
    if 2 * sum(parse_day(value) is not None for value in values) > len(values):
        return len(set(map(parse_day, values))) > 1 and not words & {
            "reviewed",
            "entered",
            "created",
        }
    if is_named or words & _IDENTIFYING:
        return bool(words & _IDENTIFYING)
    is_known = bool(words & (_DESCRIBING | REMARK_WORDS)) or (
        not words and all(v.strip("#").isdecimal() for v in values)
    )
    return not (is_known or all(map(_DESCRIPTION.fullmatch, values)))


def _doubt(name: str, values: list[str]) -> Outcome:
    example = next(filter(None, values))
    use = (
        "If it dates the rows, pass " + setting("columns", f"date={name}")
        if parse_day(example)
        else "Choose rows with " + setting("rows", f"{name}={example[:40]}") + " or the like"
    )
    return Outcome(
        "in doubt",
        advice=f"the column {name} holds {len(values)} values ({abridge(map(repr, values), 4)}) "
        "and is not used, so every row is taken for this recording's. "
        + use
        + "; if it does not matter, pass "
        + setting("columns", f"ignore={name}")
        + ".",
    )
