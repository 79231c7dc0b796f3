"""From a recording to frames in the detector's montage, their faults and their features."""

from ._background import LEAST_BACKGROUND_SECONDS, RunningBackground, median_features
from ._conditioning import Target, Windows, band_passed, cosine_frequencies
from ._feature_names import (
    COLUMN,
    FEATURE_NAMES,
    FIELD_COLUMNS,
    LAG_OF_COLUMN,
    MAX_LAG,
    N_FEATURES,
    N_OWN,
    OWN,
)
from ._features import (
    FRAME_SECONDS,
    HOP_SECONDS,
    N_TIMES,
    RATE,
    Frames,
    describe,
    frame_target,
    with_changes,
)
from ._field_features import MIN_FIELD_CHANNELS
from ._layout import VISUAL_CORTEX, Layout, bump, eye_fields
from ._survey import Survey, survey
from ._windowing import Windower
