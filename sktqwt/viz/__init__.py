"""Matplotlib figures, and HTML pages of detections."""

from ._clinical import plot_channel_ranking, plot_event, plot_threshold_table, plot_window_scores
from ._features import plot_boxes, plot_confidence_intervals
from ._importances import plot_importances
from ._pages import render as _render
from ._report import make_report
from ._review import make_review_page, render_review as _render_review
from ._review_eeg import PageSignals as _PageSignals
from ._review_overview import pack_bands as _pack_bands
from ._scores import plot_band_importances, plot_ranked_accuracy, plot_roc_curves
from ._searches import plot_comparison, plot_search
from ._study_pages import make_evaluation_page, make_study_page
from ._wavelets import plot_band_energies, plot_bands, plot_responses, plot_wavelets

__all__ = [
    "make_evaluation_page",
    "make_report",
    "make_review_page",
    "make_study_page",
    "plot_band_energies",
    "plot_band_importances",
    "plot_bands",
    "plot_boxes",
    "plot_channel_ranking",
    "plot_comparison",
    "plot_confidence_intervals",
    "plot_event",
    "plot_importances",
    "plot_ranked_accuracy",
    "plot_responses",
    "plot_roc_curves",
    "plot_search",
    "plot_threshold_table",
    "plot_wavelets",
    "plot_window_scores",
]
