"""The base of every feature transformer."""

import warnings
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs

from .._core import (
    AnyArray,
    FloatArray,
    Pooling,
    Signals,
    SignalTransformer,
    check_pooling,
    inside_chunk,
    join_names,
    pool_channels,
    warn_about_flat_channels,
)
from ..exceptions import SettingError

_PIECES_PER_WORKER = 4


# scikit-learn hashes estimators by identity, and has its own repr.
@dataclass(eq=False, repr=False, kw_only=True)
class BandFeature(SignalTransformer):
    """Base class: one measure of every channel, or of every band of every channel.

    The base checks the input, spreads the work over threads, pools channels and names the
    columns. A subclass sets ``_feature_name`` and implements ``_measure``, which maps
    float64 ``(n_signals, n_times)`` to ``(n_signals,)`` and gives NaN where undefined.

    A measure that all but vanishes in volts, such as an energy, is given microvolts if `fit` sees
    ``Epochs``, or an array that can only be in volts.

    Parameters
    ----------
    channel_pooling : str or list of str, optional
        Replace the channels by their ``"mean"``, ``"median"``, ``"max"``, ``"min"``,
        ``"std"``, or the mean of their ``"low_quarter"`` or ``"top_quarter"``; or by several of
        these. NaN is passed over.
    n_jobs : int, optional
        Number of threads; -1 for all cores.

    Attributes
    ----------
    unit_factor_ : float
        What the signals are multiplied by before they are measured: 1e6 or 1.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.features import BandFeature
    >>> class PeakToPeak(BandFeature):
    ...     _feature_name = "peak_to_peak"
    ...
    ...     def _measure(self, signals):
    ...         return np.ptp(signals, axis=-1)
    >>> PeakToPeak().set_output(transform="pandas").fit_transform([[0, 2, 1]])
       ch0__peak_to_peak
    0                2.0
    """

    _feature_name: ClassVar[str]
    # "bands" or "channels" if `_measure` takes (n, n_bands or n_channels, n_times).
    _spans: ClassVar[str | None] = None

    channel_pooling: Pooling = None
    n_jobs: int | None = None

    @abstractmethod
    def _measure(self, signals: FloatArray) -> FloatArray: ...

    def _measure_names(self) -> Sequence[str]:
        """One name for each column, if `_measure` returns several."""
        return [self._feature_name]

    def _poolings(self) -> list[str]:
        return [] if self._spans == "channels" else check_pooling(self.channel_pooling)

    def _n_outer(self) -> int:
        """How many channels or poolings the columns go through, each with all its bands."""
        return 1 if self._spans == "channels" else len(self._poolings()) or self.n_channels_in_

    def _fit(self, signals: Signals) -> None:
        self._poolings()
        # Measuring an empty batch checks the settings against the length at no cost.
        try:
            self._measure(self._arrange(signals.data[:0]))
        except SettingError:
            raise
        except ValueError:
            pass  # a third-party measure need not accept an empty batch
        if signals.labels.in_volts and self._vanishes_in_volts(signals):
            self.unit_factor_ = 1e6

    def _remember(self, signals: Signals, n_features: int) -> None:
        super()._remember(signals, n_features)
        self.unit_factor_ = 1.0

    def _vanishes_in_volts(self, signals: Signals) -> bool:
        """Whether it tells noise of 10 and 100 µV apart far better in microvolts than in volts.

        scikit-learn's trees take values within 1e-7 for equal, and penalties and kernel widths
        expect values near 1. Fixed noise gives the same verdict in every fold.
        """
        n_channels = signals.data.shape[1] if self._spans == "channels" else 1
        noise = np.random.default_rng(0).normal(size=(n_channels, *signals.data.shape[2:]))
        items = self._arrange(noise[None])[: 1 if self._spans else None]
        values = self._measure(np.concatenate([size * items for size in (1e-5, 1e-4, 10, 100)]))
        values = np.asarray(values, dtype=float).reshape(2, 2, -1)
        in_volts, in_microvolts = abs(values[:, 1] - values[:, 0])
        return bool(((in_volts < 0.1) & (in_microvolts > 1000 * in_volts + 1e-5)).any())

    def _transform(self, signals: Signals) -> AnyArray:
        n_epochs, n_channels = signals.data.shape[:2]
        items = self._arrange(signals.data)
        items = items if self.unit_factor_ == 1 else self.unit_factor_ * items
        values = self._measure_in_threads(items, n_epochs)
        if not inside_chunk.get() and np.isnan(values).any():
            self._warn_about_nan(signals, np.isnan(values).reshape(n_epochs, -1))
        if poolings := self._poolings():
            values = pool_channels(values.reshape(n_epochs, n_channels, -1), poolings)
        return values.reshape(n_epochs, -1)

    def _warn_about_nan(self, signals: Signals, is_nan: AnyArray) -> None:
        if warn_about_flat_channels(signals):
            return
        epoch, column = np.argwhere(is_nan)[0]
        channels = self._names_in()[0]
        place = f"epoch {epoch}"
        if self._spans != "channels":
            place += f", channel {channels[column * len(channels) // is_nan.shape[1]]}"
        warnings.warn(
            f"{type(self).__name__} is undefined, and so NaN, for {is_nan.sum()} value(s), first "
            f"in {place}. Its function's documentation says when; use longer epochs, or impute.",
            stacklevel=4,
        )

    def _arrange(self, data: AnyArray) -> FloatArray:
        bands = data if data.ndim == 4 else data[:, :, None]
        if self._spans == "channels":
            bands = bands.swapaxes(1, 2)
        shape = bands.shape[2:] if self._spans else bands.shape[3:]
        return np.ascontiguousarray(bands, dtype=float).reshape(-1, *shape)

    def _measure_in_threads(self, items: FloatArray, n_epochs: int) -> FloatArray:
        n_workers = min(effective_n_jobs(self.n_jobs), len(items))
        if n_workers == 1:
            return np.asarray(self._measure(items), dtype=float)
        self._warn_if_slow(n_epochs)
        pieces = np.array_split(items, min(len(items), _PIECES_PER_WORKER * n_workers))
        run = Parallel(n_workers, require="sharedmem")
        return np.concatenate(run(delayed(self._measure)(piece) for piece in pieces), dtype=float)

    def _names_out(self, channels: Sequence[str], bands: Sequence[str]) -> AnyArray:
        return join_names(
            () if self._spans == "channels" else self._poolings() or channels,
            () if self._spans == "bands" else bands,
            self._measure_names(),
        )
