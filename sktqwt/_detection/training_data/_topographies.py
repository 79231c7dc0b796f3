"""Random spatial fields, and a training segment as other electrodes would have recorded it.

A field is a simulated source's gain in each derivation, at most 1 in size.
"""

import numpy as np
from numpy.random import Generator

from ..._core import FloatArray
from ..._recordings import scalp_recipes, standard_positions
from ..preprocessing import VISUAL_CORTEX, Layout, bump, eye_fields

_FULL_MONTAGE = "FP1 F7 T7 P7 O1 F3 C3 P3 FZ CZ PZ FP2 F4 C4 P4 O2 F8 T8 P8"
_N_SOURCES = 16
_LEAST_ELECTRODES = 8  # with fewer, a subset is hardly another layout


def spread_over_head(signals: FloatArray, rng: Generator) -> tuple[FloatArray, Layout]:
    """A full montage whose sources are a few channels at shifted times.

    Without it, sleep recorded on one channel would teach that one channel means no seizure.
    """
    positions = standard_positions()
    layout = Layout.of(list(scalp_recipes(_FULL_MONTAGE.split(), positions)), positions)
    picks = rng.integers(len(signals), size=_N_SOURCES)
    sources = [np.roll(signals[pick], rng.integers(signals.shape[1])) for pick in picks]
    mixing = smooth_field(layout, _N_SOURCES, rng) * rng.lognormal(0, 0.6, _N_SOURCES)
    mixing += 0.05 * layout.incidence @ rng.normal(size=(len(layout.electrodes), _N_SOURCES))
    return mixing @ sources, layout


def other_layout(layout: Layout, rng: Generator) -> tuple[FloatArray, Layout] | None:
    """Some of its electrodes, paired anew or against one reference, and the map to them."""
    is_placed = ~np.isnan(layout.places[:, 0])
    if is_placed.sum() < _LEAST_ELECTRODES:
        return None
    positions = dict(zip(layout.electrodes, layout.places, strict=True))
    placed = rng.permutation(np.array(layout.electrodes)[is_placed]).tolist()
    reference, *kept = placed[: rng.integers(5, min(len(placed), 16) + 1)]
    is_paired = rng.random() < 0.75
    names = (
        list(scalp_recipes(kept, positions)) if is_paired else [f"{n}-{reference}" for n in kept]
    )
    new = Layout.of(names, positions)
    rows = list(map(layout.electrodes.index, new.electrodes))
    return new.incidence @ np.linalg.pinv(layout.incidence)[rows], new


def electrode_field(layout: Layout, rng: Generator) -> FloatArray:
    gains = rng.normal(0, rng.uniform(0, 0.04), len(layout.electrodes))
    gains[rng.integers(len(gains))] = 1
    return _derived(layout, gains)


def focal_field(layout: Layout, n_sources: int, rng: Generator) -> FloatArray:
    """Sources in a group of two or more neighbouring electrodes, one column each."""
    places = _places(layout, rng)
    n_places = len(places)
    distances = np.linalg.norm(places - rng.choice(places), axis=1)
    ranks = np.argsort(np.argsort(distances * rng.lognormal(0, 0.15, n_places)))
    count = rng.choice([2, 3, 3, 3, 4, 4, 5, 7, 10, n_places])
    gains = (ranks < count) * rng.uniform(rng.uniform(0.35, 0.9), 1, n_places)
    if count >= n_places:
        gains = rng.random(n_places)
    mixing = rng.uniform(0, 2) + rng.normal(size=(n_places, n_sources)) * (n_sources > 1)
    mixing /= np.linalg.norm(mixing, axis=1, keepdims=True)
    return _derived(layout, gains[:, None] * mixing)


def widespread_field(layout: Layout, rng: Generator) -> FloatArray:
    """Of one sign at all electrodes."""
    return _derived(layout, rng.random(len(layout.electrodes)))


def smooth_field(layout: Layout, n_sources: int, rng: Generator) -> FloatArray:
    """Broad sources anywhere under the electrodes, one column each."""
    places = _places(layout, rng)
    centres = rng.normal(rng.choice(places, n_sources), 0.02)
    gains = [bump(places, centre, rng.uniform(0.05, 0.13)) for centre in centres]
    return _derived(layout, np.transpose(gains))


def scattered_field(layout: Layout, share: float, rng: Generator) -> FloatArray:
    """Large at about that share of the electrodes, wherever they are."""
    sizes = np.where(rng.random(len(layout.electrodes)) < share, 1, 0.08)
    return _derived(layout, rng.normal(0, sizes))


def ocular_field(layout: Layout, rng: Generator, *, sideways: bool = False) -> FloatArray:
    places = _places(layout, rng) + rng.normal(0, [0.002, 0.006, 0.012])
    gains = eye_fields(places, rng.uniform(0.025, 0.07))[sideways]
    return _derived(layout, gains * rng.lognormal(0, rng.uniform(0, 0.15), len(gains)))


def occipital_field(layout: Layout, rng: Generator) -> FloatArray:
    centre = rng.normal(VISUAL_CORTEX, [0.003, 0.01, 0.012])
    gains = bump(_places(layout, rng), centre, rng.uniform(0.04, 0.1))
    return _derived(layout, gains * rng.lognormal(0, rng.uniform(0, 0.15), len(gains)))


def common_field(layout: Layout, rng: Generator) -> FloatArray:
    """A test signal: alike in every derivation, or what unequal gains leave of it in each."""
    if rng.random() < 0.5:
        return _derived(layout, rng.normal(1, 0.05, len(layout.electrodes)))
    return rng.normal(1, rng.uniform(0, 0.1), (len(layout.names), 1))


def _places(layout: Layout, rng: Generator) -> FloatArray:
    """An electrode with no known position gets a random one."""
    return np.where(
        np.isnan(layout.places), rng.normal(0, 0.06, layout.places.shape), layout.places
    )


def _derived(layout: Layout, gains: FloatArray) -> FloatArray:
    derived = layout.incidence @ gains.reshape(len(gains), -1)
    return derived / (np.linalg.norm(derived, axis=1).max() or 1)
