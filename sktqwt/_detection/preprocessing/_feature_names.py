"""The features of one channel in one frame, by name.

The "sharpness" of a signal is the size of its second difference, which follows spikes and bursts.
A saved network names its features, and gets weights of 0 for any others as it loads.
"""

from collections import namedtuple
from typing import Any

BANDS = [f"band_{k}" for k in range(1, 14)]  # log relative amplitude in TQWT bands, highest first
SHAPES = [
    f"{wave}_{name}"
    for wave in ("signal", "slope")
    for name in ("kurtosis", "skew", "mean_size", "evenness", "quietest")
]
OWN = (
    "level",  # log amplitude, the only feature that changes with gain
    *BANDS,
    # Mean log frequencies. Their weights favour the highest peak, most of all in the first.
    "peak_frequency",
    "whitened_frequency",
    "plain_frequency",
    "sharpness_frequency",
    "burst_frequency",  # the sharpness's highest peak
    # How much of the spectrum lies in a few bins.
    "peakedness_delta",
    "peakedness_theta",
    "peakedness_alpha",
    "peakedness_beta",
    "peakedness_all",
    "sharpness_peakedness",
    "sharpness_overlap",  # likeness of its spectrum to the signal's
    "sharpness_product",
    "harmonics",  # peaks at both f and 2f
    # The autocorrelation's rise after a trough, by the period in seconds at which the range starts.
    "rebound_0",
    "rebound_0_14",
    "rebound_0_28",
    "rebound_0_56",
    "autocorrelation_minimum",
    "autocorrelation_tail",
    *SHAPES,
)
# What is compared with the frame so many steps before. An own feature gives a difference, and one
# of the unit vectors of `Frames` a cosine similarity.
CHANGES = {
    f"{source}_lag_{lag}": (source, lag)
    for source, lags in {
        "level": (1, 2, 5),
        "detail": (1, 2, 5),
        "spectrum": (2, 5),
        "sharpness_detail": (2,),
        "peak_frequency": (2,),
        "peakedness_all": (2, 5),
        "sharpness_peakedness": (5,),
    }.items()
    for lag in lags
}
# The change in a frequency, on a scale that shows a drift of a few percent.
GLIDES = {
    f"{prefix}glide_lag_{lag}": (f"{source}_frequency", lag)
    for prefix, source in {"": "peak", "plain_": "plain", "burst_": "burst"}.items()
    for lag in (2, 5)
}
# How the channel's main rhythm is spread over the others. "Elsewhere" is in those that do not
# share the electrode which explains it best.
TEMPLATES = ("field_common", "field_blink", "field_gaze", "field_occipital")
FIELD = (
    "field_channels",  # how many are usable
    "field_strongest",  # the rhythm's power where it is highest
    "field_extent",  # its mean power, counted up to the channel's own
    "field_in_phase",  # what one source without delays leaves unexplained
    "field_one_electrode",  # what one electrode leaves unexplained
    "field_elsewhere_power",
    "field_elsewhere_coherence",
    "field_elsewhere_likeness",
    "field_mirror_power",  # at the same place on the other side
    "field_mirror_likeness",
    "field_side",  # where the power's centre lies; either side counts alike
    "field_front",
    *TEMPLATES,  # the share that such a field explains
)
FEATURE_NAMES = (*OWN, *CHANGES, *GLIDES, *FIELD)
N_OWN = len(OWN)
N_FEATURES = len(FEATURE_NAMES)
# Each feature's index, as a named tuple, because numba's kernels can read that.
COLUMN: Any = namedtuple("COLUMN", FEATURE_NAMES)(*range(N_FEATURES))
FIELD_COLUMNS = slice(-len(FIELD), None)
LAG_OF_COLUMN = {getattr(COLUMN, name): lag for name, (_, lag) in (CHANGES | GLIDES).items()}
MAX_LAG = max(LAG_OF_COLUMN.values())
