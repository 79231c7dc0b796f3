"""Summary statistics as features."""

from collections.abc import Sequence

from .._core import FloatArray, Pooling, as_list
from ..measures import band_statistics
from ..measures._statistics import STATISTICS
from ._base import BandFeature


class BandStatistics(BandFeature):
    """Summary statistics of each channel or band.

    Parameters
    ----------
    statistics : str or sequence of str
        By default all of ``"min"``, ``"max"``, ``"mean"``, ``"median"``, ``"std"``,
        ``"energy"``, ``"mean_frequency"`` and ``"median_frequency"``.
    sfreq : float, optional
        Sampling rate in Hz. By default that of the ``Epochs``; for arrays, frequencies are
        then in cycles per sample.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.band_statistics : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import BandStatistics
    >>> X = np.random.default_rng(0).normal(size=(3, 512))
    >>> BandStatistics(["std", "mean_frequency"]).fit(X).get_feature_names_out().tolist()
    ['ch0__std', 'ch0__mean_frequency']
    """

    def __init__(
        self,
        statistics: str | Sequence[str] = STATISTICS,
        sfreq: float | None = None,
        *,
        channel_pooling: Pooling = None,
        n_jobs: int | None = None,
    ):
        super().__init__(channel_pooling=channel_pooling, n_jobs=n_jobs)
        self.statistics = statistics
        self.sfreq = sfreq

    def _measure(self, signals: FloatArray) -> FloatArray:
        sfreq = self.sfreq_in_ if self.sfreq is None else self.sfreq
        return band_statistics(signals, self.statistics, sfreq)

    def _measure_names(self) -> Sequence[str]:
        return as_list(self.statistics)
