"""What a seizure list says about one recording, before it is placed in that recording."""

import datetime
from dataclasses import dataclass, field

from ..._recordings import Event

DAY = 86400


@dataclass
class Listing:
    """The events' times count from the recording's start, unless a field below says otherwise."""

    events: list[Event] = field(default_factory=list)
    duration: float | None = None
    doubts: list[str] = field(default_factory=list)
    began: float | None = None  # they count from this time of day, the list's start of recording
    origin: datetime.datetime | None = None  # they count from this moment
    needs_date: bool = False  # and that moment need not be the recording's start
    may_be_time_of_day: bool = False  # they were written as hh:mm:ss
    in_samples: bool = False
    lists_seizures: bool = True  # rather than events of any kind, like a BIDS events.tsv
