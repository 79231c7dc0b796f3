"""What kind of event each row of a table of seizures is."""

import re

from ...._recordings import (
    OF_A_SEIZURE,
    Meaning,
    OwnLabels,
    is_bad,
    is_plainly_no_seizure,
    is_seizure_type,
    meaning_of,
)
from ..._common._cells import yes_or_no
from ._header import FLAG, LABEL_NAMES, with_role, words_of
from ._schema import Cells, Schema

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
_DESCRIBING = re.compile("description|annotation|text|value|stage", re.IGNORECASE)
_OF_A_VIEWER = re.compile("description|annotations?|marker|title|comments?|notes?", re.IGNORECASE)


class RowLabeller:
    """Gives a row's label as written, and what it is taken for."""

    def __init__(self, schema: Schema, own: OwnLabels):
        self._schema, self._own, columns, rows = schema, own, schema.columns, schema.body.values()
        plain = {column: "".join(words_of(column.name)) for column in with_role(columns, "label")}
        self._labels = sorted(plain, key=lambda each: f"|{LABEL_NAMES}|".find(f"|{plain[each]}|"))
        # In a log of an experiment, "absence" or "focal" can be anything.
        self._typed = with_role(columns, FLAG) + [c for c in plain if plain[c] != "trialtype"]
        self._only_describes = all(map(_DESCRIBING.search, plain.values()))
        is_from_viewer = any(_OF_A_VIEWER.fullmatch(column.name) for column in columns)
        self._is_export = is_from_viewer and not with_role(columns, "date")
        checks = with_role(columns, "confirmation", "exclusion")
        self._checks = [column for column in checks if any(row[column] for row in rows)]
        flags = [cell for row in rows for cell in row.of(FLAG)]
        self._may_count_from_0 = "2" in flags and flags.count("0") <= flags.count("1")
        # If no other label can be a seizure's, one like "sleep" or "S1" may describe or number one.
        self._names_any = any(
            meaning_of(text, own) is not Meaning.UNRELATED
            or not (schema.names_seizures or is_plainly_no_seizure(text))
            for text in {cell for row in rows for cell in row.of("label", FLAG)} - {""}
        )

    def __call__(self, row: Cells, is_point: bool) -> tuple[str, str]:
        """Unknown labels are usual in a log, and for a viewer's marks that have no length."""
        is_log = self._schema.is_log
        text, label = self._judge(row, "" if is_log or (is_point and self._is_export) else POSSIBLE)
        if self._labels and not (text or label or is_point):
            return text, POSSIBLE
        # In a log, a remark speaks only for a row that is not understood.
        for remark in row.of("remark") if is_log and not label else ():
            if meaning_of(remark, self._own) in (*OF_A_SEIZURE, Meaning.DOUBTFUL):
                return remark, POSSIBLE
        remarks = [] if is_log else with_role(row, "label", "remark", "confirmation")
        doubts = [each for each in remarks if row[each] != label and _doubts(row[each].lower())]
        doubts += [c for c in self._checks if yes_or_no(row[c]) is (c.role == "exclusion")]
        if doubts and meaning_of(label, self._own) in OF_A_SEIZURE:
            return f"{doubts[0].name}: {row[doubts[0]]}", POSSIBLE
        return text, label

    def _judge(self, row: Cells, if_unknown: str) -> tuple[str, str]:
        schema = self._schema
        text = min((row[column] for column in self._labels), key=self._rank, default="")
        is_seizure = schema.names_seizures or not (self._labels or schema.is_log)
        for flag in row.of(FLAG)[:1]:
            if (answer := yes_or_no(flag)) is False:
                is_unclear = meaning_of(text, self._own) in OF_A_SEIZURE
                is_unclear |= flag == "0" and self._may_count_from_0
                return flag, POSSIBLE if is_unclear else "bckg"
            if not (is_seizure := answer or schema.names_seizures):
                text = flag
        meaning = meaning_of(text, self._own)
        is_plain = is_plainly_no_seizure(text)
        if meaning in (*OF_A_SEIZURE, Meaning.DETECTED) or is_bad(text):
            return text, text
        if meaning is Meaning.DENIED:
            return text, text if is_plain else if_unknown or text
        if is_plain and not (is_seizure and self._only_describes):
            return text, text if self._names_any else if_unknown
        if is_seizure and text.lower() in ("no", "none"):
            return text, POSSIBLE
        if is_seizure or (text in map(row.get, self._typed) and is_seizure_type(text)):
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
