"""Bringing the parts of a model from an earlier format up to date, once, as it loads.

Each gets the state under which today's code gives the answers that it gave when it was saved.
"""

from collections.abc import Iterator
from types import FunctionType
from typing import Any

import numpy as np

from ... import _detection

# By class, bases included: what a part of format 1 or 2 may lack, and the value that it implied.
_IMPLIED: dict[str, dict[str, Any]] = {
    "BandSelector": {"fmin": None, "fmax": None, "sfreq": None},
    "BandStatistics": {"tol": 0.0},
    "LSSVMClassifierCV": {"n_blocks": None, "early_stopping": False},
    "TQWTDecomposer": {"mode": "periodic", "clip_levels": False},
}
_IMPLIED_IF_FITTED: dict[str, dict[str, Any]] = {
    "BandFeature": {"unit_factor_": 1.0},
    "ChannelModel": {"pooling_": np.array([1.0, 0, 0]), "intercept_": 0.0},
    "EpochsAdapter": {"unit_factor_": 1.0},
    "FamilyStack": {"channel_model_": None},
    "SeizureDetector": dict.fromkeys(("locates_events_", "scores_clipped_", "looks_ahead_"), False),
    "SignalInputMixin": {"normalized_in_": None, "filters_in_": None, "labels_in_": "seizures"},
    "SignalTransformer": {"amplitude_in_": 0.0},
    "TQWTClassifier": {"_poolings": ["mean"], "_stray_limit": None},
}
# A network of format 2 reads the first of these, or all, in this order.
_UNNAMED_FEATURES = """
    level band_1 band_2 band_3 band_4 band_5 band_6 band_7 band_8 band_9 band_10 band_11 band_12
    band_13 peak_frequency whitened_frequency plain_frequency sharpness_frequency peakedness_delta
    peakedness_theta peakedness_alpha peakedness_beta peakedness_all sharpness_peakedness
    sharpness_overlap sharpness_product harmonics rebound_0 rebound_0_14 rebound_0_28 rebound_0_56
    autocorrelation_minimum autocorrelation_tail signal_kurtosis signal_skew signal_mean_size
    signal_evenness signal_quietest slope_kurtosis slope_skew slope_mean_size slope_evenness
    slope_quietest level_lag_1 level_lag_2 level_lag_5 detail_lag_1 detail_lag_2 detail_lag_5
    spectrum_lag_2 spectrum_lag_5 sharpness_detail_lag_2 peak_frequency_lag_2 glide_lag_2
    glide_lag_5 field_channels field_strongest field_extent field_in_phase field_one_electrode
    field_elsewhere_power field_elsewhere_coherence field_elsewhere_likeness field_mirror_power
    field_mirror_likeness field_side field_front field_common field_blink field_gaze field_occipital
""".split()  # noqa: SIM905


def parts_of(
    value: Any, n_features: int = 0, seen: dict[int, Any] | None = None
) -> Iterator[tuple[Any, int]]:
    """Every object in a model, with the number of features of the nearest estimator that has it."""
    seen = {} if seen is None else seen
    if id(value) in seen or isinstance(value, type | FunctionType):
        return
    seen[id(value)] = value
    state = value if isinstance(value, dict) else getattr(value, "__dict__", {})
    yield value, (n_features := state.get("n_features_in_", n_features))
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.ravel().tolist()
    for item in list(value if isinstance(value, list | tuple) else state.values()):
        yield from parts_of(item, n_features, seen)


def migrate_to_format_3(part: Any) -> None:
    """The part is any object of a model; only sktqwt's own are changed."""
    kinds = {kind.__name__ for kind in type(part).__mro__ if kind.__module__.startswith("sktqwt.")}
    state = vars(part) if kinds else {}
    is_fitted = any(name.endswith("_") for name in state)
    for kind in kinds:
        implied = _IMPLIED.get(kind, {}) | (_IMPLIED_IF_FITTED.get(kind, {}) if is_fitted else {})
        state |= implied | state
    if state.get("normalized_in_"):
        state["normalized_in_"] = "all windows"
    if "TQWTDenoiser" in kinds and is_fitted and state["noise"] is None:
        state["noise"] = "finest"
    if "SeizureNetwork" in kinds and is_fitted:
        state["feature_names_"] = _UNNAMED_FEATURES[: state["scaling_"].shape[1]]
    if "SeizureDetector" in kinds and is_fitted:
        # Detectors that lack a pass band read the longitudinal montage, and named more channels.
        state["every_electrode_"] = "pass_band_" in state
        state["names_all_channels_"] = "pass_band_" not in state
        state.setdefault("pass_band_", _detection.RECORDED_BAND)
        is_from_shipped = getattr(state["pipeline_"], "is_for_scalp_", False)
        names = _detection.shipped_patients() if is_from_shipped else []
        state["patients_"] = _detection.patient_keys(names)
