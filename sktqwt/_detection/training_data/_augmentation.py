"""Training examples: the features of each segment as it was recorded, and with distortions."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from ..._core import AnyArray, FloatArray
from ..._recordings import covered_fraction, mostly_in
from ..preprocessing import (
    FRAME_SECONDS,
    HOP_SECONDS,
    N_OWN,
    N_TIMES,
    RATE,
    Target,
    band_passed,
    describe,
    median_features,
    with_changes,
)
from . import _distortions
from ._segments import Segment

N_VERSIONS = 10  # of each segment: the recorded one, and nine with distortions
FULL_MONTAGE = 16
_MAX_SPEED_CHANGE = 0.18
_DRIFT_HZ = (0.1, 0.2)
_SIMULATED_SECONDS, _LEAD_SECONDS = (6, 40), 5
_SIMULATED_SHARE = 0.3


class Example(NamedTuple):
    """One version of a segment. `features` is (n_frames, n_channels, n_features).

    `labels` are NaN for frames that are unusable or only partly in a seizure. Examples with the
    same `setting` share person, montage and simulated amplifier, and so can share a `background`.
    """

    features: AnyArray
    labels: FloatArray
    emphasis: FloatArray
    background: AnyArray
    person: int
    setting: tuple[object, ...]
    is_distorted: bool = True
    is_simulated: bool = False


def make_examples(
    segment: Segment, target: Target, seeds: tuple[int, int], *, simulate: bool
) -> list[Example]:
    """`seeds` are those of the whole fit and of this segment."""
    recorded = _signals(segment.spectra, max(N_TIMES, segment.spectra.shape[1]))
    examples = [_example(segment, recorded, 1.0, target, ())._replace(is_distorted=False)]
    rng = np.random.default_rng(seeds)
    duration = segment.spectra.shape[1] / RATE
    is_quiet = not covered_fraction(np.zeros(1), duration, segment.seizures).any()
    for number in range(1, N_VERSIONS):
        amplifier = seeds[0], segment.person, number
        examples.append(_distorted(segment, target, amplifier, rng, is_quiet))
        gets_seizure = simulate and is_quiet and rng.random() < _SIMULATED_SHARE
        if gets_seizure and (piece := _background_piece(segment, recorded, rng)):
            examples.append(_distorted(piece, target, amplifier, rng, False, simulate=True))
    return examples


def _distorted(
    segment: Segment,
    target: Target,
    amplifier_seed: tuple[int, ...],
    rng: np.random.Generator,
    is_quiet: bool,
    *,
    simulate: bool = False,
) -> Example:
    amplifier = np.random.default_rng(amplifier_seed)
    slowing = float(np.exp(amplifier.uniform(-_MAX_SPEED_CHANGE, _MAX_SPEED_CHANGE)))
    n_times = fft.next_fast_len(max(N_TIMES, round(slowing * segment.spectra.shape[1])))
    signals, slowing = _signals(segment.spectra, n_times), n_times / segment.spectra.shape[1]
    if amplifier.random() < 0.5 and is_quiet and len(signals) <= 2 and segment.usable.all():
        signals = _distortions.mix_montage(signals, FULL_MONTAGE, rng)
        segment = segment._replace(usable=np.ones((len(segment.usable), FULL_MONTAGE), bool))
    size, shape = _size(signals), signals.shape
    may_mask = not segment.is_patient
    signals += size * _distortions.steady_artefacts(shape, amplifier, may_mask_seizure=may_mask)
    if simulate:
        inside = signals[:, slice(*(segment.seizures[0] * slowing * RATE).astype(int))]
        inside += _size(signals) * _distortions.seizure(inside.shape, rng)
    signals += size * _distortions.passing_artefacts(shape, rng, may_mask_seizure=is_quiet)
    gains = _distortions.amplifier_gains(_frequencies(shape[1]), amplifier)
    signals = fft.idct(fft.dct(signals) * gains)
    example = _example(segment, signals, slowing, target, amplifier_seed)
    return example._replace(is_simulated=simulate)


def _background_piece(
    segment: Segment, signals: FloatArray, rng: np.random.Generator
) -> Segment | None:
    """A piece of background with room for a simulated seizure, if the segment is long enough."""
    seconds = rng.uniform(*_SIMULATED_SECONDS)
    n_frames = int((seconds + 2 * _LEAD_SECONDS) / HOP_SECONDS)
    if n_frames > len(segment.usable):
        return None
    first, hop = rng.integers(len(segment.usable) - n_frames + 1), round(HOP_SECONDS * RATE)
    return segment._replace(
        spectra=fft.dct(signals[:, first * hop : (first + n_frames + 1) * hop], norm="forward"),
        usable=segment.usable[first : first + n_frames],
        emphasis=np.ones(n_frames),
        seizures=np.array([[_LEAD_SECONDS, _LEAD_SECONDS + seconds]]),
    )


def _size(signals: FloatArray) -> float:
    return 1.5 * float(np.median(np.abs(signals[:, ::7])))


def _frequencies(n_times: int) -> FloatArray:
    return np.arange(n_times) * RATE / (2 * n_times)


def _signals(spectra: FloatArray, n_times: int) -> FloatArray:
    """Without drift, which would inflate the amplitude that artefacts are scaled to."""
    gains = np.interp(_frequencies(spectra.shape[1]), _DRIFT_HZ, (0, 1))
    return fft.idct(spectra * gains, n=n_times, norm="forward")


def _example(
    segment: Segment, signals: FloatArray, slowing: float, target: Target, key: tuple[object, ...]
) -> Example:
    starts = np.arange(0, signals.shape[1] - N_TIMES + 1, round(HOP_SECONDS * RATE))
    onsets, duration = starts / RATE / slowing, FRAME_SECONDS / slowing
    # A frame of slowed EEG lies across two recorded ones.
    place = (onsets + (duration - FRAME_SECONDS) / 2) / HOP_SECONDS
    before, nearest, after = (
        rounded(place).astype(int).clip(0, len(segment.usable) - 1)
        for rounded in (np.floor, np.round, np.ceil)
    )
    usable = segment.usable[before] & segment.usable[after]
    features = with_changes(describe(band_passed(signals, starts, N_TIMES, target), usable))
    outside = covered_fraction(onsets, duration, segment.seizures) == 0
    inside = mostly_in(onsets, duration, segment.seizures)
    emphasis = segment.emphasis[nearest]
    labels = np.where((inside | outside) & usable.any(axis=1) & (emphasis > 0), inside, np.nan)
    background = median_features(np.where(outside[:, None, None], features[..., :N_OWN], np.nan))
    return Example(
        features.astype(np.float16),
        labels,
        emphasis,
        background.astype(np.float16),
        segment.person,
        (segment.person, segment.channels, len(signals), *key),
    )
