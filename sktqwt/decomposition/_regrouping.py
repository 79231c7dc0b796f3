"""Bands to other bands."""

from collections.abc import Sequence

import numpy as np

from .._core import FloatArray, Signals, check_choice, select_indices
from ._base import BandTransformer


class CumulativeReconstructor(BandTransformer):
    """Replace the bands by their running sums.

    There are ``n_bands - 1`` sums, from a single band up to all but one: the full sum would
    be the signal itself. Each is named for its range of bands, as in ``sb1-sb3``.

    Parameters
    ----------
    direction : {"high_to_low", "low_to_high"}, default="high_to_low"
        The end of the spectrum at which the sums start.

    Examples
    --------
    >>> bands = np.array([1.0, 10.0, 100.0]).reshape(1, 1, 3, 1)
    >>> CumulativeReconstructor("low_to_high").fit_transform(bands).ravel()
    array([100., 110.])
    """

    _takes_signals = False

    def __init__(self, direction: str = "high_to_low"):
        self.direction = direction

    def _fit(self, signals: Signals) -> None:
        check_choice("direction", self.direction, ("high_to_low", "low_to_high"))
        if signals.data.shape[2] < 2:
            raise ValueError("Running sums need at least 2 bands; select more of them.")

    def _bands(self, data: FloatArray) -> FloatArray:
        ordered = data if self.direction == "high_to_low" else data[:, :, ::-1]
        sums = np.empty(ordered[:, :, 1:].shape)
        sums[:, :, 0] = ordered[:, :, 0]
        # Several times faster than np.cumsum, which walks the band axis innermost.
        for band in range(1, data.shape[2] - 1):
            np.add(sums[:, :, band - 1], ordered[:, :, band], out=sums[:, :, band])
        return sums

    def _band_names_out(self, bands: Sequence[str]) -> Sequence[str]:
        if self.direction == "high_to_low":
            return [f"{bands[0]}-{last}" for last in bands[:-1]]
        return [f"{first}-{bands[-1]}" for first in bands[:0:-1]]


class BandSelector(BandTransformer):
    """Keep some of the bands, under their own names.

    Parameters
    ----------
    bands : int, sequence of int or slice
        Python indices: 0 is the highest band, ``sb1``, and -1 the low-pass band.

    Attributes
    ----------
    indices_ : ndarray of int
        The bands kept, counted from 0.

    Examples
    --------
    >>> bands = np.zeros((3, 1, 5, 100))
    >>> BandSelector([1, -1]).fit(bands).get_feature_names_out()
    array(['ch0__sb2', 'ch0__sb5'], dtype=object)
    """

    _takes_signals = False

    def __init__(self, bands: int | Sequence[int] | slice):
        self.bands = bands

    def _fit(self, signals: Signals) -> None:
        self.indices_ = select_indices("bands", self.bands, signals.data.shape[2], "bands")

    def _bands(self, data: FloatArray) -> FloatArray:
        return data.take(self.indices_, axis=2)

    def _band_names_out(self, bands: Sequence[str]) -> Sequence[str]:
        return [bands[index] for index in self.indices_]
