"""The account of a reading: each file, channel, row or mark, and what became of it."""

import warnings
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._core import JsonObject, abridge, quoting, with_options
from ..exceptions import ReadingWarning


def doubt(text: str, **options: Any) -> Warning:
    """A warning about a reading, whose sentence ends with any `options` that settle it."""
    return with_options(ReadingWarning(text), **options)


class Outcome(NamedTuple):
    """What an item is used as, or why it is left out. In `name`, "{s}" is the plural's s.

    `advice` is empty if the outcome is harmless. Otherwise it is a warning that names the cure,
    in which "{places}", "{texts}" and "{times}" stand for those of the items.
    """

    name: str
    is_used: bool = False
    advice: str | Warning = ""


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
    doubts: list[Any] = field(default_factory=list)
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
        counts = self.counts()
        parts = []
        doubtful = [e for e in self.entries if e.outcome.advice and isinstance(e.place, int)]
        for name, count in counts.items():
            lines = [entry for entry in doubtful if entry.outcome.name == name]
            parts.append(_counted(count, name) + (f" ({_places(lines)})" if lines else ""))
        total = _counted(counts.total(), self.noun + "{s}")
        return f"{total}: {', '.join(parts)}" if parts else total

    def warnings(self) -> list[Warning]:
        """One for each doubt about the whole, and one for all the doubtful items."""
        said: dict[str, list[object]] = {str(each): [each] for each in self.doubts}
        groups = defaultdict(list)
        for entry in self.entries:
            if entry.outcome.advice:
                groups[entry.outcome].append(entry)
        if groups:
            text = " Also, ".join(map(_advice, groups.values()))
            said[f"{text} It has {self.summary()}."] = [each.advice for each in groups]
        return [quoting(ReadingWarning(f"In {self.source}, {text}"), *said[text]) for text in said]

    def warn(self) -> None:
        for text in self.warnings():
            warnings.warn(text, stacklevel=2)

    def as_dict(self) -> JsonObject:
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
        return {
            "source": str(self.source),
            "summary": self.summary(),
            "total": sum(counts.values()),
            "counts": counts,
            "is_doubtful": bool(self.warnings()),
            "entries": entries,
        }


def _counted(count: int, name: str) -> str:
    return f"{count} " + name.replace("{s}", "s" * (count != 1))


def _places(entries: list[Entry]) -> str:
    places = list(dict.fromkeys(entry.place for entry in entries))
    unit = f"line{'s' * (len(places) > 1)} " if isinstance(places[0], int) else ""
    return unit + abridge(places)


def _advice(entries: list[Entry]) -> str:
    """That of the outcome which they share, with their places, texts and times."""
    texts = dict.fromkeys(repr(e.text[:60]) if e.text else "a blank" for e in entries)
    times = (f"{e.seconds:g} s" for e in entries if e.seconds is not None)
    advice = str(entries[0].outcome.advice).replace("{places}", _places(entries))
    return advice.replace("{texts}", abridge(texts)).replace("{times}", abridge(times))
