"""The account of a reading: each file, channel, row or mark, and what became of it."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._core import Message, abridge
from ..exceptions import ReadingWarning


class Outcome(NamedTuple):
    """What an item is used as, or why it is left out. In `name`, "{s}" is the plural's s.

    `advice` is empty if the outcome is harmless. Otherwise it is a warning that names the cure,
    in which "{places}", "{texts}" and "{times}" stand for those of the items.
    """

    name: str
    is_used: bool = False
    advice: str = ""


class Entry(NamedTuple):
    """`place` is a name, or the number of a line. `text` is a label, and `seconds` an onset."""

    place: str | int
    outcome: Outcome
    text: str = ""
    seconds: float | None = None


@dataclass
class Account:
    """`doubts` are about the whole. `unlisted` counts the items that have no entry of their own."""

    source: object
    noun: str
    entries: list[Entry] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    unlisted: Counter[Outcome] = field(default_factory=Counter)

    def counts(self) -> Counter[str]:
        """By the outcomes' names, with those that are used first."""
        outcomes = Counter(entry.outcome for entry in self.entries) + self.unlisted
        counts = Counter[str]()
        for outcome in sorted(outcomes, key=lambda outcome: not outcome.is_used):
            counts[outcome.name] += outcomes[outcome]
        return counts

    def summary(self) -> str:
        """Such as "3 rows: 1 seizure, 2 not understood (lines 2, 4)"."""
        counts, lines = self.counts(), defaultdict(list)
        for entry in self.entries:
            if entry.outcome.advice and isinstance(entry.place, int):
                lines[entry.outcome.name].append(entry)
        parts = [
            _counted(count, name) + (f" ({_places(lines[name])})" if name in lines else "")
            for name, count in counts.items()
        ]
        total = _counted(counts.total(), self.noun + "{s}")
        return f"{total}: {', '.join(parts)}" if parts else total

    def warnings(self) -> list[Message]:
        """One for each doubt about the whole, and one for all the doubtful items."""
        texts = list(dict.fromkeys(self.doubts))
        if advice := [_filled(each.advice, group) for each, group in self._doubtful().items()]:
            texts.append(Message(" Also, ").join(advice) + f" It has {self.summary()}.")
        return [Message(f"In {self.source}, ") + text for text in texts]

    def warn(self) -> None:
        for text in self.warnings():
            warnings.warn(text, ReadingWarning, stacklevel=2)

    def as_dict(self) -> dict[str, Any]:
        """Plain values, fit for JSON."""
        counts = {name.replace("{s}", ""): count for name, count in self.counts().items()}
        entries = [
            {
                "place": place,
                "outcome": outcome.name.replace("{s}", ""),
                "used": outcome.is_used,
                "doubtful": bool(outcome.advice),
                "text": text,
                "onset": seconds,
            }
            for place, outcome, text, seconds in self.entries
        ]
        about = {
            "source": str(self.source),
            "summary": self.summary(),
            "total": sum(counts.values()),
        }
        return about | {
            "counts": counts,
            "is_doubtful": bool(self.warnings()),
            "entries": entries,
        }

    def _doubtful(self) -> dict[Outcome, list[Entry]]:
        groups = defaultdict(list)
        for entry in self.entries:
            if entry.outcome.advice:
                groups[entry.outcome].append(entry)
        return groups


def _counted(count: int, name: str) -> str:
    return f"{count} " + name.replace("{s}", "s" * (count != 1))


def _places(entries: Iterable[Entry]) -> str:
    places = list(dict.fromkeys(entry.place for entry in entries))
    unit = f"line{'s' * (len(places) > 1)} " if isinstance(places[0], int) else ""
    return unit + abridge(places)


def _filled(advice: str, entries: list[Entry]) -> Message:
    values = {
        "{places}": _places(entries),
        "{texts}": abridge(
            dict.fromkeys(repr(e.text[:60]) if e.text else "a blank" for e in entries)
        ),
        "{times}": abridge(f"{e.seconds:g} s" for e in entries if e.seconds is not None),
    }
    forms = [advice, Message(advice).with_flags]
    for key, value in values.items():
        forms = [form.replace(key, value) for form in forms]
    return Message(*forms)
