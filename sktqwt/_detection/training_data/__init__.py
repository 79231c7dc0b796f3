"""What the detector learns from: labelled windows, their augmentation, and random batches."""

from ._augmentation import N_TAKES, Take, make_takes
from ._clip_sampler import Batch, Clips
from ._labelled_windows import BACKGROUND_QUANTILE, Survey, check_classes, rebalance, survey
from ._segments import Place, Stretch, bounded, find_places, read_stretch, to_spectra
