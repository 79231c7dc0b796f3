"""Matplotlib figures, and the HTML report of a detection."""

from ._clinical import plot_channel_ranking, plot_event, plot_threshold_table, plot_window_scores
from ._features import (
    plot_band_importances,
    plot_boxes,
    plot_confidence_intervals,
    plot_ranked_accuracy,
    plot_roc_curves,
)
from ._report import make_report
from ._wavelets import plot_band_energies, plot_bands, plot_responses, plot_wavelets

__all__ = [
    "make_report",
    "plot_band_energies",
    "plot_band_importances",
    "plot_bands",
    "plot_boxes",
    "plot_channel_ranking",
    "plot_confidence_intervals",
    "plot_event",
    "plot_ranked_accuracy",
    "plot_responses",
    "plot_roc_curves",
    "plot_threshold_table",
    "plot_wavelets",
    "plot_window_scores",
]
