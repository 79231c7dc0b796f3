"""Bands to other bands, or to channels."""

import warnings
from abc import abstractmethod
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._core import (
    AnyArray,
    FloatArray,
    Labels,
    Signals,
    SignalToSignalTransformer,
    abridge,
    attach_labels,
    check_choice,
    check_real,
    sampling_rate,
    select_indices,
)
from ..exceptions import SettingError
from ._base import BandTransformer, Edges, checked_bands


class Regrouper(BandTransformer):
    """Each band of the output is a sum of bands of the input."""

    _takes_signals = False

    @abstractmethod
    def _terms(self) -> list[list[int]]:
        """For each sum, the indices of its bands in the order in which they are added."""

    def _bands(self, data: FloatArray) -> FloatArray:
        return sum_bands(data, self._terms())

    def _edges_out(self, edges: Edges | None) -> Edges | None:
        return edges and tuple(
            (min(edges[k][0] for k in own), max(edges[k][1] for k in own)) for own in self._terms()
        )


def sum_bands(bands: FloatArray, terms: Sequence[list[int]]) -> FloatArray:
    """A sum that adds one band to the sum before goes on from that.

    This is several times faster than np.cumsum, which walks the band axis innermost.
    """
    sums = np.empty((*bands.shape[:2], len(terms), bands.shape[3]))
    for index, own in enumerate(terms):
        if index and own[:-1] == terms[index - 1]:
            np.add(sums[:, :, index - 1], bands[:, :, own[-1]], out=sums[:, :, index])
        else:
            sums[:, :, index] = reduce(np.add, (bands[:, :, band] for band in own))
    return sums


class CumulativeReconstructor(Regrouper):
    """Replace the bands by their running sums.

    There are ``n_bands - 1`` sums, from a single band up to all but one: the full sum would
    be the signal itself. Each is named for its range of bands, as in ``sb1-sb3``.

    Parameters
    ----------
    direction : {"high_to_low", "low_to_high"}, default="high_to_low"
        The end of the spectrum at which the sums start.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import CumulativeReconstructor
    >>> bands = np.array([[[[1.0], [10.0], [100.0]]]]) * np.ones(64)
    >>> CumulativeReconstructor("low_to_high").fit_transform(bands)[0, 0, :, 0]
    array([100., 110.])
    """

    def __init__(self, direction: str = "high_to_low"):
        self.direction = direction

    def _fit(self, signals: Signals) -> None:
        check_choice("direction", self.direction, ("high_to_low", "low_to_high"))
        if signals.data.shape[2] < 2:
            raise ValueError("Running sums need at least 2 bands; select more of them.")

    def _terms(self) -> list[list[int]]:
        step = 1 if self.direction == "high_to_low" else -1
        ordered = list(range(self.n_bands_in_ or 0))[::step]
        return [ordered[:count] for count in range(1, len(ordered))]

    def _band_names_out(self, bands: Sequence[str]) -> Sequence[str]:
        return [f"{bands[min(own)]}-{bands[max(own)]}" for own in self._terms()]


