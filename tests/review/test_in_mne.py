"""The round trip through MNE's browser."""

from pathlib import Path

import matplotlib.pyplot as plt
import mne
import pytest
from matplotlib.backend_bases import KeyEvent, MouseEvent

from sktqwt import SeizureDetector
from sktqwt.datasets import make_raw
from sktqwt.exceptions import LabelWarning
from sktqwt.io import find_recordings, read_raw
from sktqwt.io._seizure_lists._review_file import read_review
from sktqwt.review import Review

REVIEW = Path("out/reviewed/ann/night.edf.review.json")


class Viewer:
    """``raw.plot()`` in its annotation mode, under a user's keys and mouse."""

    def __init__(self, raw):
        with mne.viz.use_browser_backend("matplotlib"):
            self._figure = raw.plot(duration=300, show=False)
        self._keys(self._figure, "a")
        self._dialog = plt.figure(plt.get_fignums()[-1])

    def draw(self, label, start, stop):
        self._keys(self._dialog, *["backspace"] * 4, *label, "enter")
        self._mouse(1, button_press=start, motion_notify=stop, button_release=stop)

    def delete(self, time):
        self._mouse(3, button_press=time, button_release=time)

    def _keys(self, figure, *keys):
        for key in keys:
            event = KeyEvent("key_press_event", figure.canvas, key)
            figure.canvas.callbacks.process(event.name, event)

    def _mouse(self, button, **times):
        canvas, axes = self._figure.canvas, self._figure.axes[0]
        canvas.draw()
        for name, time in times.items():
            event = MouseEvent(
                f"{name}_event", canvas, *axes.transData.transform((time, 1)), button
            )
            canvas.callbacks.process(event.name, event)


def stored(path=REVIEW):
    decisions = read_review(path).decisions
    marks = [(round(m.start), round(m.stop), m.verdict, m.note) for m in decisions.marks]
    return marks, [tuple(map(round, span)) for span in decisions.read]


def test_edits_in_raw_plot_are_saved_and_shown_by_the_server(serve):
    review = Review("study/ann/night.edf", "out", study="study")
    labels = review.raw.annotations
    (alarm,) = labels[labels.description == "BAD_unjudged"]
    viewer = Viewer(review.raw)
    viewer.delete(alarm["onset"] + 5)
    viewer.draw("seizure", 130, 150)
    viewer.draw("bckg", 160, 200)
    viewer.draw("BAD_movement", 270, 280)
    plt.close("all")
    review.save()
    rejected = round(alarm["onset"]), round(alarm["onset"] + alarm["duration"]), "rejected", ""
    marks = [(58, 94, "reference", ""), (130, 150, "accepted", ""), rejected]
    assert stored() == ([*marks, (270, 280, "unsure", "BAD_movement")], [(160, 200)])
    assert list(find_recordings("out")["patient"]) == ["ann"]
    assert "1 of 3 event(s) are judged" in serve().ask("/").text


def test_saving_without_edits_changes_nothing_and_edits_keep_notes(serve):
    marks = [
        (50, 94, "accepted", "sz_foc_a", "clear", [58, 94]),
        (60, 62, "artefact", "", "hidden"),
    ]
    serve().save("ann", [*marks, (40, 100, "artefact"), (200, 210, "unsure", "", "hm")], [[0, 120]])
    before, review = REVIEW.read_bytes(), Review("study/ann/night.edf", "out")
    review.raw.load_data().filter(1, 30).resample(80)
    review.save()
    assert REVIEW.read_bytes() == before

    labels = review.raw.annotations
    labels.duration[labels.description == "sz_foc_a"] -= 4
    labels.rename({"BAD_unsure": "seizure"})
    labels.append(5, 1, "spike")
    with pytest.warns(LabelWarning, match="'spike' are not saved"):
        review.save()
    assert stored()[0] == [
        *((40, 100, "artefact", ""), (50, 90, "accepted", "clear")),
        *((60, 62, "artefact", "hidden"), (200, 210, "accepted", "hm")),
    ]


def test_a_deleted_reference_stays_rejected(study):
    review = Review("study/ann/night.edf", "out", study="study")
    review.raw.annotations.delete(list(review.raw.annotations.description).index("sz_foc_a"))
    with pytest.warns(LabelWarning, match="at 58-94 s is removed"):
        review.save()
    Review("study/ann/night.edf", "out").save()
    assert stored() == ([(58, 94, "rejected", "")], [])


def test_a_doubt_over_a_seizure_is_told_and_a_moved_study_keeps_its_detections(study):
    for name in ("study", "out"):
        Path("moved").mkdir(exist_ok=True)
        Path(name).rename(f"moved/{name}")
    review = Review("moved/study/ann/night.edf", "moved/out", study="moved/study")
    assert "BAD_unjudged" in review.raw.annotations.description
    review.raw.annotations.append(60, 20, "unsure")
    with pytest.warns(LabelWarning, match="stays one"):
        review.save()


def test_it_refuses_to_overwrite_newer_work_or_to_save_without_its_annotations(serve):
    review = Review("study/ann/night.edf", "out", study="study")
    serve().save("ann", [(1, 9, "accepted")])
    with pytest.raises(ValueError, match="changed in another tab or program"):
        review.save()
    review.raw.set_annotations(mne.Annotations(5, 5, "BAD_muscle"))
    with pytest.raises(ValueError, match="all replaced"):
        review.save()
    review.raw.crop(10)
    with pytest.raises(ValueError, match="cropped"):
        review.save()


@pytest.mark.parametrize("date", [None, 1e9])
def test_times_count_from_the_first_sample_of_a_cropped_file(tmp_path, date):
    raw = make_raw(200, [(120, 30)], sfreq=100, ch_names=["C3", "C4"]).set_annotations(None)
    raw.set_meas_date(date).crop(50).save(file := tmp_path / "a_raw.fif")
    events = SeizureDetector.pretrained().predict(read_raw(file))
    review = Review(file, tmp_path / "out", events)
    review.raw.annotations.rename({"BAD_unjudged": "seizure"})
    review.save()
    ((start, stop, *_),), _ = stored(tmp_path / "out/reviewed/a_raw.fif.review.json")
    assert (start, stop) == pytest.approx((70, 100), abs=4)
    labels = read_raw(file, annotations=tmp_path / "out").annotations
    assert labels.onset == pytest.approx(review.raw.annotations.onset)
