from ._pipeline_fitting import fit_pipeline
from ._settings import Settings
from .network import (
    SHIPPED_FILE,
    SeizureNetwork,
    fit_network,
    read_shipped,
    training_takes,
    tune_network,
    write_shipped,
)
from .scoring import (
    Line,
    LiveEvents,
    check_settings,
    event_rule,
    lowest_threshold,
    make_reader,
    uses_network,
    will_use_network,
)

__all__ = [
    "SHIPPED_FILE",
    "Line",
    "LiveEvents",
    "SeizureNetwork",
    "Settings",
    "check_settings",
    "event_rule",
    "fit_network",
    "fit_pipeline",
    "lowest_threshold",
    "make_reader",
    "read_shipped",
    "training_takes",
    "tune_network",
    "uses_network",
    "will_use_network",
    "write_shipped",
]
