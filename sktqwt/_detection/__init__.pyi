from ._pipeline_fitting import fit_pipeline
from ._settings import Settings
from .network import (
    SHIPPED_FILE,
    SeizureNetwork,
    adapt_network,
    fit_network,
    read_shipped,
    training_examples,
    write_shipped,
)
from .scoring import (
    LiveEvents,
    RecordingScorer,
    check_settings,
    event_rule,
    lowest_threshold,
    make_windower,
    uses_network,
    will_use_network,
)

__all__ = [
    "SHIPPED_FILE",
    "LiveEvents",
    "RecordingScorer",
    "SeizureNetwork",
    "Settings",
    "adapt_network",
    "check_settings",
    "event_rule",
    "fit_network",
    "fit_pipeline",
    "lowest_threshold",
    "make_windower",
    "read_shipped",
    "training_examples",
    "uses_network",
    "will_use_network",
    "write_shipped",
]
