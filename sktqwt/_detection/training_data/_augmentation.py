"""Training examples: the features of each segment as it was recorded, and with distortions."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.random import Generator, default_rng
from scipy import fft

from ..._core import AnyArray, BoolArray, FloatArray
from ..._recordings import covered_fraction, mostly_in
from ..preprocessing import (
    FRAME_SECONDS,
    HOP_SECONDS,
    MIN_FIELD_CHANNELS,
    N_OWN,
    N_TIMES,
    RATE,
    Layout,
    band_passed,
    cosine_frequencies,
    describe,
    median_features,
    with_changes,
)
from ._distortions import (
    GAINS_HZ,
    amplifier_gains,
    clipped,
    filter_gains,
    passing_artefacts,
    steady_artefacts,
)
from ._episodes import artefact, evolving, seizure
from ._segments import FRAME_GRID, IctalTraces, Segment, draw_traces
from ._topographies import other_layout, spread_over_head
from ._waveforms import log_uniform


class Change(NamedTuple):
    """Ranges of a filter's edges in Hz and of the slowing, and what a seizure then counts for.

    A seizure may not survive a strong change. If it counted in full, the network would answer
    "perhaps" to all such EEG.
    """

    low: tuple[float, float] = (1e-3, 1e-3)
    high: tuple[float, float] = (1e3, 1e3)
    slowing: tuple[float, float] = (0.84, 1.2)
    seizure_emphasis: float = 1.0


_AS_RECORDED = Change()
_HIGH_PASSED = Change(low=(1.5, 5.5), high=(20, 80), seizure_emphasis=0.6)
_LOW_PASSED = Change(high=(7, 22), seizure_emphasis=0.6)
_NARROW_SLOW = Change(low=(1, 5), high=(5, 11), seizure_emphasis=0.1)
_NARROW_FAST = Change(low=(5, 14), high=(10, 20), seizure_emphasis=0.1)
_SLOWED = Change(slowing=(1.25, 2.3), seizure_emphasis=0.3)
_CHANGES = (
    *[_AS_RECORDED] * 6,
    *[_HIGH_PASSED] * 2,
    _LOW_PASSED,
    _NARROW_SLOW,
    _NARROW_FAST,
    *[_SLOWED] * 3,
)
N_VERSIONS = 1 + len(_CHANGES)  # of each segment, with the recorded one
_OTHER_LAYOUT_SHARE, _UNNAMED_SHARE, _SPREAD_SHARE = 0.3, 0.08, 0.4
_DRIFT_HZ = (0.1, 0.2)
_QUIET_SECONDS = 64  # of each distorted version; more versions teach more than longer ones
_LEAD_SECONDS = 5
Kind = Literal["recorded", "distorted", "seizure", "evolving", "artefact"]


class _Episode(NamedTuple):
    """A kind's range of lengths, and the shares that have it, real traces and a flat background."""

    simulate: Callable[..., FloatArray]
    seconds: tuple[int, int]
    share: float
    real_share: float
    flattened_share: float


_EPISODES: dict[Kind, _Episode] = {
    "seizure": _Episode(seizure, (6, 40), 0.9, 0.5, 0.15),
    "evolving": _Episode(evolving, (18, 50), 0.7, 0, 0.5),
    "artefact": _Episode(artefact, (8, 44), 0.8, 0.1, 0.15),
}
_CLIPPED_SHARE, _CLIPPING_RANGE = 0.25, (0.7, 6)  # the range is in units of the EEG's amplitude
_OVERLAID_SHARE = 0.15  # of seizures, with an artefact on top


class Example(NamedTuple):
    """One version of a segment. `features` is (n_frames, n_channels, n_features).

    `labels` are NaN for frames that are unusable or only partly in a seizure. Examples with the
    same `setting` share person, montage and simulated amplifier, and so can share a `background`.
    The kinds of `_EPISODES` are simulated, and `focus` is their size in each channel.
    `people` are whose EEG it holds: the segment's person, and any whose seizure was added.
    """

    features: AnyArray
    labels: FloatArray
    emphasis: FloatArray
    background: AnyArray
    people: tuple[int, ...]
    setting: tuple[object, ...]
    change: Change
    kind: Kind
    focus: FloatArray = np.empty(0)