class BandSelector(Regrouper):
    """Keep some of the bands, by index or by frequency, under their own names.

    Parameters
    ----------
    bands : int, sequence of int or slice, optional
        Python indices: 0 is the highest band, ``sb1``, and -1 the low-pass band.
    fmin, fmax : float, optional
        Instead, keep the bands whose middle lies in this range, in Hz. A grid search over Q then
        compares the same frequencies.
    sfreq : float, optional
        Sampling rate in Hz, for `fmin` and `fmax`. By default, that of the ``Epochs``.

    Attributes
    ----------
    indices_ : ndarray of int
        The bands kept, counted from 0.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import BandSelector
    >>> bands = np.zeros((3, 1, 5, 100))
    >>> BandSelector([1, -1]).fit(bands).get_feature_names_out()
    array(['ch0__sb2', 'ch0__sb5'], dtype=object)
    >>> from sktqwt import DWTDecomposer
    >>> bands = DWTDecomposer().fit_transform(np.zeros((3, 256)))
    >>> BandSelector(fmin=4, fmax=30, sfreq=128).fit(bands).get_feature_names_out()
    array(['ch0__sb2', 'ch0__sb3', 'ch0__sb4'], dtype=object)
    """

    def __init__(
        self,
        bands: int | Sequence[int] | slice | None = None,
        *,
        fmin: float | None = None,
        fmax: float | None = None,
        sfreq: float | None = None,
    ):
        self.bands = bands
        self.fmin = fmin
        self.fmax = fmax
        self.sfreq = sfreq

    def inverse_transform(self, X: Any) -> FloatArray:
        """Put the bands back in their places, with zeros for those that were not kept.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_kept, n_times)
            The kept bands.

        Returns
        -------
        ndarray of shape (n_epochs, n_channels, n_bands, n_times)
            All the bands.
        """
        check_is_fitted(self)
        kept = checked_bands(X, self.n_channels_in_, len(self.indices_))
        bands = np.zeros((*kept.shape[:2], self.n_bands_in_ or 0, kept.shape[3]))
        bands[:, :, self.indices_] = kept
        return bands

    def _fit(self, signals: Signals) -> None:
        if self.fmin is None and self.fmax is None:
            chosen = slice(None) if self.bands is None else self.bands
            self.indices_ = select_indices("bands", chosen, signals.data.shape[2], "bands")
        elif self.bands is None:
            self.indices_ = self._in_range(signals.labels)
        else:
            raise SettingError("Give either bands, or fmin and fmax; not both.")

    def _in_range(self, labels: Labels) -> AnyArray:
        low = 0 if self.fmin is None else check_real("fmin", self.fmin, inclusive=True)
        high = np.inf if self.fmax is None else check_real("fmax", self.fmax, low)
        if labels.band_edges is None:
            raise ValueError(
                "The frequencies of these bands are unknown. Put BandSelector right after a "
                "TQWTDecomposer or a DWTDecomposer, or choose them by index."
            )
        sfreq = sampling_rate(labels, self.sfreq, "BandSelector")
        middles = sfreq * np.mean(labels.band_edges, axis=1)
        if not len(indices := np.flatnonzero((low <= middles) & (middles <= high))):
            raise SettingError(
                f"No band has its middle between {low:g} and {high:g} Hz; they have theirs at "
                f"{abridge((f'{middle:.3g}' for middle in middles), 40)}. Widen the range, or "
                "raise q or n_levels."
            )
        bottom, top = sfreq * np.array(labels.band_edges[-1])
        if bottom == 0 < low < top / 1.5:
            fate = "kept, drift and all" if len(middles) - 1 in indices else "left out"
            warnings.warn(
                f"The bands do not reach down to {low:g} Hz: all below {top:.3g} Hz is one band, "
                f"which is {fate}. Raise n_levels or fmin, or use longer epochs.",
                stacklevel=5,
            )
        return indices

    def _terms(self) -> list[list[int]]:
        return [[index] for index in self.indices_.tolist()]

    def _band_names_out(self, bands: Sequence[str]) -> Sequence[str]:
        return [bands[index] for index in self.indices_]


class BandsToChannels(SignalToSignalTransformer):
    """Treat every band of every channel as a channel, for pyRiemann, CSP and the like.

    The output has shape ``(n_epochs, n_channels * n_bands, n_times)``, channel by channel.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import BandsToChannels
    >>> BandsToChannels().fit_transform(np.zeros((3, 2, 5, 100))).shape
    (3, 10, 100)
    """

    _takes_signals = False

    def inverse_transform(self, X: Any) -> FloatArray:
        """Give the bands their own axis again.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels * n_bands, n_times)
            Bands as channels.

        Returns
        -------
        ndarray of shape (n_epochs, n_channels, n_bands, n_times)
            The bands.
        """
        check_is_fitted(self)
        n_bands = self.n_bands_in_ or 0
        flat = checked_bands(np.expand_dims(X, 2), self.n_channels_in_ * n_bands)
        return flat.reshape(len(flat), self.n_channels_in_, n_bands, -1)

    def _fit(self, signals: Signals) -> None:
        pass

    def _transform(self, signals: Signals) -> AnyArray:
        data = np.array(signals.data, dtype=float, order="C")
        names = tuple(self._names_out(*self._names_in()))
        given = signals.labels
        labels = Labels(names, None, given.sfreq, in_volts=given.in_volts)
        return attach_labels(data.reshape(len(data), -1, data.shape[3]), labels)
