"""The account of a table's columns: whether those that are not used could change its meaning."""

import re

from ..._core import abridge, setting, word_set
from ..._recordings import SECONDS_IN, Entry, Outcome
from .._tables import yes_or_no
from ._sheet_header import SheetHeader, words_of
from ._sheet_labels import REMARK_WORDS
from ._times import parse_day

_UNUSED = Outcome("not used")
_UNUSED_ROLES = re.compile("|ignore|time|recording's end|another .*")
# These tell whether a row counts or when it is, even if its recording is known.
_AFFIRMING = word_set("confirmed confirm valid include included keep use verified accepted real")
_DENYING = word_set("exclude excluded rejected deleted artifact artefact")
_DECIDING = _AFFIRMING | _DENYING | word_set("day date certain certainty epileptic status")
_OF_THE_SHEET = word_set("reviewed review entered created modified")
# These tell recordings apart, whatever else is in their name.
_IDENTIFYING = word_set("admission stay visit encounter study exam night patient subject session")
_DESCRIBING = word_set(
    "side laterality lateralization lateralisation localization localisation location lobe region "
    "hemisphere focus zone channel channels ch electrode electrodes contact contacts montage "
    "awareness semiology symptoms signs severity video amplitude frequency confidence probability"
)
# These may describe a seizure, or be all that the row is about.
_OF_THE_MOMENT = REMARK_WORDS | word_set("vigilance state sleep pattern medication type")
_NUMBERING = word_set("no nr number num n id index count unnamed 0 seizure sz event")
_DESCRIPTION = re.compile(r"left|right|bilateral|both|[lr]|awake|asleep|(\S+ ){2,}\S+", re.I)


def column_entries(
    header: SheetHeader, rows: list[list[str]], is_named: bool | None
) -> list[Entry]:
    """For one recording's `rows`, which may name its file.

    `is_named` is None if the format leaves no doubt that they all belong to it.
    """
    entries = []
    for index, (name, role) in enumerate(zip(header.names, header.roles, strict=True)):
        cells = [row[index] for row in rows]
        if role.startswith("repeated"):
            outcome = _repeated(name, index, role.removeprefix("repeated "))
        elif not _UNUSED_ROLES.fullmatch(role):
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
    return bool(words := set(words_of(name))) and words <= _DESCRIBING | _NUMBERING | {"onset"}


def _may_matter(name: str, cells: list[str], is_named: bool) -> bool:
    words, values = set(words_of(name)), set(cells) - {""}
    if not values:
        return False
    if words & (_AFFIRMING | _DENYING) and bool(words & _DENYING) in map(yes_or_no, values):
        return True
    if words in ({"unit"}, {"units"}, {"am", "pm"}):
        return any(SECONDS_IN.get(value.lower()) != 1 for value in values)
    if words & _DECIDING and not words & _OF_THE_SHEET:
        return len(set(cells)) > 1
    if len(values) < 2:
        return False
    if 2 * sum(parse_day(value) is not None for value in values) > len(values):
        return len(set(map(parse_day, values))) > 1 and not words & _OF_THE_SHEET
    if is_named or words & _IDENTIFYING:
        return bool(words & _IDENTIFYING)
    is_counter = words <= _NUMBERING and (words or all(v.strip("#").isdecimal() for v in values))
    is_known = is_counter or words & (_DESCRIBING | _OF_THE_MOMENT)
    return not (is_known or all(map(_DESCRIPTION.fullmatch, values)))


def _doubt(name: str, values: list[str]) -> Outcome:
    example = next(filter(None, values))
    is_date = parse_day(example) and not {"date", "day"}.intersection(words_of(name))
    return Outcome(
        "in doubt",
        advice=f"the column {name} holds {len(values)} value{'s' * (len(values) > 1)} "
        f"({abridge(map(repr, values), 4)}) and is not used, so every row is taken as it is. "
        "Choose rows with "
        + setting("rows", f"{name}={example[:40]}")
        + " or the like, say what the column is, as in "
        + setting("columns", f"{'date' if is_date else 'patient'}={name}")
        + ", or pass "
        + setting("columns", f"ignore={name}")
        + ".",
    )


def _repeated(name: str, index: int, role: str) -> Outcome:
    return Outcome(
        "in doubt",
        advice=f"two columns are called {name}, and the first is used. Choose by number, as in "
        + setting("columns", f"{role}={index + 1}")
        + ".",
    )
