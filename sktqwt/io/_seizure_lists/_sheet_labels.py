"""What kind of event each row of a table of seizures is."""

import re
from collections import Counter

from ..._core import setting, word_set
from ..._recordings import (
    DOUBTFUL,
    LABELS_OPTION,
    OF_A_SEIZURE,
    Meaning,
    Outcome,
    OwnLabels,
    is_plainly_no_seizure,
    is_seizure_type,
    meaning_of,
)
from .._tables import yes_or_no
from ._sheet_header import SheetHeader, words_of
from ._sheet_search import Rows

REMARK_WORDS = word_set(
    "comment comments note notes remark remarks observation observations confidence"
)
NOT_UNDERSTOOD = DOUBTFUL._replace(
    advice="{texts} may mean a seizure, but is not counted as one. Name the labels that do with "
    + LABELS_OPTION
    + ", or take every row with "
    + setting("rows", "all")
    + "."
)
_DOUBTED = Outcome(
    "seizure{s} in doubt",
    is_used=True,
    advice="a remark on {places} says {texts}, yet the row is taken for a seizure. If it is none, "
    "leave it out with "
    + setting("rows", "line!=N")
    + "; if it is one, pass "
    + setting("rows", "all")
    + ".",
)
_HEDGE = re.compile(
    r"\?|art[ie]fact|possible|probable|suspect|pnes|psychogenic|"
    r"non[ -]?epileptic|syncope|not ictal",
    re.IGNORECASE,
)
_RETRACTION = re.compile(r"\b(false|exclude|reject|delete|ignore|duplicate)", re.IGNORECASE)


def implies_seizures(header: SheetHeader) -> bool:
    has_ends = header.spans[0].stop is not None
    return (
        header.names_seizures or has_ends or bool({"recording", "seizure or not"} & {*header.roles})
    )


def with_label_column(
    header: SheetHeader, words: dict[int, list[str]], own: OwnLabels
) -> SheetHeader:
    """A column of `words` that calls some rows seizures labels them, under any name.

    One remark that does so leaves a column of remarks what it is.
    """
    if header.labels or header.names_seizures or "seizure or not" in header.roles:
        return header
    for column, cells in words.items():
        n_seizures = sum(meaning_of(cell, own) in OF_A_SEIZURE for cell in cells)
        n_known = n_seizures + sum(map(is_plainly_no_seizure, cells))
        if n_seizures and (2 * n_known > len(cells) or not _is_remark(header.names[column])):
            return header.with_role(column, "label")._replace(labels=[column])
    return header


def as_seizure(label: str, own: OwnLabels) -> str:
    """For a user who takes every row: only one that plainly says it is no seizure is none."""
    meaning = meaning_of(label, own)
    is_denied = meaning is Meaning.DENIED and is_plainly_no_seizure(label)
    return label if is_denied or meaning in OF_A_SEIZURE else "seizure"


class RowLabeller:
    """Judges each row by its own cells."""

    def __init__(self, header: SheetHeader, own: OwnLabels, body: Rows):
        self._header, self._own, self._flag = header, own, header.first("seizure or not")
        remarks = [k for k in header.all("") if _is_remark(header.names[k])]
        self._remarks = [] if header.is_bids else [*header.labels, *remarks]
        # In a log of an experiment, "absence" or "focal" can be anything.
        self._typed = [k for k in header.labels if words_of(header.names[k]) != ["trial", "type"]]
        flags = Counter(row[self._flag] for _, row in body) if self._flag is not None else Counter()
        self._may_count_from_0 = "2" in flags and flags["0"] <= flags["1"]

    def __call__(self, row: list[str]) -> tuple[str, str, Outcome | None]:
        """The label as written, what it is taken for, and any doubt about that."""
        text, label, outcome = self._judge(row)
        remarks = (row[k] for k in self._remarks if row[k] != text and _doubts(row[k]))
        if meaning_of(label, self._own) is Meaning.SEIZURE and (remark := next(remarks, None)):
            return remark, label, _DOUBTED
        return text, label, outcome

    def _judge(self, row: list[str]) -> tuple[str, str, Outcome | None]:
        header = self._header
        texts = [row[column] for column in header.labels]
        text = min(texts, key=self._rank, default="")
        if self._flag is not None:
            flag = row[self._flag]
            if flag == "0" and self._may_count_from_0:
                return flag, "", NOT_UNDERSTOOD
            if (answer := yes_or_no(flag)) is False:
                return flag, "bckg", None
            if answer is None and not header.names_seizures:
                return self._by_label(flag, is_seizure_type(flag))
        elif texts and not header.names_seizures:
            return self._by_label(
                text, is_seizure_type(text) and text in map(row.__getitem__, self._typed)
            )
        # Under a header like "seizure start", a label only gives the seizure's type.
        meaning = meaning_of(text, self._own)
        is_denied = meaning is Meaning.DENIED
        if meaning is Meaning.SEIZURE or (is_denied and is_plainly_no_seizure(text)):
            return text, text, None
        return (
            (text, "", NOT_UNDERSTOOD)
            if is_denied or _HEDGE.search(text)
            else (text, "seizure", None)
        )

    def _by_label(self, text: str, is_type: bool) -> tuple[str, str, Outcome | None]:
        meaning = meaning_of(text, self._own)
        if meaning is Meaning.DOUBTFUL and is_type:
            return text, "seizure", None
        is_clear = meaning not in (Meaning.UNRELATED, Meaning.DENIED) or is_plainly_no_seizure(text)
        return text, text, None if is_clear else NOT_UNDERSTOOD

    def _rank(self, text: str) -> tuple[bool, bool]:
        """Of a row's labels, one that speaks of a seizure comes first. A mere type does not."""
        meaning = meaning_of(text, self._own)
        is_type = meaning is Meaning.DOUBTFUL and is_seizure_type(text)
        return meaning is Meaning.UNRELATED or is_type, not text


def _is_remark(name: str) -> bool:
    return bool(REMARK_WORDS.intersection(words_of(name)))


def _doubts(remark: str) -> bool:
    """ "Postictal confusion" describes a seizure, where "no seizure" and "artefact" deny it."""
    is_denied = meaning_of(remark) is Meaning.DENIED and re.search("seiz|sz", remark, re.IGNORECASE)
    return bool(is_denied or _HEDGE.search(remark) or _RETRACTION.search(remark))
