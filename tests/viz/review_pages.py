"""Offline review pages to test, and the fixtures that open and read them."""

import mne
import numpy as np
import pandas as pd
import pytest

from sktqwt import SeizureDetector
from sktqwt.viz import make_review_page
from tests.browsing import download, settled, watched_page

DETECTOR = SeizureDetector.pretrained().set_params(verbose=False)


@pytest.fixture
def show(browser, tmp_path):
    file = tmp_path / "review.html"
    with watched_page(browser, file.as_uri()) as page:

        def show(html):
            file.write_text(html, "utf-8")
            page.goto(file.as_uri())
            return settled(page)

        yield show


@pytest.fixture
def rows(tmp_path):
    """The onset, duration, type and verdict of each row of the page's download."""

    def rows(page):
        table = pd.read_csv(download(page, "#export", tmp_path / "rows.tsv"), sep="\t")
        columns = ["onset", "duration", "eventType", "sktqwt_review"]
        return [tuple(row) for row in table[columns].to_numpy() if row[1]]

    return rows


def judging(events, references=(), name="p1/a.edf"):
    """A page with these (onset, duration) and no near miss."""
    raw = mne.io.RawArray(np.sin([np.arange(12000)]) / 1e5, mne.create_info(["Cz"], 100, "eeg"))
    for onset, duration in references:
        raw.annotations.append(onset, duration, "sz_foc_a")
    scores = pd.DataFrame({"onset": np.arange(0, 113.0, 2), "duration": 8.0, "probability": 0.1})
    found = mne.Annotations(*np.reshape(events, (-1, 2)).T, "seizure")
    return make_review_page(raw, DETECTOR, scores, found, name=name)
