"""The bases of the steps that output bands."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._core import (
    AnyArray,
    FloatArray,
    Labels,
    Signals,
    SignalToSignalTransformer,
    as_signals,
    attach_labels,
)

Edges = tuple[tuple[float, float], ...]


class BandTransformer(SignalToSignalTransformer):
    @abstractmethod
    def _bands(self, data: FloatArray) -> FloatArray: ...

    def _edges_out(self, edges: Edges | None) -> Edges | None:
        """In cycles for each sample, from those of the input; None if they are unknown."""
        return None

    def _labels_out(self, given: Labels) -> Labels:
        names = tuple(self._band_names_out(self._names_in()[1]))
        return replace(
            given, band_names=names, ch_types=None, band_edges=self._edges_out(given.band_edges)
        )

    def _transform(self, signals: Signals) -> AnyArray:
        bands = self._bands(signals.data.astype(float, copy=False))
        return attach_labels(bands, self._labels_out(signals.labels))


class Decomposer(BandTransformer):
    """From signals to bands that sum to them."""

    _takes_bands = False

    def inverse_transform(self, X: Any) -> FloatArray:
        """Sum bands to signals.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_channels, n_bands, n_times)
            All the bands, or those that were kept.

        Returns
        -------
        ndarray of shape (n_epochs, n_channels, n_times)
            Without the axis of channels if `fit` saw none.
        """
        check_is_fitted(self)
        signals = checked_bands(X, self.n_channels_in_).sum(axis=2)
        return signals if self.n_features_in_ == self.n_channels_in_ else signals[:, 0]


def checked_bands(X: Any, n_channels: int, n_bands: int | None = None) -> FloatArray:
    shape = np.shape(X)
    if len(shape) != 4 or shape[1] != n_channels or n_bands not in (None, shape[2]):
        raise ValueError(
            f"Expected bands of shape (n_epochs, {n_channels}, {n_bands or 'n_bands'}, n_times), "
            f"got {shape}. Pass what transform returned."
        )
    return as_signals(X)