class _Version(NamedTuple):
    """A piece of a segment, before the amplifier's filter. It starts at the sample `first`.

    `episodes` are the spans of its seizures, or of what was simulated, in the segment's seconds.
    """

    signals: FloatArray
    first: int
    slowing: float
    usable: BoolArray
    layout: Layout
    episodes: FloatArray

    def piece(self, n_times: int, rng: Generator) -> "_Version":
        first = int(rng.integers(max(0, self.signals.shape[1] - n_times) + 1))
        signals = self.signals[:, first : first + n_times]
        return self._replace(signals=signals, first=self.first + first)


def make_examples(
    segment: Segment,
    seeds: tuple[int, int],
    *,
    simulate: bool,
    traces: Sequence[IctalTraces] = (),
) -> list[Example]:
    """`seeds` are those of the whole fit and of this segment."""
    examples = [_example(segment, _slowed(segment, 1.0), "recorded")]
    rng = default_rng(seeds)
    for number, change in enumerate(_CHANGES):
        amplifier = seeds[0], segment.person, number
        examples += _distorted(segment, change, amplifier, rng, simulate, traces)
    return examples


def _distorted(
    segment: Segment,
    change: Change,
    amplifier_seed: tuple[int, ...],
    rng: Generator,
    simulate: bool,
    traces: Sequence[IctalTraces],
) -> Iterator[Example]:
    """All segments of a person get the same amplifier from its seed, but other artefacts."""
    wiring, interference, response = default_rng(amplifier_seed).spawn(3)
    is_quiet = not covered_fraction(np.zeros(1), segment.n_times / RATE, segment.seizures).any()
    version = _slowed(segment, log_uniform(wiring, *change.slowing))
    is_unnamed = wiring.random() < _UNNAMED_SHARE
    version = _rewired(version, wiring, rng, may_spread=is_quiet)
    if simulate and is_quiet:
        version = version.piece(round(_QUIET_SECONDS * RATE), rng)
    size = _size(version.signals)
    where = version.layout, version.signals.shape[1]
    noises = [
        *steady_artefacts(*where, interference, may_mask_seizure=not segment.is_patient),
        *passing_artefacts(*where, rng, may_mask_seizure=is_quiet),
    ]
    has_field = len(version.signals) >= MIN_FIELD_CHANNELS
    if has_field and not is_quiet and rng.random() < _OVERLAID_SHARE:
        noises.append(artefact(*where, rng).clip(-15, 15) / 2)
    version = version._replace(signals=version.signals + size * sum(noises))
    gains = amplifier_gains(response)
    if change.high != _AS_RECORDED.high:
        low = log_uniform(response, *change.low)
        high = log_uniform(response, *change.high)
        gains *= filter_gains(low, max(high, 1.5 * low), response)
    limit = size * log_uniform(response, *_CLIPPING_RANGE)
    is_clipped = response.random() < _CLIPPED_SHARE

    def example_of(version: _Version, kind: Kind) -> Example:
        signals = version.signals
        if is_clipped:
            signals = clipped(signals, version.layout, limit, rng)
        hz = cosine_frequencies(signals.shape[1], RATE)
        signals = fft.idct(fft.dct(signals) * np.interp(hz, GAINS_HZ, gains))
        layout = Layout.unknown(len(signals)) if is_unnamed else version.layout
        amplified = version._replace(signals=signals, layout=layout)
        return _example(segment, amplified, kind, change, amplifier_seed)

    yield (plain := example_of(version, "distorted"))
    for kind, episode in _EPISODES.items() if simulate and is_quiet else ():
        if rng.random() >= episode.share or (kind != "seizure" and not has_field):
            continue
        real = draw_traces(traces, rng) if traces and rng.random() < episode.real_share else None
        if made := _episode(version, episode, real, rng):
            piece, focus = made
            people = (segment.person, real.person) if real else plain.people
            example = example_of(piece, kind)
            yield example._replace(background=plain.background, focus=focus, people=people)


