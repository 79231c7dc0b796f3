"""Base classes of the steps that learn nothing from the data but its layout."""

import inspect
from abc import ABCMeta, abstractmethod
from collections.abc import Sequence
from typing import Any, Self

from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from ._amplitude import check_units, typical_amplitude
from ._chunk import inside_chunk
from ._gate import SignalInputMixin
from ._inputs import groups_of
from ._labels import (
    SEPARATOR,
    Signals,
    attach_groups,
    default_band_names,
    default_channel_names,
    join_names,
)
from ._typing import AnyArray


class SignalTransformer(SignalInputMixin, TransformerMixin, BaseEstimator, metaclass=ABCMeta):
    """Transforms each epoch on its own."""

    _makes_features = True

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        # scikit-learn inspects the constructor at every get_params, dozens of times in a fit.
        if cls.__module__.startswith("sktqwt.") and (constructor := vars(cls).get("__init__")):
            constructor.__signature__ = inspect.signature(constructor)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters and note the layout of X. Nothing else is learned.

        Parameters
        ----------
        X : array-like or mne.Epochs
            Signals or bands; see :doc:`/reference/inputs`.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted step.
        """
        self._fit(self._read(X, reset=True))
        return self

    def transform(self, X: Any) -> Any:
        """Transform each epoch.

        Parameters
        ----------
        X : array-like or mne.Epochs
            With the channels and the length seen in `fit`.

        Returns
        -------
        ndarray
            One row for each epoch.
        """
        check_is_fitted(self)
        signals = self._read(X, reset=False)
        if self._makes_features and not inside_chunk.get():
            check_units(self, signals)
        return attach_groups(self._transform(signals), groups_of(X))

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """Fit and transform, reading X once.

        Parameters
        ----------
        X : array-like or mne.Epochs
            Signals or bands.
        y : None
            Ignored.

        Returns
        -------
        ndarray
            One row for each epoch.
        """
        signals = self._read(X, reset=True)
        self._fit(signals)
        return attach_groups(self._transform(signals), groups_of(X))

    def get_feature_names_out(self, input_features: Sequence[str] | None = None) -> AnyArray:
        """Name the outputs, as in ``Fp1__sb3__knn_entropy``.

        Parameters
        ----------
        input_features : sequence of str, optional
            One name for each channel or, after a decomposer, each ``channel__band``.
            By default, the names seen in `fit`.

        Returns
        -------
        ndarray of str
            The names, channel by channel.
        """
        check_is_fitted(self)
        return self._names_out(*self._names_in(input_features))

    def _remember(self, signals: Signals, n_features: int) -> None:
        super()._remember(signals, n_features)
        if self._makes_features:
            self.amplitude_in_ = 0.0 if inside_chunk.get() else typical_amplitude(signals.data)

    @abstractmethod
    def _fit(self, signals: Signals) -> None: ...

    @abstractmethod
    def _transform(self, signals: Signals) -> AnyArray: ...

    @abstractmethod
    def _names_out(self, channels: Sequence[str], bands: Sequence[str]) -> AnyArray: ...

    def _warn_if_slow(self, n_epochs: int) -> None:
        """Say so if that many epochs would take hours."""

    def _names_in(self, given: Sequence[str] | None = None) -> tuple[Sequence[str], Sequence[str]]:
        """Channel names and band names; signals have no band names."""
        n_channels = self.n_channels_in_
        n_bands = self.n_bands_in_ or 0
        # The columns of 2-D input are time points, which name no output.
        if given is None or (n_channels == 1 and len(given) == self.n_features_in_ > 1):
            return (
                self.ch_names_in_ or default_channel_names(n_channels),
                self.band_names_in_ or default_band_names(n_bands),
            )
        names = [str(name) for name in given]
        if len(names) != (needed := n_channels * max(n_bands, 1)):
            raise ValueError(
                f"input_features should have length equal to {needed}, one name for each "
                f"channel{' and band' if n_bands else ''}; got {len(names)}."
            )
        if not n_bands:
            return names, ()
        parts = [name.rpartition(SEPARATOR) for name in names]
        return [part[0] for part in parts[::n_bands]], [part[2] for part in parts[:n_bands]]


class SignalToSignalTransformer(SignalTransformer, auto_wrap_output_keys=None):
    """A step whose output is signals or bands, which no data frame can hold."""

    _makes_features = False

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs | {"auto_wrap_output_keys": None})

    def set_output(self, *, transform: str | None = None) -> Self:
        """Accept the setting, so that it can be made on a whole pipeline, and ignore it.

        Parameters
        ----------
        transform : str, optional
            Ignored: the output has more than two axes and stays an array.

        Returns
        -------
        self
            The step.
        """
        return self

    def _names_out(self, channels: Sequence[str], bands: Sequence[str]) -> AnyArray:
        return join_names(channels, self._band_names_out(bands))

    def _band_names_out(self, bands: Sequence[str]) -> Sequence[str]:
        return bands
