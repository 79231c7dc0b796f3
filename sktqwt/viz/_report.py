"""The HTML report of a detection."""

import html

import mne
import pandas as pd
from matplotlib.figure import Figure

from .._recordings import as_spans, choose_montage, detected_events
from ..io._seizure_lists._events_file import mean_probability
from ._clinical import plot_event, plot_window_scores
from ._pages import NOTICE, clock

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
    spans, channels = as_spans(seizures), choose_montage(raw.info).names
    table = pd.DataFrame(
        {
            "Event": range(1, len(spans) + 1),
            "Time": [clock(start) for start in spans[:, 0]],
            "Onset (s)": spans[:, 0].round(1),
            "Duration (s)": (spans[:, 1] - spans[:, 0]).round(1),
            "Mean probability": [round(mean_probability(scores, *span), 2) for span in spans],
            "Channels": [", ".join(seizure.channels) for seizure in seizures],
        }
    )
    summary = (
        NOTICE,
        f"{len(spans)} event(s) in {clock(raw.n_times / raw.info['sfreq'])} (h:mm:ss). "
        f"{(scores['probability'] == 0).sum()} of {len(scores)} windows could not be scored.",
        f"Channels: {', '.join(channels)}.",
    )
    report = mne.Report(title=title, verbose="error")  # MNE escapes the title
    report.add_html("".join(f"<p>{html.escape(line)}</p>" for line in summary), "Summary")
    figure = Figure((11, 3), layout="constrained")
    plot_window_scores(scores, events, raw, threshold=threshold, ax=figure.subplots())
    report.add_figure(figure, "Seizure probability", image_format="png")
    listing = table.to_html(index=False, border=0, justify="left", classes="table table-sm")
    report.add_html(listing if len(table) else "<p>No event was detected.</p>", "Events")
    drawn = table.nlargest(max_figures, "Mean probability").index if len(table) else ()
    height = min(1.2 + 0.28 * len(channels), _MAX_FIGURE_INCHES)
    for index in sorted(drawn):
        start, stop = spans[index]
        figure = Figure((11, height), layout="constrained")
        plot_event(raw, start, stop - start, ax=figure.subplots())
        heading = f"Event {index + 1} at {clock(start)}"
        report.add_figure(figure, heading, section="EEG", image_format="png")
    return report
