"""The HTML report of a detection."""

import mne
import pandas as pd

from .._recordings import as_spans, choose_montage, detected_events
from ..io._seizure_lists._events_file import mean_probability
from ._axes import page_axes
from ._clinical import plot_event, plot_window_scores
from ._templates import clock, render

_MAX_FIGURE_INCHES = 20


def make_report(
    raw: mne.io.BaseRaw,
    scores: pd.DataFrame,
    events: mne.Annotations,
    *,
    threshold: float | None = None,
    title: str = "Seizure detection",
    max_figures: int = 50,
) -> mne.Report:
    """Collect the probability trace, the events and the EEG around each in one page.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording.
    scores : pandas.DataFrame
        From :meth:`sktqwt.SeizureDetector.score_windows`.
    events : mne.Annotations
        From :meth:`sktqwt.SeizureDetector.predict`.
    threshold : float, optional
        The detector's threshold, to mark.
    title : str, default="Seizure detection"
        The page's title, as plain text.
    max_figures : int, default=50
        Draw the EEG of at most this many events, the most probable ones. All are listed.

    Returns
    -------
    mne.Report
        Write it with its ``save`` method.

    See Also
    --------
    make_review_page : A page on which to read the EEG, and to correct the events.
    """
    seizures = detected_events(events, raw)
    channels = choose_montage(raw.info).names
    spans = as_spans(seizures)
    probabilities = pd.Series([mean_probability(scores, *span) for span in spans], dtype=float)
    report = mne.Report(title=title, verbose="error")  # MNE escapes the title
    summary = render(
        "report_summary.html",
        n_events=len(seizures),
        seconds=raw.duration,
        n_unscored=(scores["probability"] == 0).sum(),
        n_windows=len(scores),
        channels=channels,
    )
    report.add_html(summary, "Summary")
    ax = plot_window_scores(scores, events, raw, threshold=threshold, ax=page_axes(11, 3))
    report.add_figure(ax.figure, "Seizure probability", image_format="png")
    listing = render("report_events.html", events=seizures, probabilities=probabilities)
    report.add_html(listing, "Events")
    height = min(1.2 + 0.28 * len(channels), _MAX_FIGURE_INCHES)
    for index in sorted(probabilities.round(2).nlargest(max_figures).index):
        start, stop = spans[index]
        ax = plot_event(raw, start, stop - start, ax=page_axes(11, height))
        heading = f"Event {index + 1} at {clock(start)}"
        report.add_figure(ax.figure, heading, section="EEG", image_format="png")
    return report
