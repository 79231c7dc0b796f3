"""Recordings, seizure lists, study folders and saved models."""

from ._common import (
    DESCRIPTION_FILE as _DESCRIPTION_FILE,
    Options as _Options,
    Recording as _Recording,
)
from ._formats import (
    holds_only_marks as _holds_only_marks,
    is_folder as _is_folder,
    is_recording as _is_recording,
    is_table as _is_table,
)
from ._inspection import (
    describe_list as _describe_list,
    describe_recording as _describe_recording,
    describe_study as _describe_study,
    inspect_recording,
    inspect_seizure_list,
    inspect_study,
)
from ._models import is_model as _is_model, load_model, save_model, write_model as _write_model
from ._readers import open_recording as _open_recording, read_raw, read_segments, read_signals
from ._seizure_lists import (
    PARTLY_REVIEWED as _PARTLY_REVIEWED,
    REVIEW_SUFFIX as _REVIEW_SUFFIX,
    REVIEWED as _REVIEWED,
    REVIEWS_FOLDER as _REVIEWS_FOLDER,
    ReviewFile as _ReviewFile,
    ReviewFolder as _ReviewFolder,
    check_fit as _check_fit,
    check_shared_lists as _check_shared_lists,
    decisions_as_dict as _decisions_as_dict,
    events_template as _events_template,
    events_text as _events_text,
    exports_of as _exports_of,
    is_of_training_patient as _is_of_training_patient,
    is_replaced as _is_replaced,
    is_review as _is_review,
    is_review_folder as _is_review_folder,
    is_reviewers_list as _is_reviewers_list,
    is_seizure_list as _is_seizure_list,
    mean_probability as _mean_probability,
    parse_decisions as _parse_decisions,
    read_listed as _read_listed,
    read_review as _read_review,
    read_seizures,
    review_path as _review_path,
    review_text as _review_text,
    reviews_in as _reviews_in,
    skip_detections as _skip_detections,
    write_events,
)
from ._study import (
    PATIENTS_ADVICE as _PATIENTS_ADVICE,
    RESUME_FOLDER as _RESUME_FOLDER,
    detections_folder as _detections_folder,
    events_name as _events_name,
    find_detections as _find_detections,
    find_recordings,
    find_references as _find_references,
    fingerprint as _fingerprint,
    search_study as _search_study,
    source_files as _source_files,
    warn_about_missing_references as _warn_about_missing_references,
)
from ._tables import TableWriter as _TableWriter, parse_known_columns as _parse_known_columns

__all__ = [
    "find_recordings",
    "inspect_recording",
    "inspect_seizure_list",
    "inspect_study",
    "load_model",
    "read_raw",
    "read_segments",
    "read_seizures",
    "read_signals",
    "save_model",
    "write_events",
]
