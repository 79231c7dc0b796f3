"""Random sequences of keys on the review page, against a model of what each may change."""

import json
import random
from collections import Counter

import pytest

from tests.browsing import settled
from tests.viz.review_pages import judging

pytestmark = pytest.mark.slow

EVENTS = [(5, 10), (22, 2), (26, 30), (70, 5), (95, 12)]
REFERENCES = [(10, 8), (50, 25), (100, 0)]
VERDICTS = {"a": "accepted", "r": "rejected", "u": "unsure", "x": "artefact"}
ADDED = {"i": "accepted", "o": "artefact"}
PAGING = [*["ArrowLeft", "ArrowRight"] * 3, "Home", "End", "+", "-", " ", "K", "L", "l"]
KEYS = [
    *VERDICTS,
    *VERDICTS,
    *ADDED,
    *"nnnppjsezzzySE",
    "Delete",
    "Escape",
    "Enter",
    "note",
    *PAGING,
]
# Within the page, since a key from outside takes ten times as long. It notes only what users see,
# and what the browser has stored.
PLAY = """async (keys) => {
  const at = (id) => document.getElementById(id);
  const stored = () => Object.keys(localStorage).find((name) => name.includes("decisions"));
  const state = () => ({
    title: at("current").textContent,
    row: document.querySelector("[aria-current=true] span")?.textContent,
    ends: [at("start").value, at("stop").value],
    page: [0, at("seconds").value].map((seconds) => +at("position").value + +seconds),
    marks: JSON.parse(localStorage.getItem(stored()))?.marks ?? [],
  });
  const states = [state()];
  for (const key of keys) {
    if (key === "note") {
      at("note").value = `note ${states.length}`;
      at("note").dispatchEvent(new Event("input"));
      at("note").dispatchEvent(new Event("blur"));
    } else {
      const shiftKey = /^[A-Z]$/.test(key);
      document.body.dispatchEvent(new KeyboardEvent("keydown", { key, shiftKey, bubbles: true }));
    }
    while (document.body.ariaBusy === "true") await new Promise((resolve) => setTimeout(resolve));
    states.push(state());
  }
  return states;
}"""


def selected_span(state):
    return [
        round(sum(float(part) * 60**k for k, part in enumerate(reversed(text.split(":")))), 1)
        for text in state["ends"]
        if text
    ]


def span_of(mark):
    return [mark["start"], mark["stop"]]


def is_on_screen(span, state):
    return span[0] <= state["page"][1] and state["page"][0] <= span[1]


def difference(first, second):
    marks = Counter(map(json.dumps, first["marks"])) - Counter(map(json.dumps, second["marks"]))
    return list(map(json.loads, marks.elements()))


def check_step(key, before, after, held, history):
    """`held` is the state in which an end was picked up, and `history` all earlier marks."""
    removed, added = difference(before, after), difference(after, before)
    if span := selected_span(after):
        assert is_on_screen(span, after)
        assert held or after["row"] == after["title"]
    else:
        assert (after["title"], after.get("row")) == ("Nothing is selected", None)
    assert len(removed) <= 1 >= len(added)
    if key in PAGING and not held and span and selected_span(before):
        assert after["title"] == before["title"]
    if held and key not in (*"seSE", "Enter"):
        assert (removed, added) == ([], [])
    if not (removed or added):
        return False
    if added:
        assert span_of(added[0]) == span
    if key in "zy":
        assert after["marks"] in history
        assert span or is_on_screen(span_of(removed[0]), after)
    elif key in ADDED:
        assert (removed, added[0]["verdict"], added[0]["replaces"]) == ([], ADDED[key], None)
    else:
        source = held or before
        assert key in (*VERDICTS, *"seSE", "Delete", "Enter", "note")
        assert [span_of(mark) for mark in removed] in ([], [selected_span(source)])
        assert selected_span(source)
        assert is_on_screen(selected_span(before), before)
        if key in VERDICTS:
            assert added[0]["verdict"] == VERDICTS[key]
        is_reference = source["title"].startswith("Reference")
        assert all(bool(mark["replaces"]) == is_reference for mark in (*removed, *added))
    return True


@pytest.mark.parametrize("seed", range(3))
def test_only_the_mark_that_is_selected_and_on_the_screen_changes(show, seed):
    page = settled(show(judging(EVENTS, REFERENCES)))
    keys = random.Random(seed).choices(KEYS, k=400)
    states = page.evaluate(PLAY, keys)
    held, changes = None, Counter()
    for index, key in enumerate(keys):
        before, after = states[index : index + 2]
        is_picked_up = key in "SE" and not held and selected_span(before)
        history = [state["marks"] for state in states[:index]]
        try:
            changes[key] += check_step(
                key, before, after, before if is_picked_up else held, history
            )
        except AssertionError as error:
            error.add_note(f"after {keys[max(0, index - 5) : index + 1]}: {before} -> {after}")
            raise
        is_off_page = key in (*"seSE", "Enter") and not selected_span(before)
        goes_on = is_off_page or (key in PAGING and key != " ")
        held = before if is_picked_up else held if goes_on else None
    assert changes.total() > 50
    assert all(changes[key] for key in (*VERDICTS, "z", "note"))
    undone = page.evaluate(PLAY, ["z"] * changes.total() * 2)
    assert undone[-1]["marks"] == []
