"""Random spatial fields: a simulated source's gain in each derivation, at most 1 in size."""

import numpy as np
from numpy.random import Generator

from ..._core import FloatArray
from ..preprocessing import VISUAL_CORTEX, Layout, bump, eye_fields


def one_electrode(layout: Layout, rng: Generator) -> FloatArray:
    n_electrodes = len(layout.electrodes)
    gains = rng.uniform(0, 0.04) * rng.normal(size=n_electrodes)
    gains[rng.integers(n_electrodes)] = 1
    return _derived(layout, gains)


def focal(layout: Layout, n_sources: int, rng: Generator) -> FloatArray:
    """Sources in a group of two or more neighbouring electrodes, one column each."""
    places = _places(layout, rng)
    distances = np.linalg.norm(places - rng.choice(places), axis=1)
    ranks = np.argsort(np.argsort(distances * rng.lognormal(0, 0.15, len(places))))
    count = rng.choice([2, 3, 3, 3, 4, 4, 5, 7, 10, len(places)])
    gains = np.where(ranks < count, rng.uniform(rng.uniform(0.35, 0.9), 1, len(places)), 0)
    if count >= len(places):
        gains = rng.random(len(places))
    mixing = rng.uniform(0, 2) + rng.normal(size=(len(places), n_sources)) * (n_sources > 1)
    mixing /= np.linalg.norm(mixing, axis=1, keepdims=True)
    return _derived(layout, gains[:, None] * mixing)


def widespread(layout: Layout, rng: Generator) -> FloatArray:
    """Of one sign at all electrodes."""
    return _derived(layout, rng.random(len(layout.electrodes)))


def smooth(layout: Layout, n_sources: int, rng: Generator) -> FloatArray:
    """Broad sources anywhere under the electrodes, one column each."""
    places = _places(layout, rng)
    centres = rng.choice(places, n_sources) + rng.normal(0, 0.02, (n_sources, 3))
    gains = [bump(places, centre, rng.uniform(0.05, 0.13)) for centre in centres]
    return _derived(layout, np.transpose(gains))


def scattered(layout: Layout, share: float, rng: Generator) -> FloatArray:
    """Large at about that share of the electrodes, wherever they are."""
    n_electrodes = len(layout.electrodes)
    gains = np.where(rng.random(n_electrodes) < share, 1, 0.08) * rng.normal(size=n_electrodes)
    return _derived(layout, gains)


def eyes(layout: Layout, rng: Generator, *, sideways: bool = False) -> FloatArray:
    places = _places(layout, rng) + rng.normal(0, [0.002, 0.006, 0.012])
    gains = eye_fields(places, rng.uniform(0.025, 0.07))[sideways]
    return _derived(layout, gains * rng.lognormal(0, rng.uniform(0, 0.15), len(gains)))


def occipital(layout: Layout, rng: Generator) -> FloatArray:
    centre = VISUAL_CORTEX + rng.normal(0, [0.003, 0.01, 0.012])
    gains = bump(_places(layout, rng), centre, rng.uniform(0.04, 0.1))
    return _derived(layout, gains * rng.lognormal(0, rng.uniform(0, 0.15), len(gains)))


def common(layout: Layout, rng: Generator) -> FloatArray:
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
