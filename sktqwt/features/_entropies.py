"""Entropies of amplitudes, orderings, energies and spectra."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from .._core import FloatArray
from ..measures import (
    bispectral_entropy,
    knn_entropy,
    log_energy_entropy,
    permutation_entropy,
    shannon_entropy,
    spectral_entropy,
    sure_entropy,
    wavelet_entropy,
)
from ._base import BandFeature


@dataclass(eq=False, repr=False)
class KNNEntropy(BandFeature):
    """Differential entropy from k-nearest-neighbour distances, in nats.

    A gain ``g`` adds ``ln g``. Quantised signals are handled deterministically.

    Parameters
    ----------
    n_neighbors : int, default=4
        Which neighbour's distance to use.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.knn_entropy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import KNNEntropy
    >>> X = np.random.default_rng(0).normal(size=(3, 2, 512))
    >>> KNNEntropy().fit(X).get_feature_names_out().tolist()
    ['ch0__knn_entropy', 'ch1__knn_entropy']
    """

    _feature_name = "knn_entropy"

    n_neighbors: int = 4

    def _measure(self, signals: FloatArray) -> FloatArray:
        return knn_entropy(signals, self.n_neighbors)


@dataclass(eq=False, repr=False)
class PermutationEntropy(BandFeature):
    """Entropy of the orderings of ``m`` samples, in nats.

    Of two equal samples, the earlier one ranks lower.

    Parameters
    ----------
    m, delay, normalize
        As in :func:`sktqwt.measures.permutation_entropy`.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.permutation_entropy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import PermutationEntropy
    >>> X = np.random.default_rng(0).normal(size=(3, 2, 512))
    >>> PermutationEntropy(channel_pooling="mean").fit(X).get_feature_names_out().tolist()
    ['mean__permutation_entropy']
    """

    _feature_name = "permutation_entropy"

    m: int = 3
    delay: int = 1
    _: KW_ONLY
    normalize: bool = False

    def _measure(self, signals: FloatArray) -> FloatArray:
        return permutation_entropy(signals, self.m, self.delay, normalize=self.normalize)


class ShannonEntropy(BandFeature):
    """Non-normalised Shannon entropy, ``-sum(x**2 ln x**2)``.

    It depends on units. Signals in volts are measured in microvolts, as in the papers.

    Parameters
    ----------
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.shannon_entropy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import ShannonEntropy
    >>> X = np.random.default_rng(0).normal(size=(3, 2, 512))
    >>> ShannonEntropy().fit(X).get_feature_names_out().tolist()
    ['ch0__shannon_entropy', 'ch1__shannon_entropy']
    """

    _feature_name = "shannon_entropy"

    def _measure(self, signals: FloatArray) -> FloatArray:
        return shannon_entropy(signals)


@dataclass(eq=False, repr=False)
class WaveletEntropy(BandFeature):
    """Entropy of the shares of a channel's energy in its bands.

    It takes bands, and gives one feature for each channel.

    Parameters
    ----------
    kind, order
        As in :func:`sktqwt.measures.wavelet_entropy`.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.wavelet_entropy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import WaveletEntropy
    >>> X = np.random.default_rng(0).normal(size=(3, 1, 5, 512))
    >>> WaveletEntropy("renyi").fit(X).get_feature_names_out().tolist()
    ['ch0__renyi_wavelet_entropy']
    """

    _takes_signals = False
    _spans = "bands"

    kind: str = "shannon"
    order: float = 2

    def _measure(self, signals: FloatArray) -> FloatArray:
        return wavelet_entropy(signals, self.kind, self.order)

    def _measure_names(self) -> Sequence[str]:
        return [f"{self.kind}_wavelet_entropy"]


@dataclass(eq=False, repr=False)
class BispectralEntropy(BandFeature):
    """The two phase entropies, of the bispectrum's magnitude and of its square.

    Parameters
    ----------
    n_fft : int, default=256
        Length of the half-overlapping segments.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.bispectral_entropy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import BispectralEntropy
    >>> X = np.random.default_rng(0).normal(size=(3, 512))
    >>> BispectralEntropy().fit(X).get_feature_names_out().tolist()
    ['ch0__phase_entropy_1', 'ch0__phase_entropy_2']
    """

    n_fft: int = 256

    def _measure(self, signals: FloatArray) -> FloatArray:
        return bispectral_entropy(signals, self.n_fft)

    def _measure_names(self) -> Sequence[str]:
        return ["phase_entropy_1", "phase_entropy_2"]


class LogEnergyEntropy(BandFeature):
    """The sum of the logarithms of the squared samples. A gain shifts it.

    Parameters
    ----------
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.log_energy_entropy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import LogEnergyEntropy
    >>> X = np.random.default_rng(0).normal(size=(3, 512))
    >>> LogEnergyEntropy().fit(X).get_feature_names_out().tolist()
    ['ch0__log_energy_entropy']
    """

    _feature_name = "log_energy_entropy"

    def _measure(self, signals: FloatArray) -> FloatArray:
        return log_energy_entropy(signals)


@dataclass(eq=False, repr=False)
class SureEntropy(BandFeature):
    """Stein's unbiased risk estimate as an entropy.

    Parameters
    ----------
    threshold, standardize
        As in :func:`sktqwt.measures.sure_entropy`.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.sure_entropy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import SureEntropy
    >>> X = np.random.default_rng(0).normal(size=(3, 512))
    >>> SureEntropy().fit(X).get_feature_names_out().tolist()
    ['ch0__sure_entropy']
    """

    _feature_name = "sure_entropy"

    threshold: float = 1.0
    _: KW_ONLY
    standardize: bool = True

    def _measure(self, signals: FloatArray) -> FloatArray:
        return sure_entropy(signals, self.threshold, standardize=self.standardize)


@dataclass(eq=False, repr=False)
class SpectralEntropy(BandFeature):
    """Entropy of the periodogram, in nats.

    Parameters
    ----------
    normalize
        As in :func:`sktqwt.measures.spectral_entropy`.
    channel_pooling, n_jobs
        As in :class:`~sktqwt.features.BandFeature`.

    See Also
    --------
    sktqwt.measures.spectral_entropy : The formula and its conventions.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import SpectralEntropy
    >>> X = np.random.default_rng(0).normal(size=(3, 512))
    >>> SpectralEntropy().fit(X).get_feature_names_out().tolist()
    ['ch0__spectral_entropy']
    """

    _feature_name = "spectral_entropy"

    _: KW_ONLY
    normalize: bool = False

    def _measure(self, signals: FloatArray) -> FloatArray:
        return spectral_entropy(signals, normalize=self.normalize)
