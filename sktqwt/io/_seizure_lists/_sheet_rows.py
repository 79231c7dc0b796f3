"""Which recording each row of a table of seizures is about, and what kind of event it is."""

import re
from itertools import accumulate

from ..._recordings import Meaning, OwnLabels, meaning_of
from .._formats import is_recording
from .._tables import yes_or_no
from ._sheet_header import SheetHeader

Rows = list[tuple[int, list[str]]]  # each with its line number

_HEDGE = re.compile(r"\?|art[ie]fact|possible|probable|suspect|pnes|psychogenic", re.IGNORECASE)
_OF_A_SEIZURE = {Meaning.SEIZURE, Meaning.ONSET, Meaning.END}


def cells_of(body: Rows, column: int) -> list[str]:
    return [cells[column] if column < len(cells) else "" for _, cells in body]


def implies_seizures(header: SheetHeader) -> bool:
    has_ends = header.spans[0].stop is not None
    return header.names_seizures or has_ends or header.file is not None or header.flag is not None


def unexplained(header: SheetHeader, names: list[str], body: Rows) -> list[int]:
    """The columns of words whose meaning the header does not give."""
    known: set[int | None] = {column.place for span in header.spans for column in span if column}
    known |= {*header.owners, header.file, header.flag, header.began, header.date}
    others = (k for k in range(len(names)) if k not in known)
    return [k for k in others if re.search(r"[^\W\d]", "".join(cells_of(body, k)))]


def with_file_column(header: SheetHeader, names: list[str], body: Rows) -> SheetHeader:
    """A column of file names is one under any header."""
    for column in unexplained(header, names, body) if header.file is None else ():
        texts = set(cells_of(body, column)) - {""}
        is_numbered = all(re.search(r"\d", t) and meaning_of(t) is Meaning.UNRELATED for t in texts)
        is_named_so = names[column].lower() in ("name", "eeg")
        if all(map(is_recording, texts)) or (is_numbered and is_named_so):
            return header._replace(file=column)
    return header


def label_column(
    header: SheetHeader, names: list[str], body: Rows, source: str, own: OwnLabels
) -> int | None:
    """The first whose labels say anything about seizures."""

    def meanings(column: int) -> set[Meaning]:
        return {meaning_of(text, own) for text in set(cells_of(body, column))}

    if header.labels:
        telling = (k for k in header.labels if meanings(k) - {Meaning.UNRELATED})
        return next(telling, header.labels[0])
    others = unexplained(header, names, body)
    if others and not implies_seizures(header):
        raise ValueError(
            f"{source} needs the columns onset, duration and eventType (or trial_type), in "
            f"seconds; it has {', '.join(names)[:200]}. Rename the column of labels."
        )
    if header.names_seizures or header.flag is not None:
        return None
    return next((k for k in others if meanings(k) & _OF_A_SEIZURE), None)


def row_label(row: list[str], header: SheetHeader, column: int | None, own: OwnLabels) -> str:
    """Under a header like "seizure start", a label only gives the seizure's type."""
    text = "" if column is None else row[column]
    if header.flag is not None:
        flag = row[header.flag]
        if yes_or_no(flag) is False:
            return "bckg"
        if yes_or_no(flag) is None and not header.names_seizures:
            return flag if meaning_of(flag, own) is not Meaning.UNRELATED else f"seizure? {flag}"
    elif column is not None and not header.names_seizures:
        return text
    if meaning_of(text, own) in (Meaning.SEIZURE, Meaning.DENIED):
        return text
    return f"seizure? {text}" if _HEDGE.search(text) else "seizure"


def row_keys(header: SheetHeader, body: Rows) -> list[str]:
    """Each row's recording. A blank cell repeats the one above, as merged cells do."""
    columns = header.owners if header.file is None else [*header.owners[:1], header.file]
    filled = (accumulate(cells_of(body, column), _or_above) for column in columns)
    parts = list(zip(*filled, strict=True)) or [()] * len(body)
    if header.file is None:
        return ["_".join(part) if len(set(parts)) > 1 else "" for part in parts]
    # Files of the same name are told apart by their patient, as if that were their folder.
    is_unique = len({part[-1] for part in parts}) == len(set(parts))
    return [part[-1] if is_unique else "/".join(part) for part in parts]


def _or_above(above: str, cell: str) -> str:
    return cell or above
