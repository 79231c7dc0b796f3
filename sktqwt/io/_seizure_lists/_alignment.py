"""Aligning a list's times, by the clock or elapsed, with the samples of a recording."""

import datetime

from ..._core import Message, abridge
from ..._recordings import (
    DAY,
    LABELS_OPTION,
    Event,
    FoundSeizures,
    Meaning,
    OwnLabels,
    find_seizures,
    first_sample_date,
    meaning_of,
    onto_samples,
    seconds_in,
)
from .._common import Recording
from ._listing import Listing

_SLACK = 1.0  # seconds by which clocks and rounded times may differ
_RECORD = Message("its record", "--record")
_GIVE_RECORDING = "Give the recording's path as " + _RECORD + ", or write seconds from its start."


def align_seizures(
    listing: Listing, recording: Recording | None, own: OwnLabels, source: object
) -> FoundSeizures:
    """In seconds of stored signal. Without the recording, the list's times are not checked."""
    events = listing.events
    if listing.in_samples:
        if recording is None:
            raise ValueError(f"{source} counts in samples of an unknown rate. " + _GIVE_RECORDING)
        sfreq = recording.raw.info["sfreq"]
        events = [e._replace(start=e.start / sfreq, stop=e.stop / sfreq) for e in events]
    seizures, warnings = find_seizures(events, own)
    meanings = {event.label: meaning_of(event.label, own) for event in events}
    should_have_some = listing.lists_seizures or all(label.isdecimal() for label in meanings)
    if should_have_some and set(meanings.values()) == {Meaning.UNRELATED}:
        warnings.append(
            f"none of the labels {abridge(map(repr, meanings))} is known to mean a seizure. "
            "Name those that do with " + LABELS_OPTION + "."
        )
    if not seizures:
        return FoundSeizures([], listing.warnings + warnings)
    aligner = _Aligner(listing, recording, source)
    seizures = aligner.within_recording(aligner.in_stored_time(seizures))
    return FoundSeizures(seizures, listing.warnings + aligner.warnings + warnings)


class _Aligner:
    def __init__(self, listing: Listing, recording: Recording | None, source: object):
        self._listing, self._recording, self._source = listing, recording, source
        self._pauses = recording.pauses if recording else []
        self._length = seconds_in(recording.raw) if recording else listing.duration
        self._elapsed = (self._length or 0) + sum(pause.length or 0 for pause in self._pauses)
        self._start = first_sample_date(recording.raw) if recording else None
        self.warnings: list[str] = []

    def in_stored_time(self, seizures: list[Event]) -> list[Event]:
        listing = self._listing
        if listing.origin and self._start:
            shifted = _shifted(seizures, (listing.origin - self._start).total_seconds())
            return onto_samples(shifted, self._pauses) if listing.needs_date else shifted
        if listing.needs_date:
            raise ValueError(
                f"{self._source} gives dates, and the start is unknown. " + _GIVE_RECORDING
            )
        if listing.began is not None:
            return onto_samples(self._by_the_right_start(seizures, listing.began), self._pauses)
        if listing.may_be_time_of_day and (by_clock := self._as_times_of_day(seizures)):
            return onto_samples(by_clock, self._pauses)
        return self._past_pauses(seizures)

    def within_recording(self, seizures: list[Event]) -> list[Event]:
        if early := [event for event in seizures if event.start < 0 and event.stop <= 0]:
            self.warnings.append(
                f"a seizure at {early[0].start:g} s is over before the recording starts."
            )
        seizures = [e._replace(start=max(e.start, 0.0)) for e in seizures if e not in early]
        if self._length is None or not (self._recording or self._listing.lists_seizures):
            return seizures
        if self._recording and (late := [e for e in seizures if e.start >= self._length]):
            raise ValueError(
                f"{self._source} has a seizure that starts after the recording ends: at "
                f"{late[0].start:g} s of {self._length:g} s. Check that they belong together, and "
                "that its times are seconds from the start."
            )
        for event in seizures:
            if event.stop > self._length + _SLACK:
                self.warnings.append(
                    f"a seizure ends at {event.stop:g} s, after the recording does "
                    f"({self._length:g} s). It is cut there, but may be a typing error."
                )
        return [e._replace(stop=max(e.start, min(e.stop, self._length))) for e in seizures]

    def _by_the_right_start(self, seizures: list[Event], began: float) -> list[Event]:
        """The recording's own start, unless only the list's agrees with the recording's length."""
        if self._start is None:
            return seizures
        lead = (began - _since_midnight(self._start) + DAY / 2) % DAY - DAY / 2
        if abs(lead) <= _SLACK:
            return seizures
        by_header = _shifted(seizures, lead, DAY)
        listed = self._listing.duration
        is_consistent = listed is not None and abs(listed - self._elapsed) <= 2 * _SLACK
        trusts_list = is_consistent or (self._fits(seizures) and not self._fits(by_header))
        start = datetime.timedelta(seconds=round(began))
        whose = "list's" if trusts_list else "recording's"
        self.warnings.append(
            f"the recording starts at {start}, but its header says {self._start:%H:%M:%S}. The "
            f"{whose} own start fits better, and is used; correct the other."
        )
        return seizures if trusts_list else by_header

    def _as_times_of_day(self, seizures: list[Event]) -> list[Event] | None:
        by_clock = _shifted(seizures, -_since_midnight(self._start), DAY) if self._start else None
        fits = by_clock is not None and self._fits(by_clock)
        if by_clock != seizures and (not self._recording or (fits and self._fits(seizures))):
            reading = "times of day" if fits else "counted from the start of the recording"
            self.warnings.append(f"its hh:mm:ss are taken as {reading}. " + _GIVE_RECORDING)
        return by_clock if fits else None

    def _past_pauses(self, seizures: list[Event]) -> list[Event]:
        """Seconds are those of stored signal, as in sktqwt's own files, unless they cannot be."""
        if (on_clock := onto_samples(seizures, self._pauses)) == seizures or not self._length:
            return seizures
        last = max(event.stop for event in seizures)
        is_on_clock = self._length + _SLACK < last <= self._elapsed + _SLACK
        counted = (
            "on the clock, pauses included" if is_on_clock else "of stored signal, without pauses"
        )
        self.warnings.append(
            f"a seizure comes after a pause, and its seconds are taken as those {counted}. To be "
            "sure, write its times of day."
        )
        return on_clock if is_on_clock else seizures

    def _fits(self, seizures: list[Event]) -> bool:
        return all(event.start < self._elapsed for event in seizures)


def _since_midnight(moment: datetime.datetime) -> float:
    return moment.timestamp() % DAY


def _shifted(events: list[Event], seconds: float, period: float | None = None) -> list[Event]:
    starts = [(e.start + seconds) % period if period else e.start + seconds for e in events]
    pairs = zip(events, starts, strict=True)
    return [e._replace(start=start, stop=start + (e.stop - e.start)) for e, start in pairs]
