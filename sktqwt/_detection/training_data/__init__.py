"""What the detector learns from: labelled windows, their augmentation, and random batches."""

from ._augmentation import N_VERSIONS, Example, make_examples
from ._clip_sampler import Batch, ClipSampler
from ._labelled_windows import (
    BACKGROUND_QUANTILE,
    check_classes,
    label_windows,
    rebalance,
)
from ._segments import (
    IctalTraces,
    Segment,
    SegmentPlan,
    ictal_traces,
    limit_background,
    plan_segments,
    to_spectra,
)
