"""From windows' log odds to their probabilities."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.ndimage import maximum_filter1d
from scipy.special import expit

from ..._core import FloatArray

_MAX_LOG_ODDS = 6.0  # one extreme window must not lift the windows around it over the threshold
_SUPPORT_SECONDS, _SUSTAINED_SECONDS, _EDGE_SECONDS = 30.0, 18.0, 6.0
_BRIEF_MARGIN, _SUSTAINED_MARGIN = 1.5, 0.5
_ALLOWANCE = 1.5


class Smoother:
    """Averages log odds over `smoothing` seconds or, if that is None, limits them by their support.

    The limit suppresses isolated weak windows, but does not dilute a short seizure or move an
    onset as a mean would. Each window gets ``min(own, support)``, where, in log odds:

    - ``support = max(highest window - 1.5, highest 18 s mean - 0.5)`` over the 30 s around it;
    - ``own = value + 1.5 - (highest window in the 6 s around it - value)``.
    """

    def __init__(self, smoothing: float | None, step: float):
        self.reach = _reach(_SUPPORT_SECONDS if smoothing is None else smoothing, step)
        self._sustained = _reach(_SUSTAINED_SECONDS, step) if smoothing is None else None
        self._edge = _reach(_EDGE_SECONDS, step)

    def probabilities(self, log_odds: ArrayLike) -> FloatArray:
        """Those of consecutive windows; 0 for one without log odds."""
        values = np.clip(log_odds, -_MAX_LOG_ODDS, _MAX_LOG_ODDS)
        # A missing window counts as even odds. Averaging only those present would let a
        # few windows raise an alarm beside a gap or at either end of a recording.
        known = np.pad(np.nan_to_num(values), self.reach)
        if self._sustained is None:
            smoothed = _spans(known, self.reach).mean(axis=1)
        else:
            brief = _spans(known, self.reach).max(axis=1) - _BRIEF_MARGIN
            means = _spans(known, self._sustained).mean(axis=1) - _SUSTAINED_MARGIN
            sustained = _spans(means, self.reach - self._sustained).max(axis=1)
            # A window that holds only the edge of a seizure scores far below the next one.
            near = maximum_filter1d(np.nan_to_num(values, nan=-np.inf), 2 * self._edge + 1)
            own = values + _ALLOWANCE - (near - values)
            smoothed = np.minimum(own, np.maximum(brief, sustained))
        return np.where(np.isnan(values), 0, expit(smoothed))


def _reach(seconds: float, step: float) -> int:
    return max(0, int((seconds / step - 1) / 2 + 1e-9))


def _spans(values: FloatArray, reach: int) -> FloatArray:
    return sliding_window_view(values, 2 * reach + 1)
