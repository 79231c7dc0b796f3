"""Taking in a colleague's review: the agreement, and what is refused."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score

from sktqwt.exceptions import ReadingWarning
from sktqwt.io import find_recordings, read_raw
from sktqwt.review import Review, merge_reviews

ALL = [[0, 300]]
REVIEW = Path("out/reviewed/bob/night.edf.review.json")
SEIZURES = {
    "out": [(100, 120), (200, 210)],
    "eva": [(104, 130), (250, 260), (270, 280)],
    "kim": [(100, 120)],
}


@pytest.fixture
def raters(serve):
    for output, seizures in SEIZURES.items():
        serve(output=output).save("bob", [(*span, "accepted") for span in seizures], ALL)


def seconds(who):
    return [any(a <= second < b for a, b in SEIZURES[who]) for second in range(300)]


def test_agreement_is_of_what_each_decided_alone(raters, serve):
    merge_reviews("study", "out", "eva", "eva")
    serve().save("bob", [(104, 130, "accepted")], ALL)  # settled, in Eva's favour at first
    table = merge_reviews("study", "out", "kim/reviewed/bob/night.edf.review.json", "kim")
    assert list(table.index) == [("eva", "kim"), ("you", "eva"), ("you", "kim")]
    for (first, second), row in table.iterrows():
        kappa = cohen_kappa_score(seconds(first.replace("you", "out")), seconds(second))
        assert (row["kappa"], row["hours"]) == pytest.approx((kappa, 300 / 3600))
    counts = table.loc[("you", "eva"), ["seizures_of_both", "only_first", "only_second"]]
    assert list(counts) == [1, 1, 2]


def test_the_command_reports_in_json_and_disagreements_are_queued(raters, serve, run):
    result = json.loads(run("merge study -o out --from kim --name Kim --json")[1])
    assert (result["reviews"], result["disagreements"]) == (1, 1)
    assert [(row["second"], row["only_first"]) for row in result["agreement"]] == [("kim", 1)]
    assert any("1 disagreement(s) are not settled" in line for line in run("score out out")[2])
    client = serve()
    assert client.of("bob", "next", query={"after": 150}).json["start"] == 200
    labels = Review("study/bob/night.edf", "out").raw.annotations
    assert list(labels.onset[labels.description == "BAD_unsure"]) == [200]


def test_a_merged_review_passes_through_mne_unchanged(serve):
    serve(output="eva").save("bob", [(96, 124, "rejected", "", "wire"), (5, 9, "accepted")], ALL)
    serve().save("bob", read=[[0, 50]])
    merge_reviews("study", "out", "eva", "eva")
    before = json.loads(REVIEW.read_text())
    assert {mark["verdict"] for mark in before["marks"]} == {"read", "rejected", "disputed"}
    Review("study/bob/night.edf", "out").save()
    after = json.loads(REVIEW.read_text())
    assert (after["marks"], after["raters"]) == (before["marks"], before["raters"])


@pytest.mark.parametrize(
    ("drawn", "verdict"), [("seizure", "accepted"), ("rejected", "rejected"), (None, "disputed")]
)
def test_a_verdict_that_is_drawn_in_mne_settles_a_disagreement(serve, drawn, verdict):
    serve(output="eva").save("bob", [(5, 9, "accepted", "", "hers")])
    serve().save("bob", [(5, 9, "artefact", "", "mine")])
    merge_reviews("study", "out", "eva", "eva")
    labels = (review := Review("study/bob/night.edf", "out")).raw.annotations
    labels.append(5, 4, drawn) if drawn else labels.delete(labels.description == "BAD_unsure")
    review.save()
    (mark,) = json.loads(REVIEW.read_text())["marks"]
    assert (mark["verdict"], [v["note"] for v in mark["verdicts"]]) == (verdict, ["mine", "hers"])


def test_the_patients_may_be_a_level_of_folders(raters):
    assert len(merge_reviews("study", "out", "eva", "eva", patients=1)) == 1


def test_a_colleagues_copy_may_have_any_name(study, serve):
    shutil.copy("study/bob/night.edf", "case7.edf")
    serve("case7.edf", "eva").save("case7.edf", [(10, 20, "accepted")])
    Path("case7.edf").unlink()
    assert np.isnan(merge_reviews("study", "fresh", "eva", "eva")["kappa"].item())
    assert list(find_recordings("fresh")["patient"]) == ["bob"]
    assert 10 in read_raw("study/bob/night.edf", annotations="fresh").annotations.onset


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("merge study -o out --from eva kim --name eva", "one person's at a time"),
        ("merge study/ann -o out --from eva --name eva", "nothing is merged"),
        ("merge study -o out --from out --name eva", "among your own reviews"),
        ("merge study -o out --from eva --name you", "cannot be a colleague's name"),
        ("merge study -o out --from study --name eva", "is no review"),
        ("merge study -o out --from eva/reviewed/bob/night_events.tsv --name eva", "is no review"),
        ("review study -o out --no-browser --annotations eva", "sktqwt merge"),
        (
            "review study/bob/night.edf -o out --annotations eva/reviewed/bob/night_events.tsv",
            "sktqwt merge",
        ),
    ],
)
def test_what_would_lose_or_mix_decisions_is_refused(raters, run, words, said):
    before = REVIEW.read_bytes()
    status, _, errors = run(words)
    assert (status, said in errors[-1], REVIEW.read_bytes()) == (1, True, before), errors


def test_a_download_among_the_reviews_is_not_used_twice(raters, serve, run):
    download = serve().data("bob")["exports"]["review"] | {"read": ALL}
    Path("out/reviewed/a.review.json").write_text(json.dumps(download))
    with pytest.warns(ReadingWarning, match="combine them with 'sktqwt merge'"):
        assert list(find_recordings("out")["file"]) == [REVIEW]
