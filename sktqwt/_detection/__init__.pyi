from ._pipeline_fitting import fit_pipeline as fit_pipeline
from ._settings import Settings as Settings
from ._training_patients import is_among as is_among, patient_keys as patient_keys
from .network import (
    SHIPPED_FILE as SHIPPED_FILE,
    SeizureNetwork as SeizureNetwork,
    adapting_examples as adapting_examples,
    fit_network as fit_network,
    match_features as match_features,
    read_shipped as read_shipped,
    shipped_patients as shipped_patients,
    training_examples as training_examples,
)
from .preprocessing import FEATURE_NAMES as FEATURE_NAMES
from .scoring import (
    MARGIN_SECONDS as MARGIN_SECONDS,
    OUTSIDE_SCOPE as OUTSIDE_SCOPE,
    RECORDED_BAND as RECORDED_BAND,
    EventRule as EventRule,
    LiveEvents as LiveEvents,
    RecordingScorer as RecordingScorer,
    check_settings as check_settings,
    classifier_scope_message as classifier_scope_message,
    event_rule as event_rule,
    is_for_scalp as is_for_scalp,
    learned_band as learned_band,
    lowest_threshold as lowest_threshold,
    make_windower as make_windower,
    plain_events as plain_events,
    unscored_spans as unscored_spans,
    uses_network as uses_network,
    will_use_network as will_use_network,
    window_spans as window_spans,
)
