"""Where electrodes lie on the head, and which of them are neighbours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations, product

import mne
import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial.distance import pdist

from .._core import FloatArray
from ._channel_names import parse_label
from ._roles import channel_roles, names_with
from ._shafts import find_cap

# By electrode, in metres: x to the right, y to the nose, z up.
Positions = Mapping[str, FloatArray]
_NEAREST_STANDARD = {"T1": "FT9", "T2": "FT10", "SP1": "FT9", "SP2": "FT10"}
_BIOSEMI = {4: "biosemi128", 5: "biosemi160", 8: "biosemi256"}  # by their banks of 32
_HEAD_RADII = (0.03, 0.2)
# Electrodes that are closer than this see nearly the same EEG, so their difference is noise.
_LEAST_SPACING = 0.025


@cache
def standard_positions() -> Positions:
    """MNE's positions of the 10-05 system."""
    places = dict(_built_in(_standard_name()))
    # The eleventh electrodes lie on the cheek and the neck, one step beyond the ninth and tenth.
    for stem, number in product(("F", "FT", "T", "TP", "P"), (11, 12)):
        nearest, inner = (places[f"{stem}{number - step}"] for step in (2, 4))
        places[f"{stem}{number}"] = 2 * nearest - inner
    return places | {name: places[near] for name, near in _NEAREST_STANDARD.items()}


def head_to_mni(places: FloatArray) -> FloatArray:
    """As for the standard head, whose montage is given in MNI space."""
    montage = mne.channels.make_standard_montage(_standard_name())
    to_head = mne.channels.compute_native_head_t(montage, verbose="error")["trans"]
    return (places - to_head[:3, 3]) @ to_head[:3, :3]


def _standard_name() -> str:
    known = mne.channels.get_builtin_montages()
    return "colin27_1005" if "colin27_1005" in known else "standard_1005"  # renamed in MNE 1.13


@cache
def _built_in(name: str) -> Positions:
    montage = mne.channels.make_standard_montage(name)
    montage.apply_trans(mne.channels.compute_native_head_t(montage, verbose="error"))
    return {name.upper(): place for name, place in montage.get_positions()["ch_pos"].items()}


def positions_of(info: mne.Info) -> Positions:
    """The standard positions and, for EEG channels with other names, the recording's or its cap's.

    A depth contact or a numbered column has no position, even if it is called C3.
    """
    positions = dict(standard_positions())
    (low, high) = _HEAD_RADII
    roles = channel_roles(info)
    scalp = {parse_label(name).electrode for name in names_with(roles, "scalp")}
    unplaced = [parse_label(name).electrode for name in names_with(roles, "eeg", "bad")]
    banks = {name[0] for name in find_cap(unplaced)}
    cap = _built_in(_BIOSEMI[len(banks)]) if "A" in banks and len(banks) in _BIOSEMI else {}
    for channel, role in zip(info["chs"], roles.values(), strict=True):
        electrode = parse_label(channel["ch_name"]).electrode
        place = channel["loc"][:3]
        if role in ("eeg", "depth") and electrode not in scalp:
            positions.pop(electrode, None)
            if role == "eeg" and low < np.linalg.norm(place) < high:
                positions[electrode] = place
            elif role == "eeg" and electrode in cap:
                positions[electrode] = cap[electrode]
    return positions


def neighbour_pairs(
    electrodes: Sequence[str], paired: set[str], positions: Positions
) -> list[tuple[str, str]]:
    """Pairs, front electrode first, for the `electrodes` that are not `paired` already.

    The closest are joined until all are connected, so that no field cancels in every pair. Each
    then gets a second pair, which tells its own faults from its partner's.
    """
    ordered = sorted(electrodes, key=lambda name: (-round(positions[name][1], 2), name))
    every = list(combinations(ordered, 2))
    distances = pdist([positions[name] for name in ordered])
    order = np.lexsort((distances, distances < _LEAST_SPACING))
    candidates = [every[index] for index in order if not paired.issuperset(every[index])]

    connected = DisjointSet(ordered)
    for name in paired:
        connected.merge(name, min(paired))
    pairs = {pair for pair in candidates if connected.merge(*pair)}
    counts = Counter(name for pair in pairs for name in pair)
    for pair in candidates:
        if pair not in pairs and any(counts[name] < 2 for name in set(pair) - paired):
            pairs.add(pair)
            counts.update(pair)
    # Left side, then right, each from front to back.
    return sorted(pairs, key=lambda pair: (positions[pair[0]][0] > 0, *map(ordered.index, pair)))
