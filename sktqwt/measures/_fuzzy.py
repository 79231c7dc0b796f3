"""Fuzzy entropy of one channel and of several."""

import math
import warnings
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import (
    AnyArray,
    FloatArray,
    as_list,
    as_signals,
    check_choice,
    check_integer,
    check_length,
    check_memory,
    check_real,
    is_flat,
    with_options,
)
from ..exceptions import SettingError, SlowComputationWarning
from ._fuzzy_kernels import (
    block_log_sum,
    block_sum,
    pooled_sums,
)
from ._fuzzy_table import table_sums
from ._pairs import PairPlan, aligned, plan_pairs
from ._rows import measure_each
from ._simd import LANES, typed_power
from ._vector_math import MAX_GAP

# The m coordinates of a channel's delay vectors, then the one that extends them.
Coordinates = list[FloatArray]

_TERMS_PER_HOUR = 3600 * 3e9  # one core with AVX2
# float32 is trusted while the typical sample, in units of the tolerance, stays below this...
_MAX_SPREAD = 100.0
# ...and the similarities add up to at least this. Otherwise its rounding would show.
_MIN_LOG_SUM = math.log(1e-2)
# With a lower power, a coordinate that is OUT_OF_REACH would still be similar to others.
_MIN_POWER = 0.4


def multivariate_fuzzy_entropy(
    x: ArrayLike,
    m: int | Sequence[int] = 2,
    delay: int | Sequence[int] = 1,
    r: float = 0.15,
    power: float = 2,
    max_pairs: int | None = None,
    *,
    convention: str = "paper",
) -> FloatArray:
    """Multivariate fuzzy entropy, in nats.

    Each of the ``p`` channels is z-scored, and their delay vectors are joined into one
    composite vector per time point. Two vectors at Chebyshev distance ``d`` have the
    similarity ``exp(-d**power / (r p))``. The entropy is ``ln(B_m / B_m+1)``, where ``B_m`` is
    the mean similarity of all distinct pairs. For ``B_m+1`` each channel in turn is extended
    by one sample, and all the extended vectors are pooled.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Signals.
    m : int or sequence of int, default=2
        Embedding dimension, for all channels or for each.
    delay : int or sequence of int, default=1
        Embedding delay in samples, for all channels or for each.
    r : float, default=0.15
        Tolerance per channel.
    power : float, default=2
        Exponent of the distance.
    max_pairs : int, optional
        Estimate from about this many pairs of time points instead of all ``n_times**2 / 2``.
        The sample is stratified and deterministic, and has at least 64 pairs per time point.
        1_500_000 gives an error near 0.001 on EEG bands.
    convention : {"paper", "entropyhub"}, default="paper"
        ``"paper"`` uses ``n_times - max(m) max(delay)`` vectors as they are. ``"entropyhub"``
        removes each vector's mean and uses as many as fit, which equals EntropyHub's
        ``MvFuzzEn`` with ``r=(r * p, power)`` on z-scored channels.

    Returns
    -------
    ndarray of shape (...)
        The entropy; NaN if any channel is constant.

    Warns
    -----
    sktqwt.exceptions.SlowComputationWarning
        At the start of an exact call that would take over an hour.

    References
    ----------
    Bhattacharyya, Pachori and Acharya, Entropy 19, 99 (2017).

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.measures import multivariate_fuzzy_entropy
    >>> noise = np.random.default_rng(0).normal(size=(2, 1000))
    >>> walk = noise.cumsum(axis=1)
    >>> bool(multivariate_fuzzy_entropy(noise) > multivariate_fuzzy_entropy(walk))
    True
    """
    check_choice("convention", convention, ("paper", "entropyhub"))
    return _entropies(as_signals(x, min_ndim=2), m, delay, r, power, max_pairs, convention)


