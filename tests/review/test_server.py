"""The server's guards, its saving, and what it says when something fails."""

import errno
import json
import os
import shutil
import socket
from pathlib import Path

import mne
import pytest

from sktqwt import SeizureDetector
from sktqwt.clinical import detect_study
from sktqwt.exceptions import ReadingWarning
from sktqwt.io import find_recordings, read_raw, read_seizures, write_events
from sktqwt.review import Review
from sktqwt.review._options import ReviewOptions
from tests.builders import channels, noise, write_edf

REVIEW = Path("out/reviewed/ann/night.edf.review.json")
EXPORT = REVIEW.with_name("night_partly_reviewed.tsv")
SEIZURE = (220, 250, "accepted")


def every_route(client):
    values = {"<id>": client.ids["ann"], "<int:number>": "0"}
    for rule in client.app.url_map.iter_rules():
        path = "/".join(values.get(part, part) for part in rule.rule.split("/"))
        yield from ((path, method) for method in rule.methods)


@pytest.mark.parametrize(
    "change",
    [
        {"query_string": {}},
        {"query": {"token": ""}},
        {"query": {"token": "secreté"}},
        {"base_url": "http://example.invalid:8123"},
        {"base_url": "http://127.0.0.1:8124"},
        {"headers": {"Origin": "http://example.invalid"}},
        {"headers": {"Origin": "http://127.0.0.1:8124"}},
        {"headers": {"Origin": "null"}},
    ],
    ids=str,
)
def test_every_route_refuses_a_stranger(serve, change):
    client = serve()
    routes = [*every_route(client), ("/nowhere", "GET")]
    assert len(routes) > 20
    for path, method in routes:
        assert client.ask(path, method).status_code != 403, path
        assert client.ask(path, method, **change).status_code == 403, path


@pytest.mark.parametrize("unknown", ["0", "night.edf", "ann/night.edf", "..%2Fann%2Fnight.edf"])
def test_a_recording_is_known_only_by_its_id(serve, unknown):
    client = serve()
    for path, method in every_route(client):
        if client.ids["ann"] in path and method != "OPTIONS":
            assert client.ask(path.replace(client.ids["ann"], unknown), method).status_code == 404
    assert client.of("ann", "eeg/29").status_code == 200
    assert client.of("ann", "eeg/30").status_code == 404


def test_answers_are_not_cached_or_framed(serve):
    headers = serve().of("ann", headers={"Origin": "http://127.0.0.1:8123"}).headers
    assert headers["Cache-Control"] == "no-store"
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "mark",
    [
        *((5, 4, "accepted"), (-1, 4, "accepted"), (5, 301, "accepted"), ("5", 9, "accepted")),
        *((5, float("nan"), "accepted"), (5, 10**400, "accepted"), (5, 9), (5, 9, "maybe")),
        *((5, 9, "accepted", "bckg"), (5, 9, "unsure", "", 7), (5, 9, "unsure", "", "x" * 3000)),
        *((5, 9, "unsure", "", "\ud800"), (5, 9, "unsure", "", "", [1])),
    ],
    ids=lambda mark: ascii(mark)[:40],
)
def test_a_malformed_decision_is_refused_and_changes_nothing(serve, mark):
    (client := serve()).save("ann", [SEIZURE])
    before = REVIEW.read_bytes()
    assert client.save("ann", [mark]).status_code == 400
    assert REVIEW.read_bytes() == before


def test_a_large_or_malformed_request_is_refused(serve):
    client = serve()
    assert client.save("ann", read=[[0, 1]] * 10**6).status_code == 413
    for content in ([], {"marks": 1}, "text", {"from": float("inf")}, {"a": "x" * 2000}):
        assert client.of("ann", "decisions", "PUT", json=content).status_code == 400
    for content in ([], {"from": float("inf")}, {"a": "x" * 2000}):
        assert client.of("ann", "view", "PUT", json=content).status_code == 400


def test_a_save_must_build_on_the_latest_one_even_across_servers(serve):
    first, second = serve(), serve()
    stale = second.of("ann", "decisions").json["revision"]
    assert first.save("ann", [SEIZURE]).status_code == 200
    for client in (first, second):
        assert client.save("ann", [(1, 2, "unsure")], revision=stale).status_code == 409
    assert [mark["start"] for mark in second.of("ann", "decisions").json["marks"]] == [220]


def test_a_save_that_comes_twice_is_no_conflict(serve):
    client = serve()
    first = client.of("ann", "decisions").json["revision"]
    once, twice = (client.save("ann", [SEIZURE], revision=first).json for _ in range(2))
    assert once == twice


