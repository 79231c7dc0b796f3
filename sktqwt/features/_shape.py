"""Waveform shape and amplitude profile as features."""

from collections.abc import Sequence

from .._core import SEPARATOR, AnyArray, FloatArray, Pooling, as_list, join_names
from ..measures import band_profile, band_shape
from ..measures._shape import PROFILE_REACH, PROFILES, SHAPES
from ._base import BandFeature


class BandShape(BandFeature):
    """Unit-free statistics of each channel's or band's waveform.

    Parameters
    ----------
    statistics : str or sequence of str
        By default all of ``"skewness"``, ``"slope_skewness"``, ``"kurtosis"`` and ``"mobility"``.
    compress : bool, default=False
        Give ``asinh`` of a skewness and ``ln`` of the others, which suits kernel classifiers.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.band_shape : The definitions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import BandShape
    >>> X = np.random.default_rng(0).normal(size=(3, 512))
    >>> BandShape("kurtosis", compress=True).fit(X).get_feature_names_out().tolist()
    ['ch0__log_kurtosis']
    """

    def __init__(
        self,
        statistics: str | Sequence[str] = SHAPES,
        compress: bool = False,
        *,
        channel_pooling: Pooling = None,
        n_jobs: int | None = None,
    ):
        super().__init__(channel_pooling=channel_pooling, n_jobs=n_jobs)
        self.statistics = statistics
        self.compress = compress

    def _measure(self, signals: FloatArray) -> FloatArray:
        return band_shape(signals, self.statistics, self.compress)

    def _measure_names(self) -> Sequence[str]:
        names = as_list(self.statistics)
        if not self.compress:
            return names
        return [f"{'asinh' if 'skewness' in name else 'log'}_{name}" for name in names]


class BandProfile(BandFeature):
    """How a channel's amplitude is spread over its bands, and whether they swell together.

    It takes bands. Each channel's features come statistic by statistic.

    Parameters
    ----------
    statistics : str or sequence of str
        By default all of ``"log_amplitude"``, ``"relative_amplitude"``, ``"amplitude_step"``
        and ``"envelope_coupling"``.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.band_profile : The definitions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import BandProfile
    >>> bands = np.random.default_rng(0).normal(size=(3, 1, 3, 512))
    >>> BandProfile("amplitude_step").fit(bands).get_feature_names_out().tolist()
    ['ch0__sb1__amplitude_step', 'ch0__sb2__amplitude_step']
    """

    _takes_signals = False
    _spans = "bands"

    def __init__(
        self,
        statistics: str | Sequence[str] = PROFILES,
        *,
        channel_pooling: Pooling = None,
        n_jobs: int | None = None,
    ):
        super().__init__(channel_pooling=channel_pooling, n_jobs=n_jobs)
        self.statistics = statistics

    def _measure(self, signals: FloatArray) -> FloatArray:
        return band_profile(signals, self.statistics)

    def _names_out(self, channels: Sequence[str], bands: Sequence[str]) -> AnyArray:
        names = [
            f"{band}{SEPARATOR}{statistic}"
            for statistic in as_list(self.statistics)
            for band in bands[: max(0, len(bands) - PROFILE_REACH.get(statistic, 0))]
        ]
        return join_names(self._poolings() or channels, names)
