"""What kind of event each row of a table of seizures is."""

import re

from ..._core import word_set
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
from ._sheet_header import label_columns, words_of
from ._sheet_schema import Schema

POSSIBLE = "possible seizure"  # the label of a row that is neither seizure nor background
_DENIAL = re.compile(
    r"pnes|psychogenic|syncope|non[ -]?epileptic|\bnot? (an? )?(seiz|sz|ictal)"
    r"|\b(false|exclude|reject|delete|ignore|duplicate)"
)
_HEDGE = re.compile(
    r"\?|(?<!no )art[ie]fact|possibl|probabl|suspect|unsure|uncertain|unclear|unlikely|doubt|maybe"
    r"|questionable|-like|button"
)
# Under a header like "seizure start", these say what a seizure was like.
_DESCRIBING = word_set("description annotation annotations text value stage")


def as_seizure(label: str, own: OwnLabels) -> str:
    """For a user who takes every row: only one that plainly says it is no seizure is none."""
    meaning = meaning_of(label, own)
    is_denied = meaning is Meaning.DENIED and is_plainly_no_seizure(label)
    return label if is_denied or is_bad(label) or meaning in OF_A_SEIZURE else "seizure"


class RowLabeller:
    """Gives a row's label as written, and what it is taken for."""

    def __init__(self, schema: Schema, rows: list[list[str]], own: OwnLabels):
        self._schema, self._own, names = schema, own, schema.names
        self._labels, self._flags = (
            label_columns(names, schema.roles),
            schema.columns("seizure or not"),
        )
        # In a log of an experiment, "absence" or "focal" can be anything.
        self._typed = [k for k in self._labels if words_of(names[k]) != ["trial", "type"]]
        self._only_describes = all(_DESCRIBING & {*words_of(names[k])} for k in self._labels)
        self._remarks = [] if schema.is_log else schema.columns("label", "remark", "confirmation")
        self._denials = {
            k: schema.roles[k] == "exclusion"
            for k in schema.columns("confirmation", "exclusion")
            if any(row[k] for row in rows)
        }
        flags = [row[k] for k in self._flags for row in rows]
        self._may_count_from_0 = "2" in flags and flags.count("0") <= flags.count("1")
        # If no other label can be a seizure's, one like "sleep" or "S1" may describe or number one.
        self._names_any = any(
            meaning_of(text, own) is not Meaning.UNRELATED
            or not (schema.names_seizures or is_plainly_no_seizure(text))
            for text in {row[k] for k in self._labels + self._flags for row in rows} - {""}
        )

    def __call__(self, row: list[str], is_mark: bool) -> tuple[str, str]:
        """Unknown labels are usual in a log, and for a row that `is_mark` of a viewer."""
        text, label = self._judge(row, "" if is_mark or self._schema.is_log else POSSIBLE)
        doubts = [k for k in self._remarks if row[k] != label and _doubts(row[k].lower())]
        doubts += [k for k, denial in self._denials.items() if yes_or_no(row[k]) is denial]
        if doubts and meaning_of(label, self._own) in OF_A_SEIZURE:
            return f"{self._schema.names[doubts[0]]}: {row[doubts[0]]}", POSSIBLE
        return text, label

    def _judge(self, row: list[str], if_unknown: str) -> tuple[str, str]:
        schema, text = self._schema, min((row[k] for k in self._labels), key=self._rank, default="")
        is_seizure = schema.names_seizures or not (self._labels or schema.is_log)
        for flag in (row[k] for k in self._flags[:1]):
            if (answer := yes_or_no(flag)) is False:
                return flag, POSSIBLE if flag == "0" and self._may_count_from_0 else "bckg"
            if not (is_seizure := answer or schema.names_seizures):
                text = flag
        meaning, is_plain = meaning_of(text, self._own), is_plainly_no_seizure(text)
        if meaning in (*OF_A_SEIZURE, Meaning.DETECTED) or is_bad(text):
            return text, text
        if meaning is Meaning.DENIED:
            return text, text if is_plain else if_unknown or text
        if is_plain and not (is_seizure and self._only_describes):
            return text, text if self._names_any else if_unknown
        is_typed = text in (row[k] for k in self._typed + self._flags)
        if is_seizure or (is_typed and is_seizure_type(text)):
            return text, "seizure"
        return text, text if meaning is Meaning.DOUBTFUL else if_unknown

    def _rank(self, text: str) -> tuple[bool, bool]:
        """Of a row's labels, one that speaks of a seizure comes first. A mere type does not."""
        meaning = meaning_of(text, self._own)
        is_type = meaning is Meaning.DOUBTFUL and is_seizure_type(text)
        return (meaning is Meaning.UNRELATED and not is_bad(text)) or is_type, not text


def _doubts(remark: str) -> bool:
    """A longer remark may hedge about something else, as in "probable left temporal onset"."""
    hedges = _HEDGE.findall(remark)
    is_about_it = len(remark.split()) < 3 or len(hedges) > 1 or re.search("seiz|sz|event", remark)
    return bool(_DENIAL.search(remark) or (hedges and is_about_it))
