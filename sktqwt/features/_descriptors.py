"""The step that gives TQWTClassifier its features."""

from collections.abc import Sequence

import numpy as np

from .._core import SEPARATOR, AnyArray, Signals, SignalTransformer
from ..measures._descriptors import describe


class ChannelDescriptors(SignalTransformer):
    """Features of each channel, named like ``q2__Fp1__sb3__log_amplitude``."""

    _takes_bands = False

    def __init__(self, factors: Sequence[float] = (2, 4)):
        self.factors = factors

    def _fit(self, signals: Signals) -> None:
        blocks = describe(np.zeros((1, *signals.data.shape[1:])), self.factors)[0]
        self.parts_ = [[b.branch, band, b.measure] for b in blocks for band in b.bands]

    def _transform(self, signals: Signals) -> AnyArray:
        return describe(signals.data, self.factors)[1].reshape(len(signals.data), -1)

    def _names_out(self, channels: Sequence[str], bands: Sequence[str]) -> AnyArray:
        names = [
            SEPARATOR.join((branch, channel, band, measure))
            for channel in channels
            for branch, band, measure in self.parts_
        ]
        return np.array(names, dtype=object)
