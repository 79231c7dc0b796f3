"""The review page, in headless Chromium."""

import json
import re
from itertools import pairwise

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from sktqwt import SeizureDetector
from sktqwt._recordings import Event
from sktqwt.clinical import score_files
from sktqwt.datasets import make_raw
from sktqwt.exceptions import LabelWarning
from sktqwt.io import read_raw
from sktqwt.io._seizure_lists._events_file import review_text
from sktqwt.io._seizure_lists._review_file import read_review
from sktqwt.viz import _review_eeg, make_review_page
from tests.browsing import download, drag, picture, press, settled, type_in
from tests.builders import channels, write_edf
from tests.viz.review_pages import DETECTOR, judging

pytestmark = pytest.mark.slow


def page_of(signal, onset=20.0):
    raw = mne.io.RawArray(signal[None] / 1e6, mne.create_info(["Cz"], 256, "eeg"))
    return make_review_page(raw, DETECTOR, events=mne.Annotations(onset, 15, "seizure"))


def test_page_judge_reload_and_export(show, tmp_path):
    raw = make_raw(400, [(80, 15), (280, 30)], ch_names=["F7", "T7", "P7", "F8", "T8", "P8"])
    page = show(make_review_page(raw.copy().set_annotations(None), DETECTOR, name="night.edf"))
    raw.annotations.delete(1)  # so the second event is a false alarm
    raw.save(reference := tmp_path / "night_raw.fif")

    start, first = int(page.input_value("#position")), picture(page)
    assert int(press(page, "ArrowRight").input_value("#position")) == start + 10
    assert (picture(page) != first).any()
    assert (picture(press(page, "ArrowLeft")) == first).all()
    gain, ink = float(page.input_value("#gain")), picture(page).sum()
    assert float(press(page, "ArrowUp", "ArrowUp").input_value("#gain")) < gain
    assert picture(page).sum() > 1.2 * ink

    type_in(page, "#start", "81.5")
    assert press(page, "j", "r").inner_text("#current").startswith("Event 2")
    page.reload()
    assert settled(page).get_attribute("#reject", "aria-pressed") == "true"
    reviewed = download(page, "#export", tmp_path / "reviewed.tsv")
    scores = score_files(reference, reviewed)
    assert (scores["detected"], scores["false_alarms"]) == (1, 0)
    for file in (reviewed, download(page, "#exportReview", tmp_path / "a.review.json")):
        labels = read_raw(reference, annotations=file).annotations
        assert list(labels.onset[labels.description == "seizure"]) + list(
            labels.onset[labels.description == "sz"]
        ) == [81.5]
        assert list(labels.description).count("BAD_not_reviewed") == 3
    with pytest.warns(LabelWarning, match="are reviewed"):
        assert score_files(reviewed, reference)["hours"] < 70 / 3600


def test_dragging_moves_an_end_or_adds_a_mark_and_is_one_step_to_undo(show, rows):
    page = show(judging([(20, 15)]))
    assert rows(drag(page, 3, 5)) == [(22, 13, "sz", "accepted")]
    type_in(page, "#time", "1:03")
    page.keyboard.down("Shift")
    drag(page, 1, 2).keyboard.up("Shift")
    added = [(61, 1, "bckg", "artefact"), (64, 4, "sz", "accepted")]
    assert rows(drag(page, 8, 4))[1:] == added
    assert rows(press(page, "Control+z"))[1:] == added[:1]
    assert rows(press(page, "z", "z")) == []
    assert rows(press(page, "y", "Shift+Z", "Control+y"))[1:] == added


def test_a_seizure_can_be_added_and_noted_from_the_keyboard(show, tmp_path):
    page = press(show(judging([])), "g", *"50", "Enter", "i", "Shift+E", "ArrowRight")
    press(page, "Shift+L", "k", "Enter")
    press(page, "t", *"=a r", "Enter")
    table = pd.read_csv(download(page, "#export", tmp_path / "a.tsv"), sep="\t")
    assert table[["onset", "duration", "note"]].to_numpy().tolist() == [[50, 10.9, "'=a r"]]
    assert "Add a seizure at the cursor" in press(page, "?").inner_text("#keys[open]")


