"""Seizure lists: reading them, aligning them with a recording, and writing ``events.tsv``.

``_sources`` and ``_sidecars`` find a recording's list. ``_readers`` tells its format, and the
``_sheet*`` modules, ``_summaries`` or ``_wfdb`` parse it into a ``_listing``. The ``_time*``
modules decide how its times are meant, and ``_alignment`` places its rows in the recording.
The ``_review*`` modules hold the format of ``sktqwt review``, which is read like any other list.
"""

from ._alignment import named_accounts
from ._events_file import (
    PARTLY_REVIEWED,
    events_template,
    events_text,
    mean_probability,
    review_text,
    write_events,
)
from ._hed import sidecars_of
from ._list_alone import account_of_list, read_listed, read_seizures
from ._listed_paths import ListedPaths
from ._options import ListOptions
from ._review_file import (
    REVIEW_SUFFIX,
    ReviewFile,
    decisions_as_dict,
    is_review,
    parse_decisions,
    read_review,
)
from ._review_folder import (
    REPLACED_ADVICE,
    REVIEWS_FOLDER,
    ReviewFolder,
    check_fit,
    exports_of,
    is_replaced,
    is_review_folder,
    review_path,
    reviewed_recording,
    reviews_in,
)
from ._sidecars import (
    REVIEWED,
    find_sidecar,
    is_detections,
    is_of_training_patient,
    is_reviewers_list,
    is_seizure_list,
    sidecar_candidates,
    skip_detections,
)
from ._sources import attach_seizures, check_shared_lists
