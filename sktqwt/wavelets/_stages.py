"""How each stage of the tunable-Q wavelet transform divides the spectrum."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._core import FloatArray, check_integer, check_length, check_real
from ..exceptions import SettingError

_SHORTEST_BAND = 8


class Level(NamedTuple):
    """One array of `size` coefficients, and the `bins` of the signal's spectrum that it holds.

    `gains` are for those bins, after analysis and synthesis; each of the two applies their root.
    """

    size: int
    bins: slice
    gains: FloatArray

    def norm(self) -> float:
        """Of its wavelet. Every bin but the first, and an even size's last, has a mirror image."""
        total = 2 * self.gains.sum() - self.gains[0] - self.gains[-1] * (1 - self.size % 2)
        return math.sqrt(total / self.size)


def scaling_factors(q: float, redundancy: float) -> tuple[float, float]:
    """The low-pass and high-pass scaling factors, alpha and beta."""
    beta = 2 / (check_real("q", q, 1, inclusive=True) + 1)
    return 1 - beta / check_real("redundancy", redundancy, 1), beta


def tqwt_max_levels(n_times: int, q: float = 1.0, redundancy: float = 3.0) -> int:
    """Most levels of the tunable-Q wavelet transform that a length allows.

    Parameters
    ----------
    n_times : int
        Length of the signal.
    q, redundancy
        As in :func:`tqwt`.

    Returns
    -------
    int
        ``floor(ln(beta n_times / 8) / ln(1 / alpha))`` with ``beta = 2 / (q + 1)`` and
        ``alpha = 1 - beta / redundancy``; 0 if the signal is too short for one level.

    Examples
    --------
    >>> from sktqwt.wavelets import tqwt_max_levels
    >>> tqwt_max_levels(4096, q=2)
    23
    """
    _, beta = scaling_factors(q, redundancy)
    span = beta * check_integer("n_times", n_times, 0) / _SHORTEST_BAND
    if span <= 1:
        return 0
    # The margin keeps a quotient that is exactly whole from rounding down.
    return math.floor(math.log(span) / -math.log1p(-beta / redundancy) + 1e-9)


def resolve_levels(n_times: int, q: float, redundancy: float, n_levels: int | None) -> int:
    """Check `n_levels` against the length; None means as many as fit."""
    most = tqwt_max_levels(n_times, q, redundancy)
    wanted = max(most, 1) if n_levels is None else check_integer("n_levels", n_levels)
    if wanted > most:
        alpha, beta = scaling_factors(q, redundancy)
        needed = math.ceil(_SHORTEST_BAND / beta / max(alpha**wanted, 1e-18) - 1e-9)
        setting = f"n_levels={wanted} at q={q:g}, redundancy={redundancy:g}"
        if most == 0:
            check_length(n_times, needed, setting)
        raise SettingError(
            f"Signals of {n_times} samples are too short for {setting}: use "
            f"n_levels={most} or fewer, or at least {needed} samples in a window."
        )
    return wanted


def levels(
    n_times: int, q: float, redundancy: float, n_levels: int | None = None
) -> Iterator[Level]:
    """The high band of each stage's two-channel split, and then the low band of the last."""
    n_levels = resolve_levels(n_times, q, redundancy, n_levels)
    alpha, beta = scaling_factors(q, redundancy)
    n_in = n_times
    passed = np.ones(n_times // 2 + 1)
    for stage in range(n_levels):
        # The high band keeps its input's parity, so an odd length needs no padding.
        n_high = _nearest_with_parity(beta * alpha**stage * n_times, n_in % 2)
        n_low = _nearest_with_parity(alpha ** (stage + 1) * n_times, 0)
        # With a redundancy near 1, rounding could leave a bin to neither band.
        n_low = max(n_low, n_in - n_high + 2)
        # The last bin that passes low alone becomes bin 0 of the high band.
        first = (n_in - n_high) // 2
        n_shared = n_low // 2 - first - 1
        cosine = np.cos(np.arange(1, n_shared + 1) * np.pi / (n_shared + 1))
        falling = ((1 + cosine) * np.sqrt(2 - cosine) / 2) ** 2
        low = np.concatenate([np.ones(first + 1), falling, [0.0]])
        high = np.concatenate([[0.0], falling[::-1], np.ones(n_high // 2 - n_shared)])
        yield Level(n_high, slice(first, len(passed)), passed[first:] * high)
        n_in = n_low
        passed = passed[: len(low)] * low
    yield Level(n_in, slice(len(passed)), passed)


def _nearest_with_parity(length: float, parity: int) -> int:
    """Halves round up, as in MATLAB; Python's `round` would send them to the even side."""
    return 2 * math.floor((length - parity) / 2 + 0.5) + parity
