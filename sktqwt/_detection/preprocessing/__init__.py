"""From a recording to frames in the detector's montage, their faults and their features."""

from ._background import RunningBackground, typical
from ._conditioning import Target, Windows, band_passed
from ._features import (
    FRAME_SECONDS,
    HOP_SECONDS,
    LAGS,
    LEVEL,
    N_FEATURES,
    N_OWN,
    N_TIMES,
    RATE,
    Frames,
    describe,
    frame_target,
    with_changes,
)
from ._windowing import Windower
