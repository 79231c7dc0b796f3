"""``sktqwt review`` as a process, with its page in headless Chromium."""

import html
import http.client
import json
import os
import re
import subprocess
import sys
import warnings
from pathlib import Path
from urllib.parse import urljoin, urlsplit
from urllib.request import ProxyHandler, build_opener, url2pathname

import psutil
import pytest

from sktqwt import SeizureDetector
from sktqwt.datasets import make_raw
from sktqwt.exceptions import ReadingWarning
from sktqwt.io import read_raw
from sktqwt.review import Review
from tests.browsing import (
    download,
    drag,
    picture,
    picture_now,
    press,
    settled,
    type_in,
    watched_page,
)
from tests.builders import write_edf

pytestmark = pytest.mark.slow

urlopen = build_opener(ProxyHandler({})).open


@pytest.fixture
def start():
    processes = []

    def start(*more):
        command = [sys.executable, "-m", "sktqwt", "review", "study", "-o", "out", "--no-browser"]
        process = psutil.Popen([*command, "--jobs", "1", *more], stdout=subprocess.PIPE, text=True)
        processes.append(process)
        address = re.search(r"http://127\.0\.0\.1:\d+/\?token=\S+", process.stdout.readline())
        return process, address[0]

    yield start
    for process in processes:
        if process.poll() is None:
            process.kill()
        process.wait()
        process.stdout.close()


@pytest.fixture
def page(browser):
    with watched_page(browser, "http://127.0.0.1:") as page:
        yield page


def open_recording(page, address, name):
    page.goto(address)
    page.click(f"table >> text={name}")
    return settled(page)