def test_a_full_disk_is_told_and_loses_nothing(serve, monkeypatch):
    (client := serve()).save("ann", [SEIZURE])
    before = {path: path.read_bytes() for path in REVIEW.parent.iterdir()}

    def fail(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        answer = client.save("ann")
    assert (answer.status_code, "the disk is full" in answer.text) == (503, True)
    assert {path: path.read_bytes() for path in REVIEW.parent.iterdir()} == before
    assert client.save("ann").status_code == 200


def test_a_vanished_recording_is_told_and_can_still_be_judged(serve):
    (client := serve()).of("ann")
    Path("study/ann/night.edf").rename("away")
    for part in ("", "eeg/3", "bands"):
        answer = client.of("ann", part)
        assert (answer.status_code, "is no longer there" in answer.text) == (410, True)
    assert "is no longer there" in client.ask("/").text
    assert client.save("ann", [SEIZURE]).status_code == 200
    Path("away").rename("study/ann/night.edf")
    assert client.of("ann", "eeg/3").status_code == 200
    os.truncate("study/ann/night.edf", 5000)
    assert "cannot be read any more" in client.of("ann", "eeg/20").text


def test_a_vanished_review_is_written_again(serve):
    (client := serve()).save("ann", [SEIZURE])
    shutil.rmtree("out/reviewed")
    assert len(client.of("ann", "decisions").json["marks"]) == 1
    assert client.save("ann", [SEIZURE], [[0, 10]]).status_code == 200
    assert REVIEW.exists()


@pytest.mark.parametrize(
    ("old", "new", "said"), [("{", "", "is damaged"), ('"version": 2', '"version": 3', "later")]
)
def test_a_review_that_cannot_be_read_is_never_overwritten(serve, old, new, said):
    serve().save("ann", [SEIZURE])
    REVIEW.write_text(text := REVIEW.read_text().replace(old, new))
    with pytest.warns(ReadingWarning, match=said):
        client = serve()
    assert said in client.of("ann").text
    assert said in client.save("ann", revision="any").text
    assert REVIEW.read_text() == text


def test_an_edited_export_is_kept(serve):
    (client := serve()).save("ann", [SEIZURE])
    EXPORT.write_text("my own work")
    assert "is kept as" in client.save("ann", [(1, 2, "unsure")]).json["remark"]
    assert [path.read_text() for path in EXPORT.parent.glob("*.bak")] == ["my own work"]
    assert client.save("ann", [SEIZURE]).json["remark"] == ""


def test_an_edited_export_is_told_of_when_its_review_moves(serve):
    serve().save("ann", [SEIZURE])
    EXPORT.write_text("my own work")
    Path("study/ann/night.edf").rename("study/ann/renamed.edf")
    with pytest.warns(ReadingWarning, match="is kept as"):
        serve()


def test_a_review_follows_its_recording(serve):
    shutil.rmtree("out")
    serve("study/ann/night.edf").save("night.edf", [SEIZURE])
    assert len(serve().of("ann", "decisions").json["marks"]) == 1
    Path("study/ann/night.edf").rename("study/ann/renamed.edf")
    with pytest.raises(FileNotFoundError, match="Run 'sktqwt review' on its new place"):
        read_raw(REVIEW)
    client = serve()
    assert [len(client.of(who, "decisions").json["marks"]) for who in ("ann", "bob")] == [1, 0]
    Path("both").mkdir()
    for name in ("study", "out"):
        shutil.move(name, "both")
    assert 220 in read_raw("both/out/reviewed/ann/renamed.edf.review.json").annotations.onset


def test_reviews_go_by_the_signal_when_names_are_swapped(serve):
    client = serve()
    client.save("ann", [SEIZURE])
    client.save("bob", [(1, 5, "unsure")])
    for old, new in (("ann", "x"), ("bob", "ann"), ("x", "bob")):
        Path("study", old).rename(Path("study", new))
    with pytest.warns(ReadingWarning, match="gets that review"):
        assert 220 in read_raw("study/bob/night.edf", annotations="out").annotations.onset
    with pytest.warns(ReadingWarning, match="gets that review"):
        client = serve()
    starts = [client.of(who, "decisions").json["marks"][0]["start"] for who in ("ann", "bob")]
    assert starts == [1, 220]
    names = sorted(path.name for path in Path("out/reviewed").glob("*/*"))
    assert names == [REVIEW.name] * 2 + [EXPORT.name] * 2


def test_a_list_and_picks_stay_with_the_review_when_they_are_not_given_again(serve):
    write_events("list.tsv", mne.Annotations([7, 30], 9, "seizure"), 300)
    client = serve("study/bob/night.edf", annotations=["list.tsv"], picks=["F7", "T7"])
    client.save("bob/night.edf", [(30, 39, "rejected", "", "", [30, 39])])
    Path("study/bob/night.edf").rename("study/bob/other.edf")
    data = serve().data("bob")
    assert [item["start"] for item in data["items"] if item["kind"] == "reference"] == [7, 30]
    assert data["eeg"]["channels"] == ["F7", "T7"]
    with pytest.warns(ReadingWarning, match="a part of the recording"):
        assert list(read_seizures("out").onset) == [7]


def test_another_recording_of_the_same_name_does_not_inherit_a_review(serve):
    shutil.rmtree("out")
    serve("study/ann/night.edf").save("night.edf", [SEIZURE])
    assert "review of another recording" in serve("study/bob/night.edf").of("night.edf").text
    with pytest.warns(ReadingWarning, match="does not hold the signal"):
        read_raw("study/bob/night.edf", annotations="out/reviewed/night.edf.review.json")


def test_a_review_is_set_aside_when_another_recording_takes_the_place_of_its_own(serve, run):
    client = serve()
    client.save("ann", [(*SEIZURE, "", "private")])
    client.save("bob", read=[[0, 300]])
    before = REVIEW.read_bytes()
    write_edf(Path("study/ann/night.edf"), channels(["F7", "T7", "P7"], 300))
    with pytest.raises(ValueError, match="was made on another recording"):
        read_raw(REVIEW)
    with pytest.warns(ReadingWarning, match="was made on another recording"):
        assert list(find_recordings("out")["patient"]) == ["bob"]
    with pytest.warns(ReadingWarning, match="holds no review of"):
        assert (
            "seizure"
            not in read_raw("study/ann/night.edf", annotations="out").annotations.description
        )
    with pytest.warns(ReadingWarning, match="begins anew"):
        client = serve()
    assert "private" not in client.of("ann").text
    assert [path.read_bytes() for path in REVIEW.parent.iterdir()] == [before]


def test_a_review_stays_when_its_recording_is_read_with_other_channels(serve):
    serve(picks=["F7", "T7"]).save("ann", [SEIZURE])
    with pytest.warns(ReadingWarning, match="does not hold the signal"):
        assert len(Review("study/ann/night.edf", "out", picks=["F8"]).raw.annotations) > 2
    assert REVIEW.exists()


@pytest.mark.parametrize("trouble", ["recording", "review"])
def test_events_that_cannot_be_reached_are_not_counted_as_judged(serve, trouble):
    (client := serve()).save("bob", [(0, 300, "rejected")])
    Path("study/ann/night.edf").unlink() if trouble == "recording" else REVIEW.parent.mkdir()
    if trouble == "review":
        REVIEW.write_text("{")
    for said in (client.ask("/").text, client.of("bob", "next").json["summary"]):
        assert "1 of 3 event(s) are judged" in said
        assert "ann/night.edf cannot be opened" in said


def test_only_a_whole_recording_is_exported_as_an_events_file(serve):
    def exports():
        return [path.name for path in REVIEW.parent.glob("*.tsv")]

    client = serve()
    for marks, read, expected in [
        ([], [[0, 299]], [EXPORT.name]),
        ([], [[0, 300]], ["night_events.tsv"]),
        ([(5, 6, "unsure")], [[0, 300]], [EXPORT.name]),
        ([], [], []),
    ]:
        assert client.save("ann", marks, read).json["remark"] == ""
        assert exports() == expected


def test_a_new_threshold_keeps_the_model_and_a_new_model_drops_the_threshold(study):
    def options(**given):
        return ReviewOptions("study/ann/night.edf", "out", given)

    options(model="mine", threshold=0.3).remember()
    assert options(threshold=0.4, model=None).earlier == {"model": "mine"}
    assert options(model="shipped").earlier == options(detections="a").earlier == {}
    options(threshold=0.4).remember()
    assert options().earlier == {"model": "mine", "threshold": 0.4}


def test_a_corrected_reference_replaces_the_one_that_nobody_judged(serve):
    serve().save("ann", [SEIZURE])
    write_events("study/ann/night_events.tsv", mne.Annotations(61, 20, "seizure"), 300)
    with pytest.warns(ReadingWarning, match="at 61 s that .* does not know"):
        read_raw(REVIEW)
    assert "has changed at 58-94 s, 61-81 s" in serve().of("ann").text
    assert [mark["start"] for mark in json.loads(REVIEW.read_text())["marks"]] == [61, 220]
    serve().save("ann", [(61, 81, "accepted", "", "", [61, 81])])
    assert "has changed" not in serve().of("ann").text
    write_events("study/ann/night_events.tsv", mne.Annotations(50, 40, "seizure"), 300)
    assert "has changed at 50-90 s" in serve().of("ann").text


def test_an_added_reference_is_told_once(serve):
    serve().save("bob", read=[[0, 300]])
    write_events("study/bob/night_events.tsv", mne.Annotations(100, 20, "seizure"), 300)
    assert "has changed at 100-120 s" in serve().of("bob").text
    assert "has changed" not in serve().of("bob").text


def test_a_colleagues_download_is_taken_over_under_any_name(serve):
    download = serve().data("bob")["exports"]["review"] | {"read": [[0, 50]]}
    Path("out/reviewed/night.edf.review (1).json").write_text(json.dumps(download))
    assert serve().of("bob", "decisions").json["read"] == [[0, 50]]
    assert find_recordings("out")[["name", "patient"]].to_numpy().tolist() == [
        ["bob/night.edf", "bob"]
    ]


def test_the_queue_goes_by_time_or_by_uncertainty_and_is_resumed(serve):
    def walk(client):
        found, who, after = [], "bob", 1000
        for _ in range(3):
            event = client.of(who, "next", query={"after": after}).json
            who, after = next(k for k, v in client.ids.items() if v == event["id"]), event["start"]
            found.append((who, after))
        return found

    Path("study/ann/night.edf").rename("study/bob/later.edf")  # so that the two orders differ
    Path("study/bob/night.edf").rename("study/ann/night.edf")
    detect_study(SeizureDetector.pretrained(), "study", "out/detections")
    client = serve()
    events = {
        (who, i["start"]): i["peak"]
        for who in client.ids
        for i in client.data(who)["items"]
        if i["kind"] == "event"
    }
    assert walk(client) == sorted(events) != sorted(events, key=events.get)
    client.ask("/order", "POST", data={"order": "uncertain"})
    assert walk(serve()) == sorted(events, key=events.get)
    client.save("bob", [(0, 300, "unsure")])
    assert {who for who, _ in walk(serve())} == {"ann"}
    assert "2 of 3 event(s) are judged" in serve().ask("/").text


def test_earlier_results_are_taken_and_other_programs_events_too(serve):
    detect_study(SeizureDetector.pretrained().set_params(threshold=0.3), "study", "found")
    client = serve(output="found")
    assert client.session.to_detect(anew=False).empty
    assert client.data("ann")["threshold"] == 0.3
    os.utime("study/bob/night.edf")
    assert list(client.session.to_detect(anew=False)["patient"]) == ["bob"]

    write_events("other.tsv", mne.Annotations(33, 5, "seizure"), 300)
    data = serve("study/bob/night.edf", detections="other.tsv").data("night.edf")
    assert ([item["start"] for item in data["items"]], data["probability"]) == ([33], None)
    write_events("other.tsv", mne.Annotations(33, 5, "seizure"), 600)
    assert "do not fit" in serve("study/bob/night.edf", detections="other.tsv").of("night.edf").text


def test_other_signals_are_shown_even_if_they_are_faster_than_the_eeg(serve):
    write_edf(
        Path("a.edf"),
        channels(["C3", "C4"], 20) | {"EKG": noise(1, 8000)[0], "EMG": noise(1, 4000)[0]},
    )
    client = serve("a.edf")
    assert client.data("a.edf")["eeg"]["channels"] == ["C3", "C4", "EKG", "EMG"]
    assert len(client.of("a.edf", "eeg/1").json["steps"]) == 4
    assert "There are no detections" in client.of("a.edf").text


def test_the_command_names_what_keeps_it_from_starting(study, run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        cases = {
            f"study -o out --port {port}": f"Port {port} is in use",
            "study -o out --port 65536": "port must be 0-65535",
            "study -o study": "a folder of its own",
            "study/ann/night.edf -o .": "a folder of its own",
            "study -o study/ann/night.edf": "is a file",
            "study -o out --threshold 2": "at most 1",
            "study -o out --detections nowhere": "must be a folder",
            "study -o out --detections out --threshold 0.5": "leave out --model",
            "missing.edf -o out": "no longer there",
        }
        for words, said in cases.items():
            status, _, (error,) = run(f"review {words} --no-browser")
            assert (status, said in error) == (1, True), error