def fuzzy_entropy(
    x: ArrayLike,
    m: int = 2,
    delay: int = 1,
    r: float = 0.2,
    power: float = 2,
    standardize: bool = True,
    max_pairs: int | None = None,
) -> FloatArray:
    """Fuzzy entropy, in nats.

    ``ln(B_m / B_m+1)``, where ``B_m`` is the mean of ``exp(-d**power / (r SD))`` over all
    distinct pairs of ``n_times - m delay`` delay vectors of dimension ``m``. Each vector has
    its mean removed, and ``d`` is the Chebyshev distance.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals.
    m : int, default=2
        Embedding dimension.
    delay : int, default=1
        Embedding delay in samples.
    r : float, default=0.2
        Tolerance, as a fraction of the standard deviation.
    power : float, default=2
        Exponent of the distance.
    standardize : bool, default=True
        Z-score each signal first. Without this the result depends on the signal's units,
        unless ``power=1``.
    max_pairs : int, optional
        As in :func:`multivariate_fuzzy_entropy`.

    Returns
    -------
    ndarray of shape (...)
        The entropy; NaN for a constant signal.

    References
    ----------
    Chen, Wang, Xie and Yu, IEEE Trans. Neural Syst. Rehabil. Eng. 15, 266 (2007).

    Examples
    --------
    >>> import numpy as np
    >>> from sktqwt.measures import fuzzy_entropy
    >>> x = np.random.default_rng(0).normal(size=1000)
    >>> bool(np.isclose(fuzzy_entropy(x), fuzzy_entropy(1e-6 * x)))
    True
    """
    signals = as_signals(x)[..., None, :]
    return _entropies(signals, m, delay, r, power, max_pairs, "univariate", standardize)


def warn_if_slow(n_entropies: int, n_channels: int, n_times: int, max_pairs: int | None) -> None:
    """Warn before exact entropies that would take over an hour in all."""
    hours = n_entropies * (n_channels**2 + 1) * n_times**2 / 2 / _TERMS_PER_HOUR
    if max_pairs is None and hours > 1:
        warning = SlowComputationWarning(
            f"The exact fuzzy entropy of {n_entropies} x {n_channels} channel(s) x {n_times} "
            f"samples will take about {hours:.1f} hours of one core. For a close estimate whose "
            "cost is linear in the length, pass"
        )
        warnings.warn(with_options(warning, max_pairs=1_500_000), stacklevel=4)


def _per_channel(name: str, value: Any, n_channels: int) -> AnyArray:
    values = [check_integer(name, entry) for entry in as_list(value)]
    if np.ndim(value) and len(values) != n_channels:
        raise SettingError(
            f"{name} has {len(values)} entries for {n_channels} channels; give one value, "
            "or one for each channel."
        )
    return np.broadcast_to(values, n_channels)


def _entropies(
    signals: FloatArray,
    m: Any,
    delay: Any,
    r: float,
    power: float,
    max_pairs: int | None,
    convention: str,
    standardize: bool = True,
) -> FloatArray:
    """The convention "univariate" is EntropyHub's, but with as many vectors at both stages."""
    *shape, n_channels, n_times = signals.shape
    check_integer("The number of channels", n_channels)
    ms = _per_channel("m", m, n_channels)
    delays = _per_channel("delay", delay, n_channels)
    tolerance = check_real("r", r) * n_channels
    power = check_real("power", power)
    if max_pairs is not None:
        check_integer("max_pairs", max_pairs)
    centred = convention != "paper"
    span = int((ms * delays).max() if centred else ms.max() * delays.max())
    check_length(n_times, span + 2, "this m and delay")
    warn_if_slow(math.prod(shape), n_channels, n_times, max_pairs)
    short = long = plan_pairs(n_times - span, max_pairs)
    # An estimate needs the same pairs at both stages, so that their errors cancel.
    if convention == "entropyhub" and long.is_exact:
        short = plan_pairs(n_times - int(((ms - 1) * delays).max()), None)
    check_memory(
        f"Embedding {n_channels} channels",
        8.0 * n_times * (ms + 1).sum() * (n_channels + 1 if centred else 1),
        "Use fewer channels or shorter epochs.",
    )
    pair_ratio = math.comb(n_channels * long.n, 2) / math.comb(short.n, 2)

    def entropy(group: FloatArray) -> float:
        scaled = _in_tolerances(group, tolerance, power, standardize)
        channels = [
            [signal[step * delay :] for step in range(m + 1)]
            for signal, m, delay in zip(scaled, ms, delays, strict=True)
        ]
        logs = [-np.inf]
        if power >= _MIN_POWER and _suits_float32(scaled):
            if centred:
                logs = _log_sums(channels, short, long, power, centred, np.float32)
            else:
                logs = np.log(_pooled(channels, long, power))
        if min(logs) < _MIN_LOG_SUM:
            logs = _log_sums(channels, short, long, power, centred, np.float64)
        return logs[0] - logs[1] + math.log(pair_ratio)

    return measure_each(entropy, signals, is_flat(signals).any(axis=-1))