def test_only_what_is_judged_or_read_is_exported(show, rows):
    page = show(judging([(2, 4), (12, 4), (22, 4), (32, 4)]))
    assert rows(page) == []
    press(page, "a", "n", "n", "u", "n", "r", "ArrowRight", "Home", "Space", "Space", "Space")
    read = [(onset, length, "bckg", "read") for onset, length in [(0, 2), (6, 6), (16, 6), (26, 4)]]
    assert rows(page) == sorted([(2, 4, "sz", "accepted"), *read, (32, 4, "bckg", "rejected")])
    # The seizure's page was read, and yet the event does not become background.
    assert rows(press(page, "Home", "n", "Delete"))[:2] == read[:2]
    assert rows(press(page, "w"))[-1][0] == 32
    assert rows(press(page, "Shift+W", "End", "Shift+Space"))[-1] == (36, 74, "bckg", "read")


@pytest.mark.parametrize("first", [["a"], ["t", *"hm", "Enter"], ["e"]], ids=["A", "note", "end"])
def test_a_verdict_on_an_event_leaves_the_reference_whole(show, rows, first):
    page = press(show(judging([(20, 10)], [(12, 40)])), "Shift+L", *first, "r")
    assert page.inner_text("#current").startswith("Event 1")
    assert "stays a seizure" in page.inner_text("#message")
    assert rows(page) == [(12, 40, "sz_foc_a", "reference")]
    assert rows(type_in(press(page, "p"), "#start", "15")) == [(15, 37, "sz_foc_a", "accepted")]
    assert rows(press(page, "r")) == [(15, 37, "bckg", "rejected")]


def test_accepting_an_event_keeps_the_ends_of_its_reference(show, rows):
    page = press(show(judging([(5, 30), (60, 20)], [(12, 10), (62, 0)])), "a", "j", "a")
    assert rows(page) == [(12, 10, "sz_foc_a", "accepted"), (62, 18, "sz_foc_a", "accepted")]
    assert rows(press(page, "Home", "n", "n", "p", "r"))[:3] == [
        *((5, 7, "bckg", "rejected"), (12, 10, "sz_foc_a", "reference")),
        (22, 13, "bckg", "rejected"),
    ]


def test_the_page_says_when_another_entry_keeps_a_seizure(show):
    page = press(show(judging([(20, 30), (80, 20)], [(20, 20)])), "a", "n")
    assert page.inner_text("#current").startswith("Reference")
    assert "Event 1 at 0:00:20 stays a seizure" in type_in(page, "#stop", "25").inner_text(
        "#message"
    )
    assert "stands for this event" in press(page, "j", "i", "p", "a").inner_text("#message")
    assert "accepted by another mark" in page.inner_text("#items")


def test_an_end_takes_the_forms_of_go_to_and_no_other(show, rows):
    page = type_in(show(judging([(50, 40)])), "#start", "1:05")
    assert (rows(page), page.input_value("#start")) == ([(65, 25, "sz", "accepted")], "0:01:05.0")
    for text in ("1582", "95", "90", "0:75", "-3", "1e1", "soon"):
        assert rows(type_in(page, "#start", text)) == [(65, 25, "sz", "accepted")], text
        assert page.input_value("#start") == "0:01:05.0"
    assert rows(type_in(page, "#stop", "110,5 s")) == [(65, 45.5, "sz", "accepted")]
    assert page.inner_text("#current").startswith("Event 1")


def test_escape_cancels_a_field_a_note_and_a_drag(show):
    page = show(judging([(20, 15)]))
    before = page.inner_text("nav")
    page.focus("#start")
    press(page, "Control+a", *"22", "Escape", "t", *"oops", "Escape")
    press(page, "Shift+E", "ArrowRight", "ArrowRight", "Escape", "Enter", "p")
    box = page.locator("#eeg").bounding_box()
    page.mouse.move(box["x"] + 600, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 700, box["y"] + 50, steps=2)
    assert settled(page).inner_text("#current").startswith("Seizure at")
    press(page, "Escape").mouse.move(box["x"] + 800, box["y"] + 50)
    page.mouse.up()
    assert settled(page).inner_text("nav") == before
    assert page.inner_text("#current").startswith("Event 1")


