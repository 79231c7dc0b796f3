"""The shipped network, as plain arrays that no library's version can affect."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..._core import PathLike
from ._estimator import SeizureNetwork
from ._inputs import match_features
from ._layers import LAYERS

SHIPPED_FILE = Path(__file__).parents[1] / "shipped" / "detector.npz"
PARTS = ("weights", "moments")


def read_shipped(path: PathLike = SHIPPED_FILE) -> tuple[SeizureNetwork, float, pd.DataFrame]:
    with np.load(path, allow_pickle=False) as file:
        arrays = dict(file)
    network = SeizureNetwork(len(arrays["is_blind"]))
    network.weights_, network.moments_ = (
        [{name: arrays[f"{part}.{name}"][k] for name in LAYERS} for k in range(network.n_members)]
        for part in PARTS
    )
    network.scaling_ = arrays["scaling"]
    network.is_blind_ = arrays["is_blind"]
    network.classes_ = np.arange(2)
    network.is_for_scalp_ = True
    network.feature_names_ = arrays["feature_names"].tolist()
    match_features(network)
    costs = pd.DataFrame(arrays["costs"]).set_index("threshold")
    return network, float(arrays["threshold"]), costs


def shipped_patients() -> list[str]:
    """The people whom it was trained on, under the names that their data sets give them."""
    return SHIPPED_FILE.with_name("patients.txt").read_text("utf-8").split()
