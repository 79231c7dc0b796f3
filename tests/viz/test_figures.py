import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.pipeline import make_pipeline

from sktqwt import (
    BandSelector,
    CumulativeReconstructor,
    DWTDecomposer,
    TQWTClassifier,
    TQWTDecomposer,
    viz,
)
from sktqwt.datasets import make_eeg, make_raw
from sktqwt.pipelines import feature_table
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
    assert legend.get_texts()[0].get_text() == "perfect (AUC = 1.00)"
    curve = pd.DataFrame({"mean": [0.5, 0.75], "std": 0.1}, index=[1, 2])
    assert list(viz.plot_ranked_accuracy(curve).lines[0].get_ydata()) == [50, 75]


def test_importances_and_ranking():
    model = TQWTClassifier().fit(*make_eeg(30, return_X_y=True))
    lines = viz.plot_band_importances(model, 256).lines
    table = model.band_importances(256).sort_values("q", kind="stable")
    hertz, shares = np.vstack([line.get_xydata() for line in lines]).T
    assert len(lines) == table["q"].nunique()
    assert_allclose(shares, 100 * table["importance"])
    assert ((table["low_hz"] < hertz) & (hertz < table["high_hz"])).all()
    ranking = pd.DataFrame({"score": [0.8, np.nan], "focal_fraction": [1, np.nan]}, ["A1", AWKWARD])
    assert viz.plot_channel_ranking(ranking).patches[0].get_width() == 0.8


def test_sensitivity_against_false_alarms():
    columns = {"mean_sensitivity": [0.5, 0.9, 0.8], "false_alarms_per_24h": [0, 40, 3]}
    ax = viz.plot_threshold_table(
        pd.DataFrame(columns, [0.9, 0.3, 0.6]), threshold=0.62, label=AWKWARD
    )
    assert ax.lines[0].get_xydata().tolist() == [[40, 90], [3, 80], [0, 50]]
    assert ax.lines[1].get_xydata().tolist() == [[3, 80]]
    assert {text.get_text(): text.xy[1] for text in ax.texts} == {"0.3": 90, "0.6": 80, "0.9": 50}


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


def test_selected_bands_keep_their_names_and_show_their_frequencies(rng):
    epochs = mne.EpochsArray(rng.normal(size=(2, 1, 512)), mne.create_info(["Cz"], 128, "eeg"))
    bands = make_pipeline(DWTDecomposer(), BandSelector([2, 3])).fit_transform(epochs)[0, 0]
    expected = ["sb3  8.0-16 Hz", "sb4  4.0-8.0 Hz"]
    assert [tick.get_text() for tick in viz.plot_bands(bands).get_yticklabels()[1:]] == expected
    assert [tick.get_text() for tick in viz.plot_band_energies(bands).get_xticklabels()] == expected


def test_the_first_wavelet_fills_its_row():
    times, values = viz.plot_wavelets(4096, 1, sfreq=256).lines[0].get_data()
    assert np.ptp(times[abs(values) > 0.05]) > 0.3


def test_roc_curves_name_their_class_and_refuse_the_wrong_column():
    y, focal = np.array(["focal", "non-focal"] * 5), np.tile([0.9, 0.2], 5)
    legend = viz.plot_roc_curves(y, {"a": np.c_[focal, 1 - focal]}).get_legend()
    assert legend.get_title().get_text() == "Positive class: focal"
    assert legend.get_texts()[0].get_text() == "a (AUC = 1.00)"
    with pytest.raises(ValueError, match="seems to be one for 'non-focal'"):
        viz.plot_roc_curves(y, {"a": 1 - focal})


def test_mixed_features_get_panels_and_nothing_covers_anything(rng):
    X, y = rng.normal(size=(40, 3)) * [1, 1, 1e4], np.arange(40) % 2
    figure = viz.plot_boxes(X, y, ["sb1__h", "sb2__h", "sb1__energy"]).figure
    assert [len(panel.patches) for panel in figure.axes] == [4, 2]
    ax = viz.plot_confidence_intervals(X, y)
    ax.figure.canvas.draw()
    assert ax.get_legend().get_window_extent().y0 >= ax.get_window_extent().y1 - 1


@pytest.mark.parametrize("direction", ["high_to_low", "low_to_high"])
def test_running_sums_have_the_responses_and_the_spectra_that_are_drawn(direction):
    impulse = np.eye(1, 256, 100)
    steps = make_pipeline(TQWTDecomposer(q=2, n_levels=4), CumulativeReconstructor(direction))
    sums = steps.fit_transform(impulse)[0, 0]
    gains = [
        line.get_ydata() for line in viz.plot_responses(256, 2, 3, 4, cumulative=direction).lines
    ]
    assert_allclose(gains, abs(np.fft.rfft(sums)), atol=1e-12)
    waves, spectra = viz.plot_band_spectra(sums, 100).figure.axes
    assert (len(waves.lines), spectra.get_xlim()) == (4, (0, 50))
    decibels = (spectra.lines[0].get_ydata() - 0.45) / 0.9 * 60
    assert_allclose(10 ** (decibels[1:] / 20), gains[0][1:].clip(1e-3), rtol=1e-6)


def test_a_feature_over_time_with_the_annotations_that_its_table_keeps():
    raw = make_raw(40, [(24, 8)], sfreq=200, ch_names=["C3", "C4"])
    raw.annotations.append([0, 5, 12, 16], [9, 0, 4, 24], ["W", AWKWARD, "BAD_", "N2"])
    table, bands = feature_table(raw, "qen", window=4)
    own = table[table["channel"] == "C4"]
    assert own["annotation"].tolist() == ["W", f"{AWKWARD} | W", "", *["N2"] * 6]
    ax = viz.plot_feature_over_time(table, bands, "knn_entropy")
    means = table.groupby("onset")[bands["column"]].mean()
    drawn = ax.collections[0].get_array()
    assert drawn.mask[:, 3].all()
    assert_allclose(np.delete(drawn.data, 3, axis=1), (means - means.median()).T)
    strip = ax.child_axes[0]
    assert [tick.get_text() for tick in strip.get_yticklabels()][2:] == ["N2", "seizure"]
    assert [path.vertices[0, 0] for path in strip.collections[3].get_paths()] == [24, 28]
    line = viz.plot_feature_over_time(table, bands, bands["column"][0], channel="C4").patches[0]
    assert_allclose(np.delete(line.get_data().values, 3), own[bands["column"][0]])
    with pytest.raises(ValueError, match="The measures are knn_entropy"):
        viz.plot_feature_over_time(table, bands, "power")


@pytest.mark.parametrize("seconds", [1.5, 300])
def test_windows_of_no_whole_number_of_samples_leave_no_gap_over_time(seconds):
    raw = make_raw(seconds, [], sfreq=173.61, ch_names=["Cz"])
    table, bands = feature_table(raw, window=1)
    drawn = viz.plot_feature_over_time(table, bands, column := bands["column"][0]).patches[0]
    assert_allclose(drawn.get_data().values, table[column])
    assert_allclose(drawn.get_data().edges[:-1], table["onset"], atol=0.01)
