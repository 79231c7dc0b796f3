"""The rates of spikes and of high-frequency oscillations."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from .._core import FloatArray
from ..exceptions import SettingError
from ..measures import hfo_rate, spike_rate
from ..measures._events._oscillations import HFO_THRESHOLD, hfo_kinds
from ..measures._events._spikes import SPIKE_THRESHOLD
from ._base import BandFeature


@dataclass(eq=False, repr=False)
class SpikeRate(BandFeature):
    """Interictal spikes a minute, in each intracranial channel.

    It removes mains hum but keeps the reference, so give it bipolar or re-referenced epochs, best
    of 10 s or more.

    Parameters
    ----------
    threshold, weighted
        As in :func:`sktqwt.measures.spike_rate`.
    sfreq : float, optional
        Sampling rate in Hz. By default that of the ``Epochs``; an array needs it.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.find_spikes : The method, and the spikes themselves.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import SpikeRate
    >>> X = np.random.default_rng(0).normal(size=(3, 5120))
    >>> SpikeRate(sfreq=512).fit_transform(X).ravel()
    array([0., 0., 0.])
    """

    threshold: float = SPIKE_THRESHOLD
    _: KW_ONLY
    weighted: bool = False
    sfreq: float | None = None

    def _measure(self, signals: FloatArray) -> FloatArray:
        return spike_rate(signals, _rate_of(self), self.threshold, weighted=self.weighted)

    def _measure_names(self) -> Sequence[str]:
        return ["weighted_spike_rate" if self.weighted else "spike_rate"]


@dataclass(eq=False, repr=False)
class HFORate(BandFeature):
    """Ripples a minute in each intracranial channel and, from 1250 Hz on, fast ripples too.

    The sampling rate must be at least 500 Hz. As for :class:`SpikeRate`, the reference is kept.

    Parameters
    ----------
    threshold
        As in :func:`sktqwt.measures.find_hfos`.
    sfreq : float, optional
        Sampling rate in Hz. By default that of the ``Epochs``; an array needs it.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.find_hfos : The method, and the oscillations themselves.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import HFORate
    >>> X = np.random.default_rng(0).normal(size=(3, 8000))
    >>> HFORate(sfreq=2000).fit(X).get_feature_names_out().tolist()
    ['ch0__ripple_rate', 'ch0__fast_ripple_rate']
    """

    threshold: float = HFO_THRESHOLD
    _: KW_ONLY
    sfreq: float | None = None

    def _measure(self, signals: FloatArray) -> FloatArray:
        return hfo_rate(signals, _rate_of(self), self.threshold)

    def _measure_names(self) -> Sequence[str]:
        return [f"{kind}_rate" for kind in hfo_kinds(_rate_of(self))]


def _rate_of(step: SpikeRate | HFORate) -> float:
    """As in the other steps, the argument outranks the Epochs."""
    if (sfreq := step.sfreq_in_ if step.sfreq is None else step.sfreq) is None:
        raise SettingError(
            f"{type(step).__name__} needs the sampling rate: give it mne.Epochs, or set sfreq."
        )
    return sfreq
