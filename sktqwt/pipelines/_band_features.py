"""The general-purpose feature set."""

from collections.abc import Sequence

from sklearn.pipeline import FeatureUnion, Pipeline

from .._core import Cache, check_distinct, check_real
from ..batch import BatchTransformer
from ..decomposition import CumulativeReconstructor, TQWTDecomposer
from ..features import BandProfile, BandShape, PermutationEntropy
from ..measures._shape import PROFILES
from ._assembly import union


def make_band_features(
    q: float | Sequence[float] = (2, 4),
    *,
    absolute: bool = True,
    n_jobs: int | None = None,
    cache: Cache = None,
) -> BatchTransformer:
    """A general set of band features, for use with any classifier.

    For each Q, with as many levels as the length allows: every band's amplitude profile,
    permutation entropy, mobility and kurtosis. For the first Q, also the shape and
    permutation entropy of the bands' running sums, which are high-passed copies of the signal.

    Parameters
    ----------
    q : float or sequence of float, default=(2, 4)
        Quality factors.
    absolute : bool, default=True
        Include each band's log amplitude. Without it, no feature depends on gain.
    n_jobs, cache
        As in :class:`~sktqwt.BatchTransformer`.

    Returns
    -------
    sktqwt.BatchTransformer
        Its features are named like ``q2__Fp1__sb3__log_amplitude``.

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.pipelines import make_band_features
    >>> X = np.random.default_rng(0).normal(size=(3, 256))
    >>> make_band_features().fit(X).get_feature_names_out()[0]
    'q2__ch0__sb1__log_amplitude'
    """
    factors = check_factors(q)
    branches: list[tuple[str, Pipeline]] = []
    for factor in factors:
        measures = {
            "profile": BandProfile(PROFILES if absolute else PROFILES[1:]),
            "shape": BandShape(("kurtosis", "mobility"), compress=True),
            "ordinal": PermutationEntropy(),
        }
        if not branches:
            of_sums = union(shape=BandShape(compress=True), ordinal=PermutationEntropy())
            measures["sums"] = Pipeline(
                [("sums", CumulativeReconstructor()), ("measures", of_sums)]
            )
        steps = Pipeline([("tqwt", TQWTDecomposer(factor)), ("measures", union(**measures))])
        branches.append((f"q{factor:g}", steps))
    return BatchTransformer(FeatureUnion(branches), n_jobs=n_jobs, cache=cache)


def check_factors(q: float | Sequence[float]) -> list[float]:
    return check_distinct("q", q, check_real, 1, inclusive=True)
