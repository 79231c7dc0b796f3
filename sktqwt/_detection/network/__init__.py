"""The default network: its layers, its fitting and adapting, and the shipped weights."""

from ._estimator import SeizureNetwork
from ._fitting import adapting_examples, fit_network, training_examples
from ._inputs import assemble, match_features
from ._layers import CONTEXT_FRAMES
from ._shipped import SHIPPED_FILE, read_shipped, shipped_patients
