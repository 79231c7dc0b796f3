"""What a seizure list says about its recordings, before it is aligned with their signals."""

import datetime
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..._core import Message, PathLike, abridge
from ..._recordings import Event
from ._listed_paths import ListedPaths, PathParts


@dataclass
class Listing:
    """One recording's events. Their times count from its start, unless a field says otherwise."""

    events: list[Event] = field(default_factory=list)
    duration: float | None = None
    warnings: list[str] = field(default_factory=list)
    began: float | None = None  # the time of day at which, by the list, the recording starts
    origin: datetime.datetime | None = None  # the moment from which the times count
    needs_date: bool = False  # the origin is not the recording's start, which must be known
    may_be_time_of_day: bool = False  # the times were written as hh:mm:ss
    in_samples: bool = False
    lists_seizures: bool = True  # rather than events of any kind, like a BIDS events.tsv


class SeizureList:
    """A file's listings by the recording's name, which is blank if the file gives none."""

    def __init__(self, file: Path, listings: dict[str, Listing]):
        self.file, self.listings, self.paths = file, listings, ListedPaths(listings)
        self.is_unnamed = list(listings) == [""]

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
        if not (names := self.paths.matching(record)):
            raise ValueError(
                f"{source} does not list {record}; it has {abridge(listings)}. Correct the name "
                "there or, if the recording has no seizure, add it without times."
            )
        if len({self.paths.parts[name].folders for name in names}) > 1:
            raise ValueError(
                f"{source} lists {abridge(names)}, and {record} could be any of them. Give its "
                "path with the folder that tells them apart."
            )
        first, *others = (listings[name] for name in names)
        if any(other.began != first.began for other in others):
            raise ValueError(
                f"{source} gives {abridge(names)} different starts; correct the names."
            )
        said = [text for name in names for text in listings[name].warnings]
        if typos := [n for n in names if self.paths.parts[n].stem != PathParts.of(record).stem]:
            said.append(f"{abridge(typos)} is taken to be {record}. If not, correct the name.")
        return replace(first, events=[e for n in names for e in listings[n].events], warnings=said)
