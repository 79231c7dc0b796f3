import json
import re
import shutil
from pathlib import Path

import pytest

from sktqwt import SeizureDetector
from sktqwt.clinical import detect_study
from sktqwt.datasets import make_raw
from sktqwt.review._options import ReviewOptions
from sktqwt.review._server import make_app
from sktqwt.review._session import Session
from tests.builders import write_edf
from tests.cli.conftest import run  # noqa: F401

NAMES = ["F7", "T7", "P7", "F8", "T8", "P8"]
# Ann has two seizures, and her file marks only the first. Bob's marks none.
SEIZURES = {"ann": [(60, 30), (220, 30)], "bob": [(100, 20)]}
MARKS = {"ann": [(58, 36, "sz_foc_a"), (10, 0, "<img src=x onerror=alert(1)>")], "bob": []}


@pytest.fixture(scope="session")
def written_study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    for seed, (name, seizures) in enumerate(SEIZURES.items()):
        raw = make_raw(300, seizures, sfreq=100, ch_names=NAMES, random_state=seed)
        signals = dict(zip(NAMES, 1e6 * raw.get_data(), strict=True))
        write_edf(folder / name / "night.edf", signals, MARKS[name])
    return folder


@pytest.fixture
def study(written_study, tmp_path, monkeypatch):
    """The folder "study", and its detections where a review in "out" keeps them."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(written_study, "study")
    detect_study(SeizureDetector.pretrained(), "study", "out/detections")
    return Path("study")


class Client:
    """Talks to the server as its page does, without a socket."""

    def __init__(self, paths="study", output="out", **options):
        self.session = Session(ReviewOptions(paths, output, options))
        self.session.start()
        self.app = make_app(self.session, 8123, "secret")
        self.ids = {entry.patient or entry.name: id for id, entry in self.session.entries.items()}

    def ask(self, path, method="GET", query=None, **more):
        query = {"token": "secret"} | (query or {})
        options = {"base_url": "http://127.0.0.1:8123", "query_string": query} | more
        return self.app.test_client().open(path, method=method, **options)

    def of(self, who, part="", method="GET", **more):
        return self.ask(f"/recordings/{self.ids[who]}/{part}", method, **more)

    def data(self, who):
        return json.loads(re.search('application/json">(.*?)</script>', self.of(who).text)[1])

    def save(self, who, marks=(), read=(), revision=None):
        """Marks are (start, stop, verdict), and perhaps a label, a note and what they replace."""
        fields = "start", "stop", "verdict", "label", "note", "replaces"
        content = {"marks": [dict(zip(fields, m, strict=False)) for m in marks], "read": read}
        revision = revision or self.of(who, "decisions").json["revision"]
        return self.of(who, "decisions", "PUT", json=content | {"revision": revision})


@pytest.fixture
def serve(study):
    return Client