def test_a_drop_down_list_takes_no_keys_and_a_seizure_is_added_once(show, rows):
    page = show(judging([(20, 15)]))
    page.focus("#highPass")
    press(page, "ArrowRight", "ArrowLeft", "ArrowDown", "5", "a")
    assert (page.input_value("#highPass"), len(rows(page))) == ("0.5", 1)
    press(page, "End", "k", "Shift+K", "i", "i")
    assert page.inner_text("#items").count("Seizure at") == 1


def test_only_a_whole_recording_downloads_as_an_events_file(show):
    def name(page):
        with page.expect_download() as started:
            page.click("#export")
        return started.value.suggested_filename

    page = press(show(judging([(20, 15)])), "Shift+W")
    assert name(page) == name(press(page, "u")) == "p1_a_partly_reviewed.tsv"
    assert name(press(page, "r")) == "p1_a_reviewed_events.tsv"


def test_a_page_is_read_only_when_every_contact_was_in_view(show, rows):
    names = [
        f"{shaft}{k}"
        for shaft in ["LA", "LB", "LC", "LD", "RA", "RB", "RC", "RD"]
        for k in range(1, 11)
    ]
    info = mne.create_info([*names, "eyes", "chin"], 100, [*["seeg"] * 80, "eog", "emg"])
    raw = mne.io.RawArray(np.random.default_rng(0).normal(0, 2e-5, (82, 2000)), info)
    page = show(make_review_page(raw, DETECTOR, events=mne.Annotations([], [], [])))
    page.set_viewport_size({"width": 1366, "height": 768})
    page.evaluate(RECORD_STROKES)
    press(page, "Home")
    shown = []
    while not rows(page):
        *contacts, eog, emg = page.evaluate("drawn.names")
        assert (eog, emg, len(contacts) % 9) == ("eyes", "chin", 0)
        assert page.evaluate("document.documentElement.scrollHeight") <= 768
        shown += contacts
        press(page, "Space")
    assert shown == [f"{a}-{b}" for a, b in pairwise(names) if a[:2] == b[:2]]
    assert rows(page) == [(0, 10, "bckg", "read")]


def test_a_verdict_never_lands_on_what_the_reviewer_does_not_mean(show, rows):
    page = press(show(judging([(5, 10), (30, 10), (100, 5)])), "a")
    seizure = (5, 27, "sz", "accepted")
    type_in(page, "#stop", "32")
    page.click("#items >> text=Event 2")
    assert rows(press(page, "r")) == [seizure, (32, 8, "bckg", "rejected")]
    page.click("#items >> text=Event 1")
    before = rows(page)
    assert rows(press(page, *["ArrowRight"] * 6, "x", "Delete", "s")) == before
    assert rows(press(page, *["ArrowRight"] * 4, "x", "e")) == before
    assert page.inner_text("#current") == "Nothing is selected"
    assert rows(press(page, "n", "x"))[-1] == (100, 5, "bckg", "artefact")


def test_a_note_is_saved_as_it_is_typed_and_no_letter_is_a_command(show, rows):
    page = press(show(judging([(5, 10), (30, 10)])), "t", *"a rather long remark on it")
    page.click("#items >> text=Event 2")
    assert rows(press(page, "r", "t", *"wire")) == [(30, 10, "bckg", "rejected")]
    assert "wire" not in press(page, "Enter", "z").inner_text("#items")
    press(page, "t", *"last")
    page.reload()
    listed = settled(page).inner_text("#items")
    assert re.search("unsure, .a rather long remark on it.*rejected, .last", listed, re.S)


def test_reading_first_and_judging_afterwards_leaves_nothing_unreviewed(show):
    page = press(show(judging([(10, 40), (70, 5)], [(20, 10)])), "Shift+W")
    assert "the 70% that is reviewed" in page.inner_text("#tally")
    assert "the 100% that" in press(page, "a", "j", "r").inner_text("#tally")


def test_pages_that_were_not_read_stay_so_when_their_event_is_judged(show, rows):
    page = press(show(judging([(10, 40)])), "Home", "Space", *["ArrowRight"] * 4, "Space")
    press(type_in(page, "#time", "11"), "i")
    assert [row[:2] for row in rows(page)] == [(0, 10), (11, 3), (50, 10)]
    page.click("#items >> text=Event 1")
    assert (11, 3, "sz", "accepted") in rows(press(page, "r"))


