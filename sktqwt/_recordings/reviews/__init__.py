"""What reviewers decided of a recording: its labels, merging reviews, and their agreement."""

from ._as_annotations import edited_decisions, has_review_meaning, review_events
from ._decisions import (
    JUDGED_BACKGROUND,
    LONGEST_NOTE,
    NOT_REVIEWED,
    SEIZURE_VERDICTS,
    UNREVIEWED,
    UNSURE,
    VERDICTS,
    Decisions,
    Mark,
)
from ._merging import OWNER, compare_raters, independent_decisions, merge_decisions
