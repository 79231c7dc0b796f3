"""The side of a seizure on the scalp, from its early rhythm.

Each second has one strongest rhythm from 3 to 9 Hz. Its power on the left is set against that on
the right, and the seconds count by how far the rhythm stands out from the rest of the spectrum.
"""

from __future__ import annotations

from typing import NamedTuple

import mne
import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import median_filter
from scipy.spatial.distance import cdist

from .._core import BoolArray, FloatArray, IntArray, is_flat
from .._recordings import (
    Positions,
    choose_montage,
    faulty_spans,
    parse_label,
    positions_of,
    read_samples,
)

_EARLY_SECONDS = 40.0
_FRAME_SECONDS, _RHYTHM_HZ, _HIGHEST_HZ = 2, (3, 9), 13
_FLOOR_BINS, _PEAK_RATIO = 13, 3.0  # a rhythm exceeds the median of 6 Hz around it by this factor
_NOISIEST = 4.0  # a derivation whose floor is more than this times the typical one is scaled down
_ONE_SIDE, _BOTH_SIDES = 0.3, 0.15  # of (left - right) / (left + right)
_CLEAREST_FRAMES, _FAINT_RHYTHM, _CLEAR_RHYTHM = 5, 0.7, 1.5  # the last two in nats
_MOST_LEADING, _LEADING_SHARE = 4, 0.4
_EARS = ("A1", "A2", "M1", "M2")
_NOWHERE = np.full(3, np.nan)
_MIDLINE_METRES, _MIRROR_METRES, _EYES_METRES, _BESIDE_METRES = 0.01, 0.02, 0.02, 0.09


class ScalpOnset(NamedTuple):
    """`channels` are the recording's own, and `rhythm` has each one's place and strength."""

    side: str
    channels: tuple[str, ...]
    rhythm: pd.DataFrame

    def on_one_side(self) -> tuple[str, ...]:
        return self.channels if self.side in ("left", "right") else ()