def _in_tolerances(
    group: FloatArray, tolerance: float, power: float, standardize: bool
) -> FloatArray:
    """Centred, and in the unit that turns exp(-d**power / tolerance) into 2 ** -(d**power)."""
    centred = group - group.mean(axis=1, keepdims=True)
    deviations = np.sqrt(np.vecdot(centred, centred) / group.shape[1])[:, None]
    if standardize:
        return centred / deviations * (tolerance * math.log(2)) ** (-1 / power)
    return centred * (deviations * tolerance * math.log(2)) ** (-1 / power)


def _suits_float32(scaled: FloatArray) -> bool:
    magnitudes = np.abs(scaled)
    return magnitudes.max() < MAX_GAP / 4 and magnitudes.mean(axis=1).max() < _MAX_SPREAD


def _log_sums(
    channels: list[Coordinates],
    short: PairPlan,
    long: PairPlan,
    power: float,
    centred: bool,
    dtype: type,
) -> list[float]:
    """The logarithms of the sums at both stages, each from vectors of its own."""

    def vectors(extended: int | None, plan: PairPlan) -> AnyArray:
        rows = [
            row[: plan.n]
            for k, channel in enumerate(channels)
            for row in (channel if k == extended else channel[:-1])
        ]
        mean = sum(rows) / len(rows) if centred else 0.0
        if centred and len(rows) == 2:
            rows.pop()  # the two are each other's negative
        return plan.arrange([row - mean for row in rows], dtype)

    extensions = [vectors(k, long) for k in range(len(channels))]
    return [_log_sum([vectors(None, short)], short, power), _log_sum(extensions, long, power)]


def _pooled(channels: list[Coordinates], plan: PairPlan, power: float) -> Any:
    """The sums at both stages, from the narrowest kernel that covers the settings."""
    widths = [len(channel) for channel in channels]
    is_usual = widths == [3, 3] and power == 2
    a = channels[0][0]
    b = channels[-1][0]
    is_exact_at_delay_one = plan.is_exact and len(a) == plan.n + 2
    if is_usual and is_exact_at_delay_one and (tabled := table_sums(a, b)) is not None:
        return tabled
    rows = [row for channel in channels for row in channel]
    blocks = plan.arrange(rows, np.float32)
    sums = np.zeros(2)
    work = aligned(3 * len(channels) * LANES)
    for n, lags, weight in plan.strata:
        found = pooled_sums(
            blocks, None if is_usual else np.array(widths), n, lags, typed_power(power), work
        )
        sums += weight * np.array(found)
    return sums


def _log_sum(pool: list[AnyArray], plan: PairPlan, power: float) -> float:
    """Logarithm of the summed similarity of all distinct pairs in a pool of vector sets."""
    logs = []
    for first, second, (n, lags, weight) in product(pool, pool, plan.strata):
        arguments = (first, second, first is second, n, lags)
        if first.dtype == np.float64:
            log = block_log_sum(*arguments, power)
        else:
            log = math.log(block_sum(*arguments, typed_power(power)))
        logs.append(log + math.log(weight))
    return float(np.logaddexp.reduce(logs))
