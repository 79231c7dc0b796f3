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
    as_rows,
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
    bivariate_sums,
    block_log_sum,
    block_sum,
    out_of_reach,
    own_distances,
    pooled_sums,
)
from ._fuzzy_table import table_sums
from ._lanes import LANES
from ._pairs import PairPlan, aligned, plan_pairs
from ._vector_math import MAX_GAP

Coordinates = list[FloatArray]

_TERMS_PER_HOUR = 3600 * 3e9  # one core with AVX2
# float32 is trusted while the typical sample, in units of the tolerance, stays below this...
_MAX_SPREAD = 100.0
# ...and the similarities add up to at least this. Otherwise its rounding would show.
_MIN_LOG_SUM = math.log(1e-2)
# With a lower power, no float32 is out of reach.
_MIN_POWER = 0.1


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
    signals = as_signals(x, min_ndim=2)
    n_channels, n_times = signals.shape[-2:]
    check_integer("The number of channels", n_channels)
    ms, delays = _per_channel("m", m, n_channels), _per_channel("delay", delay, n_channels)
    tolerance = check_real("r", r) * n_channels
    centred = check_choice("convention", convention, ("paper", "entropyhub")) == "entropyhub"
    span = int((ms * delays).max() if centred else ms.max() * delays.max())
    groups = signals.reshape(-1, n_channels, n_times)
    long = _plan(len(groups), n_channels, n_times, span, power, max_pairs)
    short = long
    # An estimate needs the same pairs at both stages, so that their errors cancel.
    if centred and len(long.strata) == 1:
        short = plan_pairs(n_times - int(((ms - 1) * delays).max()), None)
    check_memory(
        f"Embedding {n_channels} channels",
        8.0 * n_times * (ms + 1).sum() * (n_channels + 1 if centred else 1),
        "Use fewer channels or shorter epochs.",
    )

    entropies = np.full(len(groups), np.nan)
    for index in np.flatnonzero(~is_flat(groups).any(axis=1)):
        scaled = _standardize(groups[index])[0] * _tolerance_unit(tolerance, power)
        embedded = [_embed(*channel) for channel in zip(scaled, ms, delays, strict=True)]
        entropies[index] = _entropy(embedded, short, long, float(power), centred)
    return entropies.reshape(signals.shape[:-2])[()]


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
    signals = as_signals(x)
    m, delay, r = check_integer("m", m), check_integer("delay", delay), check_real("r", r)
    plan = _plan(math.prod(signals.shape[:-1]), 1, signals.shape[-1], m * delay, power, max_pairs)
    rows = as_rows(signals)
    entropies = np.full(len(rows), np.nan)
    for index in np.flatnonzero(~is_flat(rows)):
        scores, deviation = _standardize(rows[index])
        unit = 1.0 if standardize else deviation.item()
        scaled = scores * (unit * _tolerance_unit(r * unit, power))
        entropies[index] = _entropy([_embed(scaled, m, delay)], plan, plan, float(power), True)
    return entropies.reshape(signals.shape[:-1])[()]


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


def _plan(
    n_entropies: int, n_channels: int, n_times: int, span: int, power: float, max_pairs: int | None
) -> PairPlan:
    check_real("power", power)
    if max_pairs is not None:
        max_pairs = check_integer("max_pairs", max_pairs)
    check_length(n_times, span + 2, "this m and delay")
    warn_if_slow(n_entropies, n_channels, n_times, max_pairs)
    return plan_pairs(n_times - span, max_pairs)


def _per_channel(name: str, value: Any, n_channels: int) -> AnyArray:
    values = [check_integer(name, entry) for entry in as_list(value)]
    if np.ndim(value) and len(values) != n_channels:
        raise SettingError(
            f"{name} has {len(values)} entries for {n_channels} channels; give one value, "
            "or one for each channel."
        )
    return np.broadcast_to(values, n_channels)


