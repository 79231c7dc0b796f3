from ._design import check_settings, event_rule, make_reader, uses_network, will_use_network
from ._ensemble import SeizureNetwork
from ._events import lowest_threshold
from ._line import Line
from ._live import LiveEvents
from ._network_fit import fit_network, training_takes, tune_network
from ._pipeline_fit import fit_pipeline
from ._settings import Settings
from ._shipped import SHIPPED_FILE, read_shipped, write_shipped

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
