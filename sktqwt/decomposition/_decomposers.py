"""Signals to bands."""

import warnings
from abc import abstractmethod
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._core import (
    FloatArray,
    Signals,
    as_signals,
    check_choice,
    check_integer,
    check_real,
    default_band_names,
)
from ..wavelets import dwt_band_edges, tqwt_band_edges, tqwt_max_levels
from ..wavelets._dwt import chosen_dwt_bands, resolve_dwt_levels
from ..wavelets._filter_bank import chosen_tqwt_bands
from ..wavelets._stages import resolve_levels
from ._base import Decomposer, Edges


class WaveletDecomposer(Decomposer):
    """A bank of filters in which more levels only split the last band further."""

    n_levels_: int

    def band_edges(self, sfreq: float | None = None) -> FloatArray:
        """Each band's range: for the TQWT where its gain is half its peak, for the DWT an octave.

        Parameters
        ----------
        sfreq : float, optional
            Sampling rate in Hz; needed unless the step was fitted on ``Epochs``.

        Returns
        -------
        ndarray of shape (n_bands, 2)
            Lower and upper edge in Hz, highest band first.
        """
        check_is_fitted(self)
        if (sfreq := self.sfreq_in_ if sfreq is None else sfreq) is None:
            raise ValueError("An array has no sampling rate; pass sfreq in Hz.")
        return check_real("sfreq", sfreq) * np.array(self._edges_out(None))

    def _band_names_out(self, bands: Sequence[str]) -> Sequence[str]:
        return default_band_names(self.n_levels_ + 1)

    def _band_levels(self) -> list[str]:
        """What tells each band from all those of any other `n_levels`."""
        return [*(f"detail {k + 1}" for k in range(self.n_levels_)), f"low-pass {self.n_levels_}"]

    def _bands(self, data: FloatArray) -> FloatArray:
        return self._chosen_bands(as_signals(data), range(self.n_levels_ + 1))

    @abstractmethod
    def _chosen_bands(self, signals: FloatArray, chosen: Sequence[int]) -> FloatArray:
        """The bands with these ascending indices, of checked signals."""


class TQWTDecomposer(WaveletDecomposer):
    """Split signals into the sub-band signals of the tunable-Q wavelet transform.

    The output has shape ``(n_epochs, n_channels, n_levels + 1, n_times)``. Its bands are
    named ``sb1`` (the highest) and up, and sum to the signal.

    Parameters
    ----------
    q : float, default=1.0
        Quality factor, at least 1. Higher values give narrower bands.
    redundancy : float, default=3.0
        Oversampling rate, above 1. Higher values give more overlap between bands.
    n_levels : int, optional
        Number of stages. By default, as many as the length allows.
    mode : {"periodic", "reflect"}, default="periodic"
        What lies beyond an epoch's ends. The papers filter circularly, which turns a drift into a
        step that shows in every band; ``"reflect"`` does not.
    clip_levels : bool, default=False
        If the signals are too short for `n_levels`, use as many as fit and warn. By default that is
        an error.

    Attributes
    ----------
    n_levels_ : int
        The number of stages in use.

    See Also
    --------
    sktqwt.wavelets.tqwt_bands : The same as a function.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import TQWTDecomposer
    >>> X = np.random.default_rng(0).normal(size=(5, 2, 512))
    >>> TQWTDecomposer(q=2, n_levels=8).fit_transform(X).shape
    (5, 2, 9, 512)
    """

    def __init__(
        self,
        q: float = 1.0,
        redundancy: float = 3.0,
        n_levels: int | None = None,
        *,
        mode: str = "periodic",
        clip_levels: bool = False,
    ):
        self.q = q
        self.redundancy = redundancy
        self.n_levels = n_levels
        self.mode = mode
        self.clip_levels = clip_levels

    def _fit(self, signals: Signals) -> None:
        n_times = signals.data.shape[-1]
        wanted = self.n_levels
        most = tqwt_max_levels(n_times, self.q, self.redundancy)
        if self.clip_levels and wanted and 0 < most < check_integer("n_levels", wanted):
            warnings.warn(
                f"Signals of {n_times} samples hold {most} of the {wanted} levels at q={self.q:g}, "
                f"so {most} are used. To choose that, set n_levels={most} or None.",
                stacklevel=3,
            )
            wanted = most
        self.n_levels_ = resolve_levels(n_times, self.q, self.redundancy, wanted)
        check_choice("mode", self.mode, ("periodic", "reflect"))

    def _chosen_bands(self, signals: FloatArray, chosen: Sequence[int]) -> FloatArray:
        return chosen_tqwt_bands(
            signals, self.q, self.redundancy, self.n_levels_, self.mode, chosen
        )

    def _edges_out(self, edges: Edges | None) -> Edges:
        length = self.n_times_in_ * (1 if self.mode == "periodic" else 2)
        return _tqwt_edges(length, float(self.q), float(self.redundancy), self.n_levels_)


class DWTDecomposer(WaveletDecomposer):
    """Split signals into the sub-band signals of the discrete wavelet transform.

    The output is laid out and named like that of :class:`TQWTDecomposer`: the details
    d1, d2, ... are ``sb1``, ``sb2``, ..., and the approximation is last.

    Parameters
    ----------
    wavelet : str, default="db4"
        Any of ``pywt.wavelist(kind="discrete")``.
    n_levels : int or None, default=4
        Number of detail bands; None for as many as the length allows.
    mode : str, default="symmetric"
        How PyWavelets extends the ends of a signal.

    Attributes
    ----------
    n_levels_ : int
        The number of detail bands in use.

    See Also
    --------
    sktqwt.wavelets.dwt_bands : The same as a function.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import DWTDecomposer
    >>> X = np.random.default_rng(0).normal(size=(5, 301))
    >>> DWTDecomposer().fit_transform(X).shape
    (5, 1, 5, 301)
    """

    def __init__(self, wavelet: str = "db4", n_levels: int | None = 4, mode: str = "symmetric"):
        self.wavelet = wavelet
        self.n_levels = n_levels
        self.mode = mode

    def _fit(self, signals: Signals) -> None:
        n_times = signals.data.shape[-1]
        self.n_levels_ = resolve_dwt_levels(n_times, self.wavelet, self.n_levels, self.mode)

    def _chosen_bands(self, signals: FloatArray, chosen: Sequence[int]) -> FloatArray:
        return chosen_dwt_bands(signals, self.wavelet, self.n_levels_, self.mode, chosen)

    def _edges_out(self, edges: Edges | None) -> Edges:
        return tuple(map(tuple, dwt_band_edges(self.n_levels_).tolist()))


@lru_cache(maxsize=64)
def _tqwt_edges(n_times: int, q: float, redundancy: float, n_levels: int) -> Edges:
    return tuple(map(tuple, tqwt_band_edges(n_times, q, redundancy, n_levels).tolist()))