def _standardize(signals: FloatArray) -> tuple[FloatArray, FloatArray]:
    centred = signals - signals.mean(axis=-1, keepdims=True)
    deviation = np.sqrt(np.square(centred).mean(axis=-1, keepdims=True))
    return centred / deviation, deviation


def _tolerance_unit(tolerance: float, power: float) -> float:
    """The factor on distances that turns exp(-d**power / tolerance) into 2 ** -(d**power)."""
    return (tolerance * math.log(2)) ** (-1 / power)


def _embed(signal: FloatArray, m: int, delay: int) -> Coordinates:
    """The m coordinates of a channel's delay vectors, then the one that extends them."""
    return [signal[step * delay :] for step in range(m + 1)]


def _entropy(
    channels: list[Coordinates], short: PairPlan, long: PairPlan, power: float, centred: bool
) -> float:
    def vectors(extended: int | None, plan: PairPlan, dtype: type) -> AnyArray:
        rows = [
            row[: plan.n]
            for k, channel in enumerate(channels)
            for row in (channel if k == extended else channel[:-1])
        ]
        mean = sum(rows) / len(rows) if centred else 0.0
        if centred and len(rows) == 2:
            rows.pop()  # the two are each other's negative
        return plan.arrange([row - mean for row in rows], dtype, out_of_reach(power))

    def log_sums(dtype: type) -> list[float]:
        extensions = [vectors(k, long, dtype) for k in range(len(channels))]
        return [
            _log_sum([vectors(None, short, dtype)], short, power),
            _log_sum(extensions, long, power),
        ]

    logs = [-np.inf]
    if power >= _MIN_POWER and all(_suits_float32(channel[0]) for channel in channels):
        logs = log_sums(np.float32) if centred else list(np.log(_pooled(channels, long, power)))
    if min(logs) < _MIN_LOG_SUM:
        logs = log_sums(np.float64)
    pair_ratio = math.comb(len(channels) * long.n, 2) / math.comb(short.n, 2)
    return logs[0] - logs[1] + math.log(pair_ratio)


def _suits_float32(signal: FloatArray) -> bool:
    magnitudes = np.abs(signal)
    largest = magnitudes.max()
    return largest < _MAX_SPREAD or (largest < MAX_GAP / 4 and magnitudes.mean() < _MAX_SPREAD)


def _pooled(channels: list[Coordinates], plan: PairPlan, power: float) -> Any:
    """The sums at both stages, from the narrowest kernel that covers the settings."""
    widths = [len(channel) for channel in channels]
    is_usual = widths == [3, 3] and power == 2
    a, b = channels[0][0], channels[-1][0]
    is_exact_at_delay_one = len(plan.strata) == 1 and len(a) == plan.n + 2
    if is_usual and is_exact_at_delay_one and (tabled := table_sums(a, b)) is not None:
        return tabled
    rows = [row for channel in channels for row in channel]
    blocks = plan.arrange(rows, np.float32, out_of_reach(power))
    exponent, itself = None if power == 2 else power, own_distances(power)
    sums = np.zeros(2)
    for n, lags, weight in plan.strata:
        if is_usual:
            found = bivariate_sums(blocks, n, lags, itself)
        else:
            work = aligned(3 * len(channels) * LANES)
            found = pooled_sums(blocks, np.array(widths), n, lags, exponent, itself, work)
        sums += weight * np.array(found)
    return sums


def _log_sum(pool: list[AnyArray], plan: PairPlan, power: float) -> float:
    """Logarithm of the summed similarity of all distinct pairs in a pool of vector sets."""
    logs, exponent = [], None if power == 2 else power
    for first, second, (n, lags, weight) in product(pool, pool, plan.strata):
        arguments = (first, second, first is second, n, lags)
        if first.dtype == np.float64:
            log = block_log_sum(*arguments, power)
        else:
            log = math.log(block_sum(*arguments, exponent, own_distances(power)))
        logs.append(log + math.log(weight))
    return float(np.logaddexp.reduce(logs))
