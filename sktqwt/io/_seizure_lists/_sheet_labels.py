"""What kind of event each row of a table of seizures is."""

import re

from ..._recordings import (
    OF_A_SEIZURE,
    Meaning,
    OwnLabels,
    is_bad,
    is_plainly_no_seizure,
    is_seizure_type,
    meaning_of,
)
from .._common._cells import yes_or_no
from ._sheet_schema import Schema, words_of

POSSIBLE = "possible seizure"  # the label of a row that is neither seizure nor background
_HEDGE = re.compile(
    r"\?|art[ie]fact|possibl|probabl|suspect|unsure|uncertain|doubt|pnes|psychogenic|syncope"
    r"|non[ -]?epileptic|\bnot? (an? )?(seiz|sz|ictal)|\b(false|exclude|reject|delete|ignore|duplicate)",
    re.IGNORECASE,
)


def as_seizure(label: str, own: OwnLabels) -> str:
    """For a user who takes every row: only one that plainly says it is no seizure is none."""
    meaning = meaning_of(label, own)
    is_denied = meaning is Meaning.DENIED and is_plainly_no_seizure(label)
    return label if is_denied or is_bad(label) or meaning in OF_A_SEIZURE else "seizure"


class RowLabeller:
    """Gives a row's label as written, and what it is taken for."""

    def __init__(self, schema: Schema, rows: list[list[str]], own: OwnLabels):
        self._schema, self._own, names = schema, own, schema.names
        # Under a header like "seizure start", a stage of sleep only says when the seizure was.
        self._labels = [
            k
            for k in schema.columns("label")
            if not (schema.names_seizures and words_of(names[k]) == ["stage"])
        ]
        # In a log of an experiment, "absence" or "focal" can be anything.
        self._typed = [k for k in self._labels if words_of(names[k]) != ["trial", "type"]]
        self._remarks = [] if schema.is_log else schema.columns("label", "remark")
        self._answers = [
            (k, role == "exclusion")
            for k, role in enumerate(schema.roles)
            if role in ("confirmation", "exclusion") and any(row[k] for row in rows)
        ]
        flags = [row[k] for k in schema.columns("seizure or not") for row in rows]
        self._may_count_from_0 = "2" in flags and flags.count("0") <= flags.count("1")
        texts = {row[k] for k in self._labels for row in rows}
        self._only_denies = all(map(is_plainly_no_seizure, texts - {""}))

    def __call__(self, row: list[str], is_mark: bool) -> tuple[str, str]:
        """Unknown labels are usual in a log, and for a row that `is_mark` of a viewer."""
        text, label = self._judge(row, "" if is_mark or self._schema.is_log else POSSIBLE)
        doubts = [row[k] for k in self._remarks if row[k] != label and _HEDGE.search(row[k])]
        doubts += [
            f"{self._schema.names[k]}: {row[k]}"
            for k, denial in self._answers
            if yes_or_no(row[k]) in (denial, None)
        ]
        is_doubted = doubts and meaning_of(label, self._own) in OF_A_SEIZURE
        return (doubts[0], POSSIBLE) if is_doubted else (text, label)

    def _judge(self, row: list[str], if_unknown: str) -> tuple[str, str]:
        text = min((row[k] for k in self._labels), key=self._rank, default="")
        is_seizure = self._schema.names_seizures or not (self._labels or self._schema.is_log)
        for flag in (row[k] for k in self._schema.columns("seizure or not")[:1]):
            if (answer := yes_or_no(flag)) is False:
                return flag, POSSIBLE if flag == "0" and self._may_count_from_0 else "bckg"
            if not (is_seizure := answer or self._schema.names_seizures):
                text = flag
        meaning = meaning_of(text, self._own)
        if meaning in (*OF_A_SEIZURE, Meaning.DETECTED) or is_bad(text):
            return text, text
        if is_plainly_no_seizure(text):
            # If all seizures are labelled "sleep" or "awake", the labels may describe them.
            is_unclear = is_seizure and self._only_denies and meaning is Meaning.UNRELATED
            return text, POSSIBLE if is_unclear else text
        if meaning is Meaning.DENIED:
            return text, if_unknown or text
        is_typed = text in (row[k] for k in (*self._typed, *self._schema.columns("seizure or not")))
        if is_seizure or (is_typed and is_seizure_type(text)):
            return text, "seizure"
        return text, text if meaning is Meaning.DOUBTFUL else if_unknown

    def _rank(self, text: str) -> tuple[bool, bool]:
        """Of a row's labels, one that speaks of a seizure comes first. A mere type does not."""
        meaning = meaning_of(text, self._own)
        is_type = meaning is Meaning.DOUBTFUL and is_seizure_type(text)
        return (meaning is Meaning.UNRELATED and not is_bad(text)) or is_type, not text
