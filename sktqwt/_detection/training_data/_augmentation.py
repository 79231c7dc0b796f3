"""Features of each training stretch, as it was recorded and in several distorted takes."""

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
    typical,
    with_changes,
)
from . import _distortions
from ._segments import Stretch

N_TAKES = 10
FULL_MONTAGE = 16
_MAX_SPEED_CHANGE = 0.18
_DRIFT_HZ = (0.1, 0.2)
_SIMULATED_SECONDS, _LEAD_SECONDS = (6, 40), 5
_SIMULATED_SHARE = 0.3


class Take(NamedTuple):
    """`features` is (n_frames, n_channels, n_features); `labels` are NaN where in doubt.

    Takes with one `setting` are of one person, montage and simulated amplifier, so one's
    `background` can stand for another's.
    """

    features: AnyArray
    labels: FloatArray
    emphasis: FloatArray
    background: AnyArray
    person: int
    setting: tuple[object, ...]
    is_distorted: bool = True
    is_simulated: bool = False


def make_takes(
    stretch: Stretch, target: Target, seeds: tuple[int, int], *, simulate: bool
) -> list[Take]:
    """`seeds` are those of the whole fit and of this stretch."""
    recorded = _signals(stretch.spectra, max(N_TIMES, stretch.spectra.shape[1]))
    takes = [_take(stretch, recorded, 1.0, target, ())._replace(is_distorted=False)]
    rng = np.random.default_rng(seeds)
    duration = stretch.spectra.shape[1] / RATE
    is_quiet = not covered_fraction(np.zeros(1), duration, stretch.seizures).any()
    for number in range(1, N_TAKES):
        amplifier = seeds[0], stretch.person, number
        takes.append(_distorted(stretch, target, amplifier, rng, is_quiet))
        is_host = simulate and is_quiet and rng.random() < _SIMULATED_SHARE
        if is_host and (host := _host(stretch, recorded, rng)):
            takes.append(_distorted(host, target, amplifier, rng, False, simulate=True))
    return takes


def _distorted(
    stretch: Stretch,
    target: Target,
    amplifier_seed: tuple[int, ...],
    rng: np.random.Generator,
    is_quiet: bool,
    *,
    simulate: bool = False,
) -> Take:
    amplifier = np.random.default_rng(amplifier_seed)
    slowing = float(np.exp(amplifier.uniform(-_MAX_SPEED_CHANGE, _MAX_SPEED_CHANGE)))
    n_times = fft.next_fast_len(max(N_TIMES, round(slowing * stretch.spectra.shape[1])))
    signals, slowing = _signals(stretch.spectra, n_times), n_times / stretch.spectra.shape[1]
    if amplifier.random() < 0.5 and is_quiet and len(signals) <= 2 and stretch.usable.all():
        signals = _distortions.widened(signals, FULL_MONTAGE, rng)
        stretch = stretch._replace(usable=np.ones((len(stretch.usable), FULL_MONTAGE), bool))
    size, shape = _size(signals), signals.shape
    may_swamp = not stretch.is_patient
    signals += size * _distortions.steady_artefacts(shape, amplifier, may_swamp=may_swamp)
    if simulate:
        inside = signals[:, slice(*(stretch.seizures[0] * slowing * RATE).astype(int))]
        inside += _size(signals) * _distortions.seizure(inside.shape, rng)
    signals += size * _distortions.passing_artefacts(shape, rng, may_swamp=is_quiet)
    gains = _distortions.amplifier_gains(_frequencies(shape[1]), amplifier)
    signals = fft.idct(fft.dct(signals) * gains)
    return _take(stretch, signals, slowing, target, amplifier_seed)._replace(is_simulated=simulate)


def _host(stretch: Stretch, signals: FloatArray, rng: np.random.Generator) -> Stretch | None:
    """A piece of background with room for a simulated seizure, if the stretch is long enough."""
    seconds = rng.uniform(*_SIMULATED_SECONDS)
    n_frames = int((seconds + 2 * _LEAD_SECONDS) / HOP_SECONDS)
    if n_frames > len(stretch.usable):
        return None
    first, hop = rng.integers(len(stretch.usable) - n_frames + 1), round(HOP_SECONDS * RATE)
    return stretch._replace(
        spectra=fft.dct(signals[:, first * hop : (first + n_frames + 1) * hop], norm="forward"),
        usable=stretch.usable[first : first + n_frames],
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


def _take(
    stretch: Stretch, signals: FloatArray, slowing: float, target: Target, key: tuple[object, ...]
) -> Take:
    starts = np.arange(0, signals.shape[1] - N_TIMES + 1, round(HOP_SECONDS * RATE))
    onsets, duration = starts / RATE / slowing, FRAME_SECONDS / slowing
    # A frame of slowed EEG lies across two recorded ones.
    place = (onsets + (duration - FRAME_SECONDS) / 2) / HOP_SECONDS
    before, nearest, after = (
        rounded(place).astype(int).clip(0, len(stretch.usable) - 1)
        for rounded in (np.floor, np.round, np.ceil)
    )
    usable = stretch.usable[before] & stretch.usable[after]
    features = with_changes(describe(band_passed(signals, starts, N_TIMES, target), usable))
    outside = covered_fraction(onsets, duration, stretch.seizures) == 0
    inside = mostly_in(onsets, duration, stretch.seizures)
    emphasis = stretch.emphasis[nearest]
    labels = np.where((inside | outside) & usable.any(axis=1) & (emphasis > 0), inside, np.nan)
    background = typical(np.where(outside[:, None, None], features[..., :N_OWN], np.nan))
    return Take(
        features.astype(np.float16),
        labels,
        emphasis,
        background.astype(np.float16),
        stretch.person,
        (stretch.person, stretch.channels, len(signals), *key),
    )
