"""Statistics of the waveform: its size, its shape and its roughness."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._core import SEPARATOR, AnyArray, FloatArray, as_list, join_names
from ..measures import (
    band_profile,
    band_shape,
    band_statistics,
    fractal_dimension,
    hjorth_complexity,
    line_length,
    teager_energy,
)
from ..measures._shape import PROFILE_REACH, PROFILES, SHAPES
from ..measures._statistics import STATISTICS
from ._base import BandFeature


@dataclass(eq=False, repr=False)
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
    tol : float, default=1e-12
        A mean below this share of the signal's norm is rounding error, and is given as 0.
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

    statistics: str | Sequence[str] = STATISTICS
    sfreq: float | None = None
    tol: float = 1e-12

    def _measure(self, signals: FloatArray) -> FloatArray:
        sfreq = self.sfreq_in_ if self.sfreq is None else self.sfreq
        return band_statistics(signals, self.statistics, sfreq, self.tol)

    def _measure_names(self) -> Sequence[str]:
        return as_list(self.statistics)


@dataclass(eq=False, repr=False)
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

    statistics: str | Sequence[str] = SHAPES
    compress: bool = False

    def _measure(self, signals: FloatArray) -> FloatArray:
        return band_shape(signals, self.statistics, self.compress)

    def _measure_names(self) -> Sequence[str]:
        names = as_list(self.statistics)
        if not self.compress:
            return names
        return [f"{'asinh' if 'skewness' in name else 'log'}_{name}" for name in names]


@dataclass(eq=False, repr=False)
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

    statistics: str | Sequence[str] = PROFILES

    def _measure(self, signals: FloatArray) -> FloatArray:
        return band_profile(signals, self.statistics)

    def _names_out(self, channels: Sequence[str], bands: Sequence[str]) -> AnyArray:
        names = [
            f"{band}{SEPARATOR}{statistic}"
            for statistic in as_list(self.statistics)
            for band in bands[: max(0, len(bands) - PROFILE_REACH.get(statistic, 0))]
        ]
        return join_names(self._poolings() or channels, names)


@dataclass(eq=False, repr=False)
class FractalDimension(BandFeature):
    """Higuchi's or Katz's dimension of the waveform.

    Parameters
    ----------
    kind, k_max
        As in :func:`sktqwt.measures.fractal_dimension`.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.fractal_dimension : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import FractalDimension
    >>> X = np.random.default_rng(0).normal(size=(3, 512))
    >>> FractalDimension().fit(X).get_feature_names_out().tolist()
    ['ch0__higuchi_dimension']
    """

    kind: str = "higuchi"
    k_max: int = 10

    def _measure(self, signals: FloatArray) -> FloatArray:
        return fractal_dimension(signals, self.kind, self.k_max)

    def _measure_names(self) -> Sequence[str]:
        return [f"{self.kind}_dimension"]


class HjorthComplexity(BandFeature):
    """How far a signal is from a sine, for which it is 1.

    Parameters
    ----------
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.hjorth_complexity : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import HjorthComplexity
    >>> X = np.random.default_rng(0).normal(size=(3, 512))
    >>> HjorthComplexity().fit(X).get_feature_names_out().tolist()
    ['ch0__hjorth_complexity']
    """

    _feature_name = "hjorth_complexity"

    def _measure(self, signals: FloatArray) -> FloatArray:
        return hjorth_complexity(signals)


class LineLength(BandFeature):
    """The mean absolute step from sample to sample. A gain scales it.

    Parameters
    ----------
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.line_length : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import LineLength
    >>> X = np.random.default_rng(0).normal(size=(3, 512))
    >>> LineLength().fit(X).get_feature_names_out().tolist()
    ['ch0__line_length']
    """

    _feature_name = "line_length"

    def _measure(self, signals: FloatArray) -> FloatArray:
        return line_length(signals)


class TeagerEnergy(BandFeature):
    """The mean of the Teager-Kaiser operator. A gain scales it by its square.

    Parameters
    ----------
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.teager_energy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import TeagerEnergy
    >>> X = np.random.default_rng(0).normal(size=(3, 512))
    >>> TeagerEnergy().fit(X).get_feature_names_out().tolist()
    ['ch0__teager_energy']
    """

    _feature_name = "teager_energy"

    def _measure(self, signals: FloatArray) -> FloatArray:
        return teager_energy(signals)
