"""Driving the review page in headless Chromium."""

import base64
import contextlib
import io
import shutil

import matplotlib.image
import pytest
from playwright.sync_api import sync_playwright

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--disable-gpu", "--no-first-run"),
]


@contextlib.contextmanager
def chromium():
    if not (path := next(filter(None, map(shutil.which, BROWSERS)), None)):
        pytest.skip(f"needs one of {', '.join(BROWSERS)} on the PATH")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=OFFLINE)


@contextlib.contextmanager
def watched_page(browser, origin):
    """In the end, checks that the page raised no error and asked for nothing outside `origin`."""
    context, problems = browser.new_context(viewport={"width": 1300, "height": 900}), []
    page = context.new_page()
    # The browser also logs a request that fails, which the page itself reports.
    page.on("console", lambda m: "Failed to load resource" in m.text or problems.append(m.text))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda r: r.url.startswith((origin, "blob:")) or problems.append(r))
    yield page
    context.close()
    assert not problems


def settled(page):
    page.wait_for_selector('body[aria-busy="false"]')
    return page


def press(page, *keys):
    """The page takes no verdict until it is drawn, so this waits for an earlier click too."""
    settled(page)
    for key in keys:
        page.keyboard.press(key)
        settled(page)
    return page


def type_in(page, field, text):
    settled(page).fill(field, text)
    return press(page, "Enter")


def drag(page, start, stop):
    """From one second of a page of ten to another."""
    data = page.evaluate("JSON.parse(document.getElementById('data').textContent)")
    montage = next(m for m in data["eeg"]["montages"] if m["name"] == page.input_value("#montage"))
    left = 34 + 7.5 * max(len(trace["name"]) for trace in montage["traces"])
    box = page.locator("#eeg").bounding_box()
    first, last = (box["x"] + left + t * (box["width"] - left - 66) / 10 for t in (start, stop))
    page.mouse.move(first, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(last, box["y"] + 50, steps=3)
    page.mouse.up()
    return settled(page)


def picture(page):
    return picture_now(settled(page))


def picture_now(page):
    """How dark each pixel of the EEG is, without the labels, the grid and the event's marks."""
    url = page.evaluate("document.getElementById('eeg').toDataURL()")
    image = matplotlib.image.imread(io.BytesIO(base64.b64decode(url.partition(",")[2])))
    return ((image[..., :3].max(axis=2) < 0.5) * image[..., 3])[15:-25, 70:-70]


def download(page, button, path):
    with page.expect_download() as started:
        page.click(button)
    started.value.save_as(path)
    return path