def test_decisions_outlast_other_events_and_another_reference(show, rows):
    page = press(show(judging([(10, 10), (40, 10), (80, 4)])), "a", "n", "r", "n", "r")
    before = rows(page)
    page = show(judging([(8, 20), (38, 14), (70, 30)], [(1, 3)], name="renamed.edf"))
    assert rows(page) == [(1, 3, "sz_foc_a", "reference"), *before]
    assert page.inner_text("#tally").startswith("1 event(s) to judge")
    assert press(page, "Home", "j").inner_text("#current").startswith("Event 3")


KEYS = [*"aarruxnnnpjioseezy", "Delete", "Space", "Space", "Shift+Space", "ArrowLeft", "Shift+L"]


@settings(max_examples=8, suppress_health_check=list(HealthCheck))
@given(st.randoms(use_true_random=False).map(lambda r: r.choices(KEYS, k=30)), st.text(max_size=9))
def test_the_page_and_python_draw_the_same_labels_from_any_review(show, tmp_path, keys, note):
    events = [(5, 10), (22, 2), (26, 30), (70, 5)]
    page = show(judging(events, [(10, 8), (50, 25)]))
    page.evaluate("localStorage.clear()")
    page.reload()
    press(type_in(press(settled(page), "a"), "#note", f"@{note}"), *keys)
    decisions = read_review(download(page, "#exportReview", tmp_path / "a.review.json")).decisions
    exported = download(page, "#export", tmp_path / "a.tsv").read_bytes().decode()
    assert exported == review_text(decisions, 120)
    waiting = decisions.unjudged(Event(onset, onset + length, "") for onset, length in events)
    assert page.inner_text("#tally").startswith(f"{len(waiting)} event(s) to judge")


def test_each_montage_shows_a_spike_where_it_should(show):
    raw = make_raw(30, [], sfreq=256)
    signals = 1e-7 * np.random.default_rng(0).normal(size=(19, raw.n_times))
    signals[raw.ch_names.index("C3"), 5 * 256] = -19e-6  # a single sample
    page = show(make_review_page(mne.io.RawArray(signals, raw.info), DETECTOR))
    expected = {
        "Longitudinal": {"F3-C3": 19, "C3-P3": -19},
        "Transverse": {"T7-C3": 19, "C3-CZ": -19},
        "Average": {"C3-Avg": -18},
        "As recorded": {"C3": -19},
    }
    page.evaluate(RECORD_STROKES)
    for control, choice in {"lowPass": "0", "seconds": "60", "gain": "7"}.items():
        page.select_option(f"#{control}", choice)
    for montage, spikes in expected.items():
        page.select_option("#montage", montage)
        names, strokes, spacing = settled(page).evaluate("[drawn.names, drawn.strokes, drawn.bar]")
        traces = [np.array(stroke, float) for stroke in strokes]
        peaks = [max(7 * (y - np.median(y)) / spacing, key=abs) for y in traces]
        found = {name: peak for name, peak in zip(names, peaks, strict=True) if abs(peak) > 3}
        assert found == pytest.approx(spikes, abs=0.6)


# What the page draws: the channels' names, each trace's heights, and the scale bar's length.
RECORD_STROKES = """() => {
  const pen = document.getElementById("eeg").getContext("2d");
  const watch = (name, note) => {
    const original = pen[name];
    pen[name] = (...values) => { note(...values); return original.apply(pen, values); };
  };
  let points;
  watch("scale", () => { window.drawn = { names: [], strokes: [] }; });
  watch("fillText", (text) => pen.textAlign === "right" && drawn.names.push(text));
  watch("fillRect", (x, y, width, height) => { if (width === 2 && y) drawn.bar = height; });
  watch("beginPath", () => { points = []; });
  watch("lineTo", (x, y) => Number.isNaN(y) || points.push(y));
  watch("stroke", () => drawn.strokes.push(points));
}"""


