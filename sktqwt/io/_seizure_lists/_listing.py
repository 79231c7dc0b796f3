"""What a seizure list says about its recordings, before it is aligned with their signals."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from ..._core import Message, PathLike, abridge, setting
from ..._recordings import DAY, Entry, Event, Outcome
from ._listed_paths import ListedPaths, PathParts
from ._times import Form, Time


class Row(NamedTuple):
    """`text` is the label as written, and `label` what it is taken for.

    `outcome` is set if the row is known to be left out, or to be taken on a guess.
    """

    place: str | int
    text: str
    label: str = ""
    start: Time | None = None
    length: float = 0.0
    outcome: Outcome | None = None
    has_end: bool = False  # rather than a duration, whose unit does not depend on the start's
    channels: tuple[str, ...] = ()


@dataclass
class Listing:
    """One recording's rows. `errors` are those of its damaged rows."""

    rows: list[Row] = field(default_factory=list)
    noun: str = "row"
    duration: float | None = None
    doubts: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    columns: list[Entry] = field(default_factory=list)
    n_other_rows: int = 0  # of the list's other recordings
    began: float | None = None  # the time of day at which, by the list, the recording starts
    patient: str | None = None  # whose diary it is, as a word of their paths
    is_named: bool = False  # the list names the recording's file
    origin: float | None = None  # seconds since 1970, if the file dates all its rows by one moment
    is_from_mne: bool = False  # MNE counts stored signal, from the start of acquisition
    is_by_channel: bool = False  # a seizure has a row for each channel that shows it
    lists_seizures: bool = True  # rather than events of any kind, like a BIDS events.tsv
    is_review: bool = False  # the time outside its rows has not been reviewed

    @classmethod
    def of_marks(cls, events: Iterable[Event], form: Form = Form.STORED) -> "Listing":
        rows = [
            Row(f"{start:g} s", label, label, Time(start, form), stop - start, channels=channels)
            for start, stop, label, channels in events
        ]
        return cls(rows, "mark", lists_seizures=False)

    def count_from(self, origin: float) -> None:
        """Date the rows, whose times are seconds after `origin`."""
        self.origin, (day, since) = origin, divmod(origin, DAY)
        for index, row in enumerate(self.rows):
            if row.start:
                start = Time(since + row.start.value, Form.DATE, (day * DAY, day * DAY))
                self.rows[index] = row._replace(start=start)

    @property
    def is_diary(self) -> bool:
        """Whether dates place all its rows, so that it needs to name no recording."""
        return {row.start.form for row in self.rows if row.start} == {Form.DATE}


class Owner(NamedTuple):
    """A column whose values tell a list's recordings apart, and one of those values."""

    column: str
    example: str


def names_in(path: PathLike) -> list[str]:
    """The words of a path that may be its patient, the likeliest first."""
    folders, stem = PathParts.of(path)
    words = [*reversed(folders), re.split("[_ ]", stem)[0], stem.partition("-")[0], stem]
    return [form for word in words for form in (word, word.removeprefix("sub-"))]


class SeizureList:
    """A file's listings by the recording's name, which is blank if the file gives none."""

    def __init__(self, file: Path, listings: dict[str, Listing], owner: Owner | None = None):
        self.file, self.listings, self.paths = file, listings, ListedPaths(listings)
        self.is_unnamed, self._owner = list(listings) == [""], owner
        self.is_diary = all(listing.is_diary for listing in listings.values())
        self._n_rows = sum(len(listing.rows) for listing in listings.values())

    def names_for(self, record: PathLike) -> list[str]:
        return self._patients_of(record) or self.paths.matching(record)

    def _patients_of(self, record: PathLike) -> list[str]:
        """A patient's diary serves the recordings that have the patient in their path."""
        names = next(filter(None, map(self.paths.exactly, names_in(record))), [])
        return [n for n in names if not self.listings[n].is_named and self.listings[n].is_diary]

    def find(self, record: PathLike | None) -> Listing:
        source, listings = self.file, self.listings
        if self.is_unnamed or (record is None and len(listings) == 1):
            return next(iter(listings.values()))
        if record is None:
            raise ValueError(
                f"{source} lists several recordings; choose a "
                + Message("record", "--record")
                + f" among {abridge(listings)}."
            )
        if not (names := self.names_for(record)):
            raise ValueError(
                f"{source} does not list {record}; it has {abridge(listings)}. " + self._cure()
            )
        if len({self.paths.parts[name].folders for name in names}) > 1:
            raise ValueError(
                f"{source} lists {abridge(names)}, and {record} could be any of them. Give its "
                "path with the folder that tells them apart."
                + (" " + self._cure() if self._owner else "")
            )
        if len({listings[name].began for name in names}) > 1:
            raise ValueError(
                f"{source} gives {abridge(names)} different starts; correct the names."
            )
        found = joined([listings[name] for name in names])
        typos = [name for name in names if self.paths.parts[name].stem != PathParts.of(record).stem]
        if self._patients_of(record):
            found.patient = self.paths.parts[names[0]].stem
        elif typos:
            found.doubts.append(f"{abridge(typos)} is taken to be {record}. If not, correct it.")
        return replace(found, n_other_rows=self._n_rows - len(found.rows))

    def _cure(self) -> str:
        if self._owner is None:
            return (
                "Correct the name there or, if the recording has no seizure, add it without times."
            )
        return (
            "Choose its rows with "
            + setting("rows", "=".join(self._owner))
            + " or the like. If they all belong to it, pass "
            + setting("columns", f"ignore={self._owner.column}")
            + "."
        )


def joined(listings: list[Listing]) -> Listing:
    return replace(
        listings[0],
        rows=[row for each in listings for row in each.rows],
        doubts=[text for each in listings for text in each.doubts],
        errors=[text for each in listings for text in each.errors],
    )
