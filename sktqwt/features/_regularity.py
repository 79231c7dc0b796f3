"""How far a signal repeats itself: entropies of patterns, and correntropy."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from .._core import FloatArray, as_list
from ..measures import (
    approximate_entropy,
    correntropy,
    dispersion_entropy,
    fuzzy_entropy,
    multivariate_fuzzy_entropy,
    sample_entropy,
)
from ..measures._fuzzy import warn_if_slow
from ._base import BandFeature


@dataclass(eq=False, repr=False)
class SampleEntropy(BandFeature):
    """How unlikely stretches that match are to go on matching, in nats.

    Parameters
    ----------
    m, r
        As in :func:`sktqwt.measures.sample_entropy`.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.sample_entropy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import SampleEntropy
    >>> X = np.random.default_rng(0).normal(size=(3, 512))
    >>> SampleEntropy().fit(X).get_feature_names_out().tolist()
    ['ch0__sample_entropy']
    """

    _feature_name = "sample_entropy"

    m: int = 2
    r: float = 0.2

    def _measure(self, signals: FloatArray) -> FloatArray:
        return sample_entropy(signals, self.m, self.r)


@dataclass(eq=False, repr=False)
class ApproximateEntropy(BandFeature):
    """Like sample entropy but with self-matches, so that it is always defined.

    Parameters
    ----------
    m, r
        As in :func:`sktqwt.measures.approximate_entropy`.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.approximate_entropy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import ApproximateEntropy
    >>> X = np.random.default_rng(0).normal(size=(3, 512))
    >>> ApproximateEntropy().fit(X).get_feature_names_out().tolist()
    ['ch0__approximate_entropy']
    """

    _feature_name = "approximate_entropy"

    m: int = 2
    r: float = 0.2

    def _measure(self, signals: FloatArray) -> FloatArray:
        return approximate_entropy(signals, self.m, self.r)


@dataclass(eq=False, repr=False)
class DispersionEntropy(BandFeature):
    """Entropy of the patterns of amplitude classes, in nats.

    Parameters
    ----------
    m, n_classes, delay, normalize
        As in :func:`sktqwt.measures.dispersion_entropy`.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.dispersion_entropy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import DispersionEntropy
    >>> X = np.random.default_rng(0).normal(size=(3, 512))
    >>> DispersionEntropy().fit(X).get_feature_names_out().tolist()
    ['ch0__dispersion_entropy']
    """

    _feature_name = "dispersion_entropy"

    m: int = 2
    n_classes: int = 6
    delay: int = 1
    _: KW_ONLY
    normalize: bool = False

    def _measure(self, signals: FloatArray) -> FloatArray:
        return dispersion_entropy(
            signals, self.m, self.n_classes, self.delay, normalize=self.normalize
        )


@dataclass(eq=False, repr=False)
class FuzzyEntropy(BandFeature):
    """Fuzzy entropy of each channel or band, in nats.

    Parameters
    ----------
    m, delay, r, power, standardize
        As in :func:`sktqwt.measures.fuzzy_entropy`.
    max_pairs : int, optional
        Estimate from about this many pairs of time points, at a cost linear in the length.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.fuzzy_entropy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import FuzzyEntropy
    >>> X = np.random.default_rng(0).normal(size=(3, 2, 512))
    >>> FuzzyEntropy().fit(X).get_feature_names_out().tolist()
    ['ch0__fuzzy_entropy', 'ch1__fuzzy_entropy']
    """

    _feature_name = "fuzzy_entropy"

    m: int = 2
    delay: int = 1
    r: float = 0.2
    power: float = 2
    standardize: bool = True
    max_pairs: int | None = None

    def _measure(self, signals: FloatArray) -> FloatArray:
        return fuzzy_entropy(
            signals, self.m, self.delay, self.r, self.power, self.standardize, self.max_pairs
        )

    def _warn_if_slow(self, n_epochs: int) -> None:
        n_entropies = n_epochs * self.n_channels_in_ * (self.n_bands_in_ or 1)
        warn_if_slow(n_entropies, 1, self.n_times_in_, self.max_pairs)


class MultivariateFuzzyEntropy(BandFeature):
    """Fuzzy entropy of all channels together, in nats: one feature for each band.

    Parameters
    ----------
    m, delay, r, power
        As in :func:`sktqwt.measures.multivariate_fuzzy_entropy`.
    max_pairs : int, optional
        Estimate from about this many pairs of time points, at a cost linear in the length.
    convention : {"paper", "entropyhub"}, default="paper"
        EntropyHub removes each vector's mean; Bhattacharyya et al. do not.
    n_jobs : int, optional
        Number of threads; -1 for all cores.

    See Also
    --------
    sktqwt.measures.multivariate_fuzzy_entropy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import MultivariateFuzzyEntropy
    >>> X = np.random.default_rng(0).normal(size=(3, 4, 2, 512))
    >>> MultivariateFuzzyEntropy().fit(X).get_feature_names_out().tolist()
    ['sb1__multivariate_fuzzy_entropy', 'sb2__multivariate_fuzzy_entropy']
    """

    _feature_name = "multivariate_fuzzy_entropy"
    _spans = "channels"

    def __init__(
        self,
        m: int | Sequence[int] = 2,
        delay: int | Sequence[int] = 1,
        r: float = 0.15,
        power: float = 2,
        max_pairs: int | None = None,
        *,
        convention: str = "paper",
        n_jobs: int | None = None,
    ):
        self.m = m
        self.delay = delay
        self.r = r
        self.power = power
        self.max_pairs = max_pairs
        self.convention = convention
        self.n_jobs = n_jobs

    def _measure(self, signals: FloatArray) -> FloatArray:
        return multivariate_fuzzy_entropy(
            signals,
            self.m,
            self.delay,
            self.r,
            self.power,
            self.max_pairs,
            convention=self.convention,
        )

    def _warn_if_slow(self, n_epochs: int) -> None:
        n_entropies = n_epochs * (self.n_bands_in_ or 1)
        warn_if_slow(n_entropies, self.n_channels_in_, self.n_times_in_, self.max_pairs)


@dataclass(eq=False, repr=False)
class Correntropy(BandFeature):
    """Correntropy between each channel or band and itself at a lag.

    Parameters
    ----------
    kind, lag, sigma
        As in :func:`sktqwt.measures.correntropy`.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.correntropy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import Correntropy
    >>> X = np.random.default_rng(0).normal(size=(3, 512))
    >>> Correntropy("centered", lag=[1, 5]).fit(X).get_feature_names_out().tolist()
    ['ch0__centered_correntropy_lag1', 'ch0__centered_correntropy_lag5']
    """

    kind: str = "correntropy"
    lag: int | Sequence[int] = 1
    sigma: float | str = "silverman"

    def _measure(self, signals: FloatArray) -> FloatArray:
        return correntropy(signals, self.kind, self.lag, self.sigma)

    def _measure_names(self) -> Sequence[str]:
        stems = {"centered": "centered_correntropy", "coefficient": "correntropy_coefficient"}
        return [f"{stems.get(self.kind, self.kind)}_lag{lag}" for lag in as_list(self.lag)]