def test_a_time_of_day_is_found_across_a_pause_and_midnight(show, tmp_path):
    edf = write_edf(tmp_path / "a.edf", channels(["C3"], 120), pause=(30, 600), time="23.59.00")
    with pytest.warns(match="pause"):
        page = show(make_review_page(read_raw(edf), DETECTOR))
    assert type_in(page, "#time", "@00:10:13").input_value("#position") == "70"
    assert type_in(page, "#time", "9:99:00").input_value("#position") == "70"
    assert "up to 0:02:00" in page.inner_text("#message")


def test_negative_is_up_and_to_scale(show):
    times = np.arange(60 * 256) / 256
    page = show(page_of(5 * np.sin(20 * times) - 100 * np.exp(-(((times - 24) / 0.05) ** 2))))
    page.select_option("#highPass", "0")
    page.select_option("#gain", "150")
    ink = picture(page)
    spacing = 120  # the most that a channel gets
    baseline = np.median(ink.argmax(axis=0)[ink.any(axis=0)])
    assert (baseline - ink.any(axis=1).argmax()) / spacing == pytest.approx(100 / 150, abs=0.06)


@pytest.mark.parametrize(
    ("control", "choice", "hertz"),
    [("notch", "50", 50), ("lowPass", "15", 40), ("highPass", "5", 1)],
)
def test_each_filter_removes_its_own_wave(show, control, choice, hertz):
    page = show(page_of(50 * np.sin(2 * np.pi * hertz * np.arange(60 * 256) / 256)))
    before = picture(page).any(axis=1).sum()
    page.select_option(f"#{control}", choice)
    assert picture(page).any(axis=1).sum() < before / 4


def test_text_stays_text_and_the_header_stays_out(show, tmp_path):
    raw, evil = make_raw(100, [(50, 30)], sfreq=100, ch_names=["C3", "C4"]), "</script><b>&"
    signals = dict(zip([f"EEG {evil[:12]}", "<i>ECG"], 1e6 * raw.get_data(), strict=True))
    edf = write_edf(tmp_path / "a.edf", signals, [(50, 30, f"sz_{evil}"), (1, 0, "Mrs Roe")])
    html = make_review_page(read_raw(edf), DETECTOR, name=evil, model=evil)
    page = show(html)
    assert page.inner_text("h1") == evil
    assert f"sz_{evil}" in page.inner_text("#items")
    assert "<i>ECG (ecg)" in page.inner_text("body")
    assert not re.search("Doe_Jane|Mrs Roe|2020-01|JAN-2020", html)
    page = show(make_review_page(read_raw(edf), DETECTOR, with_annotations=True))
    assert "Mrs Roe" in page.inner_text("#annotations")


def test_a_recording_without_events_can_be_read(show, rows):
    strict = SeizureDetector.pretrained().set_params(threshold=1)
    page = show(make_review_page(make_raw(20, [], ch_names=["Cz"]), strict))
    assert page.is_visible("#nothing")
    assert rows(press(page, "Space", "Space")) == [(0, 20, "bckg", "read")]


def test_eeg_that_the_page_lacks_cannot_be_marked_as_read(show, rows, monkeypatch):
    monkeypatch.setattr(_review_eeg, "_WHOLE_SHARE", 0)
    page = press(show(judging([(50, 10)])), "r", "Home", "i", "Space", "Shift+W")
    assert "only the EEG near its events" in page.inner_text("body")
    assert [row[:2] for row in rows(page)] == [(20, 30), (50, 10), (60, 30)]


def test_the_eeg_is_made_to_fit_and_says_so(monkeypatch):
    raw, events = make_raw(400, [], ch_names=["Cz"]), mne.Annotations(40, 300, "seizure")
    rates = []
    for budget in (1e6, 5e4, 1e3):
        monkeypatch.setattr(_review_eeg, "_BUDGET_BYTES", budget)
        html = make_review_page(raw, DETECTOR, events=events)
        eeg = json.loads(re.search('application/json">(.*?)</script>', html)[1])["eeg"]
        rates.append(eeg["rate"])
        assert ("the middle of long events is left out" in html) == (len(eeg["blocks"]) < 36)
    assert rates[0] == 256 > rates[1] >= rates[2]
    assert eeg["isShortened"]
