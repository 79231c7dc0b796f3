"""Steps that rest on a signal's taking few wavelets."""

from collections.abc import Sequence

from .._core import AnyArray, FloatArray, Signals, SignalToSignalTransformer, attach_labels
from ..wavelets import resonance_bands, tqwt_denoise
from ._base import Decomposer


class ResonanceDecomposer(Decomposer):
    """Split signals into three bands: ``oscillatory``, ``transient`` and ``residual``.

    They sum to the signal, and differ in how long they ring rather than in frequency: rhythms
    go to the first and spikes to the second.

    Parameters
    ----------
    q_high, q_low, redundancy, sparsity, n_iter
        As in :func:`sktqwt.wavelets.resonance_bands`.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import ResonanceDecomposer
    >>> X = np.random.default_rng(0).normal(size=(4, 256))
    >>> ResonanceDecomposer().fit(X).get_feature_names_out().tolist()
    ['ch0__oscillatory', 'ch0__transient', 'ch0__residual']
    """

    def __init__(
        self,
        q_high: float = 6.0,
        q_low: float = 1.0,
        redundancy: float = 3.0,
        *,
        sparsity: float = 0.15,
        n_iter: int = 50,
    ):
        self.q_high = q_high
        self.q_low = q_low
        self.redundancy = redundancy
        self.sparsity = sparsity
        self.n_iter = n_iter

    def _fit(self, signals: Signals) -> None:
        self._bands(signals.data[:0])

    def _bands(self, data: FloatArray) -> FloatArray:
        factors = self.q_high, self.q_low, self.redundancy
        return resonance_bands(data, *factors, sparsity=self.sparsity, n_iter=self.n_iter)

    def _band_names_out(self, bands: Sequence[str]) -> Sequence[str]:
        return "oscillatory", "transient", "residual"


class TQWTDenoiser(SignalToSignalTransformer):
    """Remove white noise from signals, by thresholds that follow from its level.

    Parameters
    ----------
    q, redundancy, n_levels, threshold, shrinkage, noise
        As in :func:`sktqwt.wavelets.tqwt_denoise`. Unless `noise` is given, each signal's own
        level is estimated, no unit matters, and a signal without a floor of noise is left alone.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt import TQWTDenoiser
    >>> X = np.random.default_rng(0).normal(size=(4, 2, 512))
    >>> bool(TQWTDenoiser().fit_transform(X).std() < 0.3)
    True
    """

    _takes_bands = False

    def __init__(
        self,
        q: float = 2.0,
        redundancy: float = 3.0,
        n_levels: int | None = None,
        *,
        threshold: float | str = "bayes",
        shrinkage: str = "soft",
        noise: float | str | None = None,
    ):
        self.q = q
        self.redundancy = redundancy
        self.n_levels = n_levels
        self.threshold = threshold
        self.shrinkage = shrinkage
        self.noise = noise

    def _fit(self, signals: Signals) -> None:
        self._denoise(signals.data[:0])

    def _transform(self, signals: Signals) -> AnyArray:
        return attach_labels(self._denoise(signals.data), signals.labels)

    def _denoise(self, data: AnyArray) -> FloatArray:
        return tqwt_denoise(
            data,
            self.q,
            self.redundancy,
            self.n_levels,
            threshold=self.threshold,
            shrinkage=self.shrinkage,
            noise=self.noise,
        )