def _slowed(segment: Segment, slowing: float) -> _Version:
    """Without drift, which would inflate the amplitude that artefacts are scaled to."""
    n_times = max(N_TIMES, round(slowing * segment.n_times))
    if slowing != 1:
        n_times = fft.next_fast_len(n_times)
    signals = segment.signals(n_times, _DRIFT_HZ)
    slowing = n_times / segment.n_times
    return _Version(signals, 0, slowing, segment.usable, segment.layout, segment.seizures)


def _rewired(version: _Version, wiring: Generator, rng: Generator, *, may_spread: bool) -> _Version:
    signals, _, _, usable, layout, _ = version
    spreads, changes = wiring.random(2) < (_SPREAD_SHARE, _OTHER_LAYOUT_SHARE)
    if spreads and may_spread and len(signals) <= 2 and usable.all():
        signals, layout = spread_over_head(signals, rng)
        usable = np.ones((len(usable), len(signals)), bool)
    is_whole = usable.all(axis=1, keepdims=True)
    if changes and is_whole.mean() > 0.5 and (other := other_layout(layout, wiring)):
        mixing, layout = other
        signals = mixing @ signals
        usable = is_whole.repeat(len(signals), axis=1)
    return version._replace(signals=signals, usable=usable, layout=layout)


def _episode(
    version: _Version, episode: _Episode, real: IctalTraces | None, rng: Generator
) -> tuple[_Version, FloatArray] | None:
    """A piece with an episode added, and its focus."""
    lead = round(_LEAD_SECONDS * RATE)
    n_times = round(log_uniform(rng, *episode.seconds) * RATE)
    if real:
        n_times = min(n_times + lead, real.signals.shape[1])
    piece = version.piece(fft.prev_fast_len(n_times + 2 * lead), rng)
    if (n_times := piece.signals.shape[1] - 2 * lead) < episode.seconds[0] * RATE:
        return None
    sources = [real.signals[:, -n_times:]] if real else []
    added = episode.simulate(piece.layout, n_times, rng, *sources)
    kept = rng.uniform(0.25, 0.8) if rng.random() < episode.flattened_share else 1
    gains = np.interp(
        np.arange(-lead, n_times + lead), (-RATE, 0, n_times, n_times + RATE), (1, kept, kept, 1)
    )
    signals = gains * piece.signals + _size(piece.signals) * np.pad(added, ((0, 0), (lead, lead)))
    span = (piece.first + lead + np.array([[0, n_times]])) / RATE / piece.slowing
    focus = added.std(axis=1)
    return piece._replace(signals=signals, episodes=span), focus / (focus.max() or 1)


def _size(signals: FloatArray) -> float:
    return 1.5 * np.median(np.abs(signals[:, ::7]))


def _example(
    segment: Segment,
    version: _Version,
    kind: Kind,
    change: Change = _AS_RECORDED,
    amplifier: object = None,
) -> Example:
    starts = FRAME_GRID.starts(version.signals.shape[1])
    onsets = (version.first + starts) / RATE / version.slowing
    duration = FRAME_SECONDS / version.slowing
    # A frame of slowed EEG lies across two recorded ones.
    place = (onsets + (duration - FRAME_SECONDS) / 2) / HOP_SECONDS
    before, nearest, after = (
        rounded(place).astype(int).clip(0, len(version.usable) - 1)
        for rounded in (np.floor, np.round, np.ceil)
    )
    usable = version.usable[before] & version.usable[after]
    frames = band_passed(version.signals, starts, N_TIMES, segment.target)
    features = with_changes(describe(frames, usable, version.layout))
    outside = covered_fraction(onsets, duration, version.episodes) == 0
    inside = mostly_in(onsets, duration, version.episodes)
    emphasis = segment.emphasis[nearest]
    is_known = usable.any(axis=1) & (emphasis > 0)
    labels = np.where(is_known & (inside | outside), inside, np.nan)
    emphasis *= np.where(labels == 1, change.seizure_emphasis, 1)
    if kind == "artefact":
        emphasis = 1.0 * (labels == 1)
        labels = np.where(is_known, 0, np.nan)
    background = median_features(np.where(outside[:, None, None], features[..., :N_OWN], np.nan))
    return Example(
        features.astype(np.float16),
        labels,
        emphasis,
        background.astype(np.float16),
        (segment.person,),
        (segment.person, version.layout.names, amplifier),
        change,
        kind,
    )
