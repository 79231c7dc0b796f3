import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from sktqwt import TQWTClassifier, viz
from sktqwt.datasets import make_eeg, make_raw
from sktqwt.wavelets import tqwt_bands

AWKWARD = r"<b>$\oops$"


@pytest.fixture(autouse=True)
def _every_figure_renders():
    yield
    for number in plt.get_fignums():
        plt.figure(number).canvas.draw()
    plt.close("all")


def test_wavelet_figures(rng):
    bands = tqwt_bands(rng.normal(size=256), n_levels=4)
    assert len(viz.plot_bands(bands, 100).lines) == 6
    heights = [bar.get_height() for bar in viz.plot_band_energies(bands).patches]
    assert_allclose(heights, 100 * (bands**2).sum(axis=1) / (bands**2).sum())
    assert_allclose(
        sum(line.get_ydata() for line in viz.plot_responses(256, 2, sfreq=100).lines), 1
    )
    assert abs(viz.plot_wavelets(256, 2, 3, 4).lines[0].get_ydata().argmax() - 128) <= 1
    with pytest.raises(ValueError, match=r"bands\[0, 0\]"):
        viz.plot_bands(bands[None])


def test_class_figures(rng):
    X, y = rng.normal(size=(40, 3)), np.resize(["S", AWKWARD], 40)
    ax = viz.plot_confidence_intervals(X, y, ["sb1__h", "sb2__h", f"{AWKWARD}__h"])
    drawn = ax.containers[1].lines[2][0].get_segments()[0][:, 1]
    assert_allclose(drawn, stats.ttest_1samp(X[::2, 0], 0).confidence_interval(0.99))
    assert ax.get_ylabel() == "h"
    assert len(viz.plot_boxes(X, y).patches) == 6
    legend = viz.plot_roc_curves(y, {"perfect": y == "S"}).get_legend()
    assert legend.get_texts()[0].get_text() == "perfect (AUC 1.00)"
    curve = pd.DataFrame({"mean": [0.5, 0.75], "std": 0.1}, index=[1, 2])
    assert list(viz.plot_ranked_accuracy(curve).lines[0].get_ydata()) == [50, 75]


def test_importances_and_ranking():
    model = TQWTClassifier().fit(*make_eeg(30, return_X_y=True))
    bars = viz.plot_band_importances(model, 256).patches
    assert sum(bar.get_height() for bar in bars) == pytest.approx(100)
    ranking = pd.DataFrame({"score": [0.8, np.nan], "focal_fraction": [1, np.nan]}, ["A1", AWKWARD])
    assert viz.plot_channel_ranking(ranking).patches[0].get_width() == 0.8


def test_sensitivity_against_false_alarms():
    columns = {"mean_sensitivity": [0.5, 0.9, 0.8], "false_alarms_per_24h": [0, 40, 3]}
    ax = viz.plot_threshold_table(
        pd.DataFrame(columns, [0.9, 0.3, 0.6]), threshold=0.62, label=AWKWARD
    )
    assert ax.lines[0].get_xydata().tolist() == [[40, 90], [3, 80], [0, 50]]
    assert ax.lines[1].get_xydata().tolist() == [[3, 80]]
    assert [text.get_text() for text in ax.texts] == ["0.3", "0.6", "0.9"]


def test_the_report_shows_each_event_and_keeps_text_as_text(detector, tmp_path):
    raw = make_raw(100, [(30, 40)], ch_names=["<img src=x>", AWKWARD])
    scores = detector.score_windows(raw)
    events = mne.Annotations([2, 30], [5, 40], "seizure")
    report = viz.make_report(raw, scores, events, title="</title><img src=y>", max_figures=1)
    report.save(tmp_path / "report.html", open_browser=False)
    page = (tmp_path / "report.html").read_text("utf-8").lower()
    assert "event 2 at 0:00:30" in page
    assert "event 1 at" not in page
    assert "&lt;img src=x&gt;" in page
    assert "<img src=x>" not in page
    assert "<img src=y>" not in page
    assert "&lt;img src=y&gt;" in page
