"""From windows to probabilities and events, by the same code for a file and for a stream."""

from ._configuration import (
    check_settings,
    event_rule,
    is_for_scalp,
    make_windower,
    plain_events,
    uses_network,
    will_use_network,
)
from ._events import (
    OUTSIDE_SCOPE,
    EventRule,
    LiveEvents,
    lowest_threshold,
    unscored_spans,
    window_spans,
)
from ._pipeline_scores import as_samples, window_scores
from ._scope import RECORDED_BAND, classifier_scope_message, learned_band
from ._scorer import MARGIN_SECONDS, RecordingScorer
