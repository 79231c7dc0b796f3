"""The review page, in headless Chromium."""

import base64
import io
import json
import re
import shutil

import matplotlib.image
import mne
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from sktqwt import SeizureDetector
from sktqwt.clinical import score_files
from sktqwt.datasets import make_raw
from sktqwt.io import read_raw, read_seizures
from sktqwt.viz import _review_eeg, make_review_page
from tests.builders import write_edf

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--disable-gpu", "--no-first-run"),
]
DETECTOR = SeizureDetector.pretrained().set_params(verbose=False)


@pytest.fixture(scope="module")
def browser():
    if not (path := next(filter(None, map(shutil.which, BROWSERS)), None)):
        pytest.skip(f"needs one of {', '.join(BROWSERS)} on the PATH")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a page, and in the end checks that it raised no error and asked for nothing."""
    context, problems = browser.new_context(viewport={"width": 1300, "height": 900}), []
    page, file = context.new_page(), tmp_path / "review.html"
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda r: r.url.startswith((file.as_uri(), "blob:")) or problems.append(r))

    def show(html):
        file.write_text(html, "utf-8")
        page.goto(file.as_uri())
        return settled(page)

    yield show
    context.close()
    assert not problems


def settled(page):
    page.wait_for_selector('body[aria-busy="false"]')
    return page


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    return settled(page)


def picture(page):
    """How dark each pixel of the EEG is, without the labels, the grid and the event's marks."""
    url = settled(page).evaluate("document.getElementById('eeg').toDataURL()")
    image = matplotlib.image.imread(io.BytesIO(base64.b64decode(url.partition(",")[2])))
    return ((image[..., :3].max(axis=2) < 0.5) * image[..., 3])[15:-25, 70:-70]


def export(page, path):
    with page.expect_download() as download:
        page.click("#export")
    download.value.save_as(path)
    return path


def page_of(signal, onset=20.0):
    raw = mne.io.RawArray(signal[None] / 1e6, mne.create_info(["Cz"], 256, "eeg"))
    return make_review_page(raw, DETECTOR, events=mne.Annotations(onset, 15, "seizure"))


def test_page_judge_reload_and_export(show, tmp_path):
    raw = make_raw(400, [(80, 30), (280, 30)], ch_names=["F7", "T7", "P7", "F8", "T8", "P8"])
    page = show(make_review_page(raw.copy().set_annotations(None), DETECTOR, name="night.edf"))
    raw.annotations.delete(1)  # so the second event is a false alarm
    raw.save(reference := tmp_path / "night_raw.fif")
    assert score_files(reference, export(page, tmp_path / "all.tsv"))["false_alarms"] == 1

    start, first = int(page.input_value("#position")), picture(page)
    assert int(press(page, "ArrowRight").input_value("#position")) == start + 10
    assert (picture(page) != first).any()
    assert (picture(press(page, "ArrowLeft")) == first).all()
    lead = float(page.input_value("#start")) - int(
        press(page, *["ArrowLeft"] * 5).input_value("#position")
    )
    assert 30 <= lead < 31
    gain, ink = float(page.input_value("#gain")), picture(page).sum()
    assert float(press(page, "ArrowUp", "ArrowUp").input_value("#gain")) < gain
    assert picture(page).sum() > 1.2 * ink

    page.fill("#start", "81.5")
    page.locator("#start").blur()
    assert press(page, "n", "r").inner_text("#current").startswith("Event 2")
    page.reload()
    assert settled(page).get_attribute("#reject", "aria-pressed") == "true"
    reviewed = export(page, tmp_path / "reviewed.tsv")
    scores = score_files(reference, reviewed)
    assert (scores["detected"], scores["false_alarms"]) == (1, 0)
    assert list(read_raw(reference, annotations=reviewed).annotations.onset) == [81.5]
    assert not len(read_seizures(export(press(page, "p", "r"), reviewed)))


def test_an_end_can_be_dragged(show):
    page = show(page_of(np.sin(np.arange(60 * 256))))
    box = page.locator("#eeg").bounding_box()
    second = (box["width"] - 49 - 66) / 10
    page.mouse.move(box["x"] + 49 + 3 * second, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 49 + 5 * second, box["y"] + 50)
    page.mouse.up()
    assert float(settled(page).input_value("#start")) == pytest.approx(22, abs=0.1)


def test_negative_is_up_and_to_scale(show):
    times = np.arange(60 * 256) / 256
    page = show(page_of(5 * np.sin(20 * times) - 100 * np.exp(-(((times - 24) / 0.05) ** 2))))
    page.select_option("#highPass", "0")
    page.select_option("#gain", "150")
    ink = picture(page)
    spacing = (ink.shape[0] + 40 - 20) / 2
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


def test_a_recording_with_nothing_to_review(show, tmp_path):
    strict = SeizureDetector.pretrained().set_params(threshold=1)
    page = show(make_review_page(make_raw(20, [], ch_names=["Cz"]), strict))
    assert page.is_visible("#nothing")
    assert list(pd.read_csv(export(page, tmp_path / "a.tsv"), sep="\t")["eventType"]) == ["bckg"]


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


def test_moved_ends_and_types_reach_the_export_and_verdicts_outlast_a_new_reference(show, tmp_path):
    raw = mne.io.RawArray(np.sin([np.arange(15360)]) / 1e5, mne.create_info(["Cz"], 256, "eeg"))
    events = mne.Annotations([10, 40], 10, "seizure")
    raw.set_annotations(mne.Annotations(12, 15, "sz_foc_a"))
    page = press(show(make_review_page(raw, DETECTOR, events=events, name="p1/a.edf")), "a", "n")
    page.fill("#start", "15")
    press(page, "Enter", "a", "n", "r")
    table = pd.read_csv(export(page, tmp_path / "a.tsv"), sep="\t")
    assert table.iloc[:, :3].to_numpy().tolist() == [[15, 12, "sz_foc_a"]]
    assert '"p1_a_reviewed_events.tsv"' in page.content()

    raw.set_annotations(mne.Annotations(1, 3, "seizure"))
    page = show(make_review_page(raw, DETECTOR, events=events, name="p1/a.edf"))
    assert list(read_seizures(export(page, tmp_path / "b.tsv")).onset) == [1, 10]
