"""Checks shared by the estimators that learn from labels."""

from typing import Any

import numpy as np
from sklearn.utils import check_array
from sklearn.utils.class_weight import compute_class_weight
from sklearn.utils.multiclass import check_classification_targets

from ._typing import AnyArray, FloatArray, IntArray


def encode_classes(y: AnyArray) -> tuple[AnyArray, IntArray]:
    """The sorted classes, and each sample's index among them."""
    check_classification_targets(y)
    classes, codes = np.unique(y, return_inverse=True)
    if len(classes) < 2:
        raise ValueError(f"y holds 1 class, {classes[0]}; at least 2 classes are needed.")
    return classes, codes


def signed_targets(codes: AnyArray, n_classes: int) -> FloatArray:
    """One column of -1 and +1 for each class, or a single one for two classes."""
    targets = np.where(codes[:, None] == np.arange(n_classes), 1.0, -1.0)
    return targets[:, 1:] if n_classes == 2 else targets


def sample_weights(y: AnyArray, sample_weight: Any, class_weight: Any) -> FloatArray:
    """The product of sample and class weights."""
    weights = np.ones(len(y))
    if sample_weight is not None:
        weights = check_array(sample_weight, ensure_2d=False, dtype=float, input_name="weights")
    if weights.shape != (len(y),):
        raise ValueError(f"sample_weight has shape {weights.shape}, expected ({len(y)},).")
    classes, codes = np.unique(y, return_inverse=True)
    if isinstance(class_weight, str) and class_weight == "balanced":
        totals = np.bincount(codes, weights)
        per_class = totals.sum() / max(np.count_nonzero(totals), 1) / np.where(totals, totals, 1)
    else:
        per_class = compute_class_weight(class_weight, classes=classes, y=y)
    weights = weights * per_class[codes]
    if (weights < 0).any() or not weights.any():
        raise ValueError("Sample and class weights must not be negative, and not all zero.")
    return weights
