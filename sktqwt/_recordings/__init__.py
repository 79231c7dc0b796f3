"""What a recording means: its channels, montage, units, seizures, pauses and windows."""

from ._account import Account, Entry, Outcome, doubt
from ._annotated import (
    NOT_SCORED,
    add_events,
    are_detections,
    as_annotations,
    bad_spans,
    check_labels,
    check_reference,
    detected_events,
    detected_seizures,
    events_of,
    faults_of,
    faulty_spans,
    first_sample_date,
    ictal_spans,
    is_labelled,
    is_other_length,
    is_own,
    name_of,
    resolve_duration,
    seizure_spans,
    set_seizures,
    to_annotations,
    to_events,
    to_spans,
    unreviewed_spans,
    unscored_time,
    unsure_spans,
    utc_offset,
    warn_about_labels,
)
from ._channel_names import is_electrode, name_parts, numbered, other_signal, parse_label
from ._description import describe_as
from ._display_montages import Trace, display_montages
from ._identity import Identity
from ._montage import (
    Montage,
    choose_montage,
    left_out,
    montage_for,
    scalp_recipes,
    shared_names,
)
from ._other_events import (
    NAME_SEPARATOR,
    can_be_a_class,
    is_other_event,
    names_in_windows,
)
from ._pauses import (
    Pause,
    is_join_mark,
    is_pause_length,
    join_marks,
    joins_of,
    mark_pauses,
    onto_samples,
    pauses_of,
    to_stored_time,
)
from ._positions import Positions, head_to_mni, positions_of, standard_positions
from ._roles import (
    BRAIN_TYPES,
    EEG_ROLES,
    Roles,
    channel_account,
    channel_roles,
    channel_types,
    depth_contacts,
    eeg_channels,
    names_with,
    resolve_picks,
    scalp_roles,
    set_roles,
    stem_of,
    type_for_role,
)
from ._seizure_labels import (
    BY_A_MODEL,
    DETECTED,
    NO_OWN_LABELS,
    OF_A_SEIZURE,
    Meaning,
    OwnLabels,
    is_bad,
    is_plainly_no_seizure,
    is_seizure_type,
    meaning_of,
)
from ._seizures import (
    DOUBTFUL,
    LONGEST_MARK,
    SAME_SEIZURE,
    Event,
    FoundSeizures,
    as_events,
    doubtful_spans,
    find_seizures,
    spans_labelled,
)
from ._spans import (
    Span,
    as_spans,
    covered_fraction,
    gaps_between,
    merge_spans,
    mostly_in,
    parts_within,
    subtract_spans,
    touches,
)
from ._units import (
    DAY,
    PER_VOLT,
    SECONDS_IN,
    is_other_quantity,
    time_unit,
    voltage_unit,
)
from ._windows import (
    WindowGrid,
    projected,
    read_samples,
    read_windows,
    resampled,
    usable_windows,
    windows_by_class,
)
from .reviews import (
    JUDGED_BACKGROUND,
    LONGEST_NOTE,
    NOT_REVIEWED,
    OWNER,
    SEIZURE_VERDICTS,
    UNREVIEWED,
    UNSURE,
    VERDICTS,
    Decisions,
    Mark,
    compare_raters,
    edited_decisions,
    has_review_meaning,
    independent_decisions,
    merge_decisions,
    review_events,
)
