"""A training segment as other sets of electrodes would have recorded it."""

import numpy as np
from numpy.random import Generator

from ..._core import FloatArray
from ..._recordings import scalp_recipes, standard_positions
from ..preprocessing import Layout
from . import _topographies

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
    mixing = _topographies.smooth(layout, _N_SOURCES, rng) * rng.lognormal(0, 0.6, _N_SOURCES)
    mixing += 0.05 * layout.incidence @ rng.normal(size=(len(layout.electrodes), _N_SOURCES))
    return mixing @ np.array(sources), layout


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
    potentials = np.linalg.pinv(layout.incidence)[
        list(map(layout.electrodes.index, new.electrodes))
    ]
    return new.incidence @ potentials, new