def test_a_review_outlives_its_server_and_teaches_the_detector(start, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The detector misses the seizure at one electrode. The other one stands for a false alarm.
    quiet, alarm, missed = (
        make_raw(400, seizures, sfreq=100, focus=focus, random_state=3)
        for seizures, focus in (([], None), ([(100, 25)], None), ([(300, 20)], "P7"))
    )
    signals = alarm.get_data() + missed.get_data() - quiet.get_data()
    files = {"ann": signals, "bob": make_raw(60, [], sfreq=100, random_state=4).get_data()}
    for name, data in files.items():
        write_edf(
            Path("study", name, "night.edf"), dict(zip(quiet.ch_names, 1e6 * data, strict=True))
        )
    before = {path: path.read_bytes() for path in Path("study").rglob("*.*")}

    process, address = start()
    open_recording(page, address, "ann/night.edf")
    assert "1 event(s)," in page.inner_text("header")
    press(page, "r")
    drag(type_in(page, "#time", "5:01"), 2, 8)
    type_in(page, "#stop", "320")
    type_in(page, "#note", "<b>faint</b>")
    press(type_in(page, "#time", "3:23"), *["Space"] * 4, "i", "z")
    longitudinal = picture(page)
    page.select_option("#montage", "Transverse")
    shown, listed = picture(page), page.inner_text("#items")
    assert shown.shape != longitudinal.shape or (shown != longitudinal).any()
    assert (listed.count("Seizure at"), "<b>faint</b>" in listed) == (1, True)
    process.kill()

    process, again = start()
    assert urlsplit(again).query != urlsplit(address).query
    page.goto(again)
    assert "1 of 1 event(s) are judged" in page.inner_text("#progress")
    page.click("#resume")
    assert settled(page).input_value("#montage") == "Transverse"
    assert page.inner_text("#items") == listed
    assert (picture(page) == shown).mean() > 0.999  # all but the cursor
    exported = Path("out/reviewed/ann/night_partly_reviewed.tsv").read_bytes()
    assert download(page, "#export", tmp_path / "a.tsv").read_bytes() == exported
    process.terminate()
    summary = process.communicate()[0]
    assert "sktqwt train out" in summary
    assert "sktqwt score out out" in summary

    page.goto(start("--threshold", "0.4")[1])
    page.click("#resume")
    assert "at a threshold of 0.4" in settled(page).inner_text("header")
    assert download(page, "#export", tmp_path / "a.tsv").read_bytes() == exported
    assert "rejected" in page.inner_text("#items .event")
    assert {path: path.read_bytes() for path in Path("study").rglob("*.*")} == before

    shipped, raw = (
        SeizureDetector.pretrained().set_params(verbose=False),
        read_raw("study/ann/night.edf"),
    )
    with warnings.catch_warnings(action="error"):
        adapted = shipped.adapt("out")
    old, new = (d.score_windows(raw).set_index("onset")["probability"] for d in (shipped, adapted))
    assert old.loc[300:312].max() < shipped.threshold
    assert new.loc[300:312].mean() > old.loc[300:312].mean() + 0.1
    assert new.loc[100:117].mean() < old.loc[100:117].mean() - 0.1


def test_the_queue_two_tabs_and_a_stopped_server(study, start, page):
    process, address = start()
    page.goto(address)
    page.click("#begin")
    assert "<img src=x" in settled(page).inner_text("#annotations")
    other = page.context.new_page()
    other.goto(page.url)
    settled(other).evaluate("onfocus = null")  # as if it had stayed in the background

    press(page, "a", "j", "r")
    assert "changed in another tab" in press(other, "u").inner_text("#message")
    assert other.inner_text("#items") == page.inner_text("#items")
    press(other, "End", "Space")
    page.evaluate("onfocus()")
    assert settled(page).inner_text("#tally") == other.inner_text("#tally")
    with page.expect_navigation():
        event = "new KeyboardEvent('keydown', {key, bubbles: true})"
        page.evaluate(f"for (const key of 'ja') document.body.dispatchEvent({event})")
    assert settled(page).inner_text("h1") == "bob/night.edf"
    assert (
        "rejected" in Path("out/reviewed/ann/night_partly_reviewed.tsv").read_text()
    )  # A came too soon

    process.kill()
    process.wait()
    assert "not confirmed, and was taken back" in press(page, "a").inner_text("#message")
    assert page.inner_text("#saving") == "Not confirmed"
    assert page.get_attribute("#accept", "aria-pressed") == "false"


def test_a_colleagues_download_comes_back_and_is_settled_and_scored(
    study, serve, start, page, browser, run, tmp_path
):
    # I take Ann's second event for an artefact, and have not opened Bob's recording.
    client = serve()
    _, second = (i for i in client.data("ann")["items"] if i["kind"] == "event")
    marks = [
        (58, 94, "accepted", "sz_foc_a", "", [58, 94]),
        (second["start"], second["stop"], "artefact"),
    ]
    client.save("ann", marks, [[0, 300]])
    client.session.close()
    for who, keys in {"ann": ["a", "j", "a", "t", *"evolves", "Enter"], "bob": ["r"]}.items():
        assert run(f"detect study/{who}/night.edf -o {who}.tsv --report {who}.html")[0] == 0
        with watched_page(browser, (offline := (tmp_path / f"{who}.html").as_uri())) as theirs:
            theirs.goto(offline)
            press(settled(theirs), *keys, "Shift+W")
            download(theirs, "#exportReview", tmp_path / "inbox" / f"{who} (1).review.json")

    status, text, errors = run("merge study -o out --from inbox --name eva")
    assert (status, errors, "1 disagreement(s) are open" in text) == (0, [], True)
    assert Path("out/reviewed/bob/night_events.tsv").exists()
    assert not Path("out/reviewed/ann/night_events.tsv").exists()
    with pytest.warns(ReadingWarning, match="1 disagreement.* not settled"):
        labels = read_raw("study/ann/night.edf", annotations="out").annotations
    assert list(labels.onset[labels.description == "BAD_unsure"]) == [second["start"]]

    process, address = start()
    assert "is running on out already" in run("review study -o out --no-browser")[2][-1]
    page.goto(address)
    assert "1 disagreement(s) are not settled" in page.inner_text("#progress")
    page.click("#begin")
    selected = settled(page).locator("[aria-current=true]")
    assert "(you: artefact; eva: seizure \u201cevolves\u201d)" in selected.inner_text()
    assert "until you give a verdict" in press(page, "Delete").inner_text("#message")
    assert "1 disagreement(s) to settle" in press(page, "r", "Delete").inner_text("#tally")
    assert "the 100% that" in type_in(page, "#stop", "240").inner_text("#tally")
    assert "3 of 3 event(s) are judged" in press(page, "j").inner_text("#message")
    # Repeating a colleague's verdict makes it one's own.
    assert "by eva" in open_recording(page, address, "bob/night.edf").inner_text("#items")
    assert "rejected, (eva: no seizure)" in press(page, "r").inner_text("#items")
    process.terminate()
    assert "disagreement" not in process.communicate()[0]

    assert "0 disagreement(s)" in run("merge study -o out --from inbox --name eva")[1]
    status, text, errors = run("score out out --json")
    scores = json.loads(text)["pooled"]
    assert (status, errors, scores["sensitivity"], scores["seizures"]) == (0, [], 1, 2)
    assert scores["false_alarms_per_24h"] == pytest.approx(24 * 3600 / 600)


def test_slow_eeg_takes_no_verdict_and_a_lost_answer_loses_none(study, start, page):
    open_recording(page, start()[1], "ann/night.edf")
    waiting, answers = [], ["lost"]
    page.route("**/eeg/*", lambda route: waiting.append(route))
    press(page, "a").keyboard.press("j")
    page.wait_for_selector("#current:has-text('Event 2')")
    assert picture_now(page).sum() < 300  # only the word "Loading"
    page.keyboard.press("r")
    page.wait_for_selector("#message:has-text('not on show')")
    for route in waiting:
        route.continue_()
    assert settled(page).inner_text("#tally").startswith("1 event(s) to judge")

    def lose_the_first(route):
        answer = route.fetch()
        route.abort() if answers and answers.pop() else route.fulfill(response=answer)

    page.route("**/decisions*", lose_the_first)
    assert press(page, "r").inner_text("#tally").startswith("0 event(s) to judge")
    assert (answers, page.inner_text("#saving"), page.is_visible("#message")) == (
        [],
        "Saved",
        False,
    )


def test_the_process_listens_on_loopback_only_and_guards_itself(study, start):
    process, address = start()
    parts = urlsplit(address)
    assert [each.laddr for each in process.net_connections()] == [("127.0.0.1", parts.port)]

    def status(path, method="GET", **headers):
        connection = http.client.HTTPConnection("127.0.0.1", parts.port, timeout=30)
        connection.request(method, path, headers=headers)
        return connection.getresponse().status

    assert status(own := f"/?{parts.query}") == 200
    assert status("/") == status(own, Host="example.invalid") == status(own, Origin="null") == 403
    assert status(f"/recordings/0{own}") == 404
    assert status(own, "PUT", **{"Content-Length": str(2**30)}) == 413


def test_going_on_needs_none_of_the_earlier_options(study, start):
    Path("list.csv").write_text("file,start,end\nann/night.edf,7,16\nbob/night.edf,7,16\n")
    for options in (["--annotations", "list.csv", "--threshold", "0.3"], []):
        os.utime("study/bob/night.edf")  # so that the detector must run on it again
        process, address = start(*options)
        with urlopen(address) as queue:
            text = html.unescape(queue.read().decode())
        begin, link = (re.search(f'href="([^"]*)"[^>]*>{s}', text)[1] for s in ("Judge", "bob"))
        with urlopen(urljoin(address, begin)) as first:
            assert "Reference seizure 1 at 0:00:07" in first.read().decode()
        with urlopen(urljoin(address, link)) as second:
            assert "at a threshold of 0.3" in second.read().decode()
        process.kill()
    assert 7 in Review("study/bob/night.edf", "out").raw.annotations.onset


@pytest.mark.skipif(os.name == "nt", reason="the stand-in for a browser is a shell's echo")
def test_the_browser_gets_the_token_through_a_private_file(browser, tmp_path):
    make_raw(20, [], sfreq=100).save(tmp_path / "night_eeg.fif")
    command = [sys.executable, "-m", "sktqwt", "review", "night_eeg.fif", "-o", "out"]
    options = {"cwd": tmp_path, "env": os.environ | {"BROWSER": "echo opened %s"}, "text": True}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options
    ) as process:
        try:
            given = next(line for line in process.stdout if line.startswith("opened")).split()[1]
            file = Path(url2pathname(urlsplit(given).path))
            assert (given[:5], "token" in given, file.stat().st_mode & 0o077) == ("file:", False, 0)
            with browser.new_context() as context:
                (page := context.new_page()).goto(given)
                page.wait_for_url(re.compile(r"http://127\.0\.0\.1:\d+/.*token="))
                page.wait_for_selector("text=night_eeg.fif")
        finally:
            process.terminate()
            process.communicate()
    assert not file.exists()
