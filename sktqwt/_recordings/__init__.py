"""What a recording means: its channels, montage, units, seizures, pauses and windows."""

from ._annotated import (
    add_events,
    as_spans,
    bad_spans,
    first_sample_date,
    is_labelled,
    is_own,
    name_of,
    resolve_duration,
    seconds_in,
    seizure_spans,
    set_seizures,
    to_annotations,
    to_events,
    to_spans,
    warn_about_labels,
)
from ._channel_names import is_electrode, name_parts, numbered, other_signal, parse_label
from ._grid import WindowGrid
from ._montage import Montage, chain_of, choose_montage, left_out, scalp_recipes, shared_names
from ._pauses import PAUSE_LABEL, Pause, join_marks, mark_pauses, onto_samples, pauses_of
from ._picks import resolve_picks
from ._positions import Positions, positions_of, standard_positions
from ._roles import (
    BRAIN_TYPES,
    EEG_ROLES,
    channel_roles,
    depth_contacts,
    eeg_channels,
    set_roles,
    type_for_role,
    warn_about_spares,
)
from ._samples import read_samples, resampled
from ._seizure_labels import LABELS_OPTION, NO_OWN_LABELS, Meaning, OwnLabels, meaning_of
from ._seizures import Event, FoundSeizures, find_seizures
from ._spans import covered_fraction, merge_spans, mostly_in, touches
from ._units import (
    DAY,
    LARGEST_EEG_IN_VOLTS,
    PER_VOLT,
    SECONDS_IN,
    is_other_quantity,
    time_unit,
    voltage_unit,
)