class ScalpLocator:
    """Compares the derivations that have a mirror image, so that no layout favours a side."""

    def __init__(self, info: mne.Info):
        self._sfreq = info["sfreq"]
        self.montage = choose_montage(info, prefers_scalp=True)
        positions = positions_of(info)
        ends = [_ends(name, positions) for name in self.montage.names]
        # Blinks and eye movements are as slow as a seizure's rhythm.
        poles = [positions.get(name, _NOWHERE) for name in ("FP1", "FP2")]
        is_near_eyes = np.array([(cdist(each, poles) < _EYES_METRES).any() for each in ends])
        middles = np.array([each.mean(axis=0) for each in ends])
        is_lateral = ~is_near_eyes & (np.outer([-1, 1], middles[:, 0]) > _MIDLINE_METRES)
        self._mirrored = _mirror_pairs(middles, *is_lateral)
        self._n_pairs = is_lateral.sum(axis=1).max()
        pairs = np.array([self.montage.plus, self.montage.minus])
        self._referential = np.unique(pairs[:, pairs.min(axis=0) >= 0])
        ends = [_ends(str(parse_label(name)), positions) for name in self.montage.sources]
        self._places = np.array(
            [own[0] if k in self._referential else own.mean(axis=0) for k, own in enumerate(ends)]
        )

    def early_samples(self, start: float, stop: float) -> range:
        """Those of a seizure that decide its side."""
        ends = np.array([max(0, start), min(stop, start + _EARLY_SECONDS)]) * self._sfreq
        return range(*ends.round().astype(int))

    def read(self, raw: mne.io.BaseRaw, start: float, stop: float) -> ScalpOnset:
        early = self.early_samples(start, stop)
        if not early or early.start >= raw.n_times:
            return self.locate(np.empty((len(self.montage.sources), 0)))
        sources = read_samples(raw, self.montage.picks, early.start, early.stop)
        for first, last in (faulty_spans(raw) * self._sfreq - early.start).astype(int):
            sources[:, max(0, first) : max(0, last + 1)] = np.nan
        return self.locate(sources)

    def locate(self, sources: FloatArray) -> ScalpOnset:
        """From the `early_samples` of the montage's sources, in which NaN marks a fault."""
        rhythm = pd.DataFrame(self._places, self.montage.sources, list("xyz")).assign(strength=0.0)
        if not self._mirrored.size or sources.shape[1] < _FRAME_SECONDS * self._sfreq:
            return ScalpOnset("unclear", (), rhythm)
        power, hz = self._spectrograms(sources)
        powers, weights = self._rhythms(power, hz)
        if (prominence := np.sort(weights)[-_CLEAREST_FRAMES:].mean()) < _FAINT_RHYTHM:
            return ScalpOnset("unclear", (), rhythm)
        left, right = powers[self._mirrored].sum(axis=1)
        asymmetry = np.average(_ratio(left - right, left + right), weights=weights)
        rhythm["strength"] = np.average(np.sqrt(powers[-len(sources) :]), axis=1, weights=weights)
        side = "both" if abs(asymmetry) < _BOTH_SIDES and prominence >= _CLEAR_RHYTHM else "unclear"
        strengths = rhythm["strength"]
        # The pairs that are lost may be those over the focus, so the others must agree better.
        n_kept = np.average(power[self._mirrored[0]].any(axis=2).sum(axis=0), weights=weights)
        if abs(asymmetry) * n_kept / self._n_pairs >= _ONE_SIDE:
            side = "left" if asymmetry > 0 else "right"
            strengths = strengths[-np.sign(asymmetry) * rhythm["x"] > _MIDLINE_METRES]
        leading = strengths[strengths > _LEADING_SHARE * strengths.max()].nlargest(_MOST_LEADING)
        return ScalpOnset(side, tuple(leading.index), rhythm)

    def _spectrograms(self, sources: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The power (n_rows, n_frames, n_bins), which is 0 at a fault, and the bins in Hz.

        The rows are the derivations, and then the channels without their common reference.
        """
        length = round(_FRAME_SECONDS * self._sfreq)
        frames = sliding_window_view(sources, length, axis=1)[:, :: length // 2].swapaxes(0, 1)
        is_faulty = ~np.isfinite(frames).all(axis=2) | is_flat(frames)
        is_faulty[:, self._recorded_reference(sources)] = False
        hz = fft.rfftfreq(length, 1 / self._sfreq)
        hz = hz[hz <= _HIGHEST_HZ]
        frames = np.where(is_faulty[..., None], 0, frames)
        own = fft.rfft((frames - frames.mean(axis=2, keepdims=True)) * np.hanning(length))
        own = own[..., : len(hz)]
        derived = self.montage.derive(own)
        is_lost = self.montage.involves(is_faulty)
        # A derivation that is lost on one side must not count on the other.
        is_lost[:, self._mirrored] = is_lost[:, self._mirrored].any(axis=1, keepdims=True)
        if len(self._referential):
            shared = own[:, self._referential]
            own[:, self._referential] -= _median(shared.real) + 1j * _median(shared.imag)
        spectra = np.hstack([derived, own]) * ~np.hstack([is_lost, is_faulty])[..., None]
        return np.abs(spectra.swapaxes(0, 1)) ** 2 * np.maximum(hz, 0.5), hz

    def _recorded_reference(self, sources: FloatArray) -> IntArray:
        """A lone flat channel is the reference, and no fault, if the quietest is beside it."""
        signals = sources[self._referential]
        is_zero = is_flat(signals) & np.isfinite(signals[:, 0])
        if is_zero.sum() != 1:
            return self._referential[:0]
        order = np.nan_to_num(signals, posinf=0, neginf=0).std(axis=1).argsort()
        flat, quietest = self._places[self._referential[order[:2]]]
        is_beside = np.linalg.norm(flat - quietest) < _BESIDE_METRES
        return self._referential[is_zero & is_beside]

    def _rhythms(self, power: FloatArray, hz: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each row's power in each frame's rhythm, and how far that stands out, in nats."""
        power = median_filter(power, (1, 3, 1))
        floor = median_filter(power, (1, 1, _FLOOR_BINS), mode="nearest")
        in_band = (hz > _RHYTHM_HZ[0] - 0.1) & (hz < _RHYTHM_HZ[1] + 0.1)
        power, floor, paired = power[..., in_band], floor[..., in_band], self._mirrored.ravel()
        noise = np.median(floor, axis=2, keepdims=True)
        typical = _median(noise[paired], axis=0)
        gains = np.minimum(1, _ratio(_NOISIEST * typical, noise))
        power = gains * power
        floor = gains * floor
        peaks = np.maximum(power - _PEAK_RATIO * floor, 0)[paired].sum(axis=0)
        strongest = np.arange(len(peaks)), peaks.argmax(axis=1)
        weights = np.log1p(_ratio(peaks[strongest], floor[paired].sum(axis=0)[strongest]))
        return np.maximum(power - floor, 0)[:, *strongest], weights


def _ends(derivation: str, positions: Positions) -> FloatArray:
    """The places of its electrodes. An ear as the reference, or an unknown one, has no say."""
    first, *others = derivation.split("-")
    places = [positions[name] for name in others if name in positions and name not in _EARS]
    return np.array([positions.get(first, _NOWHERE), *places])


def _mirror_pairs(places: FloatArray, is_left: BoolArray, is_right: BoolArray) -> IntArray:
    """Those of these derivations that are mirror images, as a row for each side."""
    distances = np.where(np.outer(is_left, is_right), cdist(places * [-1, 1, 1], places), np.inf)
    nearest = distances.argmin(axis=1)
    rows = np.arange(len(places))
    kept = (distances.argmin(axis=0)[nearest] == rows) & (distances.min(axis=1) < _MIRROR_METRES)
    return np.array([rows, nearest])[:, kept]


def _median(values: FloatArray, axis: int = 1) -> FloatArray:
    """Zeros stand for faults, and are passed over."""
    return np.ma.median(np.ma.masked_equal(values, 0), axis, keepdims=True).filled(0)


def _ratio(above: FloatArray, below: FloatArray) -> FloatArray:
    return above / np.where(below > 0, below, np.inf)
