"""The channels that the detector looks at."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import mne
import numpy as np
import pandas as pd

from .._core import AnyArray, IntArray, abridge
from ..exceptions import ReadingWarning
from ._channel_names import Label, has_old_name, name_parts, parse_label
from ._positions import Positions, neighbour_pairs, positions_of
from ._roles import BRAIN_TYPES, channel_roles, channel_types, eeg_channels, names_with

LONGITUDINAL_CHAINS = (
    "FP1 F7 T7 P7 O1",
    "FP1 F3 C3 P3 O1",
    "FZ CZ PZ",
    "FP2 F4 C4 P4 O2",
    "FP2 F8 T8 P8 O2",
)
_MIN_PAIRS = 4
_MIN_ELECTRODES = 4  # fewer give too few pairs, and are better read as they were recorded

# The channel to add and the one to subtract; either may be absent.
_Recipe = tuple[str | None, str | None]
Recipes = dict[str, _Recipe]  # by the derivation's name


class Montage(NamedTuple):
    """Derivation k is ``sources[plus[k]] - sources[minus[k]]``, where -1 stands for zero."""

    names: list[str]
    sources: list[str]
    picks: IntArray
    plus: IntArray
    minus: IntArray

    def derive(self, sources: AnyArray) -> AnyArray:
        """From (..., n_sources, n_times) to (..., n_derivations, n_times)."""
        padded = np.insert(sources, len(self.picks), 0, axis=-2)
        return padded.take(self.plus, axis=-2) - padded.take(self.minus, axis=-2)

    def involves(self, flags: AnyArray) -> AnyArray:
        """Which derivations use a flagged source; `flags` is (n_windows, n_sources)."""
        padded = np.insert(flags, len(self.picks), False, axis=1)
        return padded[:, self.plus] | padded[:, self.minus]

    def sources_of(self, derivations: Iterable[int]) -> list[int]:
        """Indices in the recording of the channels behind these derivations, in their order."""
        used = (source for k in derivations for source in (self.plus[k], self.minus[k]))
        return [int(self.picks[source]) for source in dict.fromkeys(used) if source >= 0]


def choose_montage(
    info: mne.Info,
    required: Sequence[str] | None = None,
    *,
    prefers_scalp: bool = False,
    every_electrode: bool = True,
) -> Montage:
    """Bipolar derivations, which no longer depend on the site's reference.

    They are those of the longitudinal montage and, for `every_electrode`, of `scalp_recipes`.
    Without it, a recording with fewer than four longitudinal pairs is taken as it was recorded.
    Depth contacts follow as they were recorded, unless it `prefers_scalp` and has those pairs.
    The order never depends on that of the file.
    """
    recipes = montage_recipes(info, prefers_scalp, every_electrode, for_model=bool(required))
    names = required or recipes
    if missing := [name for name in names if name not in recipes]:
        raise ValueError(
            f"The recording cannot give {abridge(missing)}, which the detector was fitted on. "
            "Fit on the channels that all recordings share, or use per_channel=True."
        )
    return _build(info, {name: recipes[name] for name in names})


def montage_for(info: mne.Info, names: Sequence[str]) -> tuple[Montage, list[str]]:
    """These channels or derivations, however each side spells them; and those that stay zero."""
    possible = montage_recipes(info, every_electrode=False, for_model=True)
    recipes: Recipes = {}
    for name in names:
        if name in info["ch_names"] and name not in info["bads"]:
            recipes[name] = name, None
        else:
            recipes[name] = possible.get(name) or possible.get(str(parse_label(name)), (None, None))
    return _build(info, recipes), [name for name in names if not any(recipes[name])]


def montage_recipes(
    info: mne.Info,
    prefers_scalp: bool = False,
    every_electrode: bool = True,
    for_model: bool = False,
) -> Recipes:
    """Those of `choose_montage` and, `for_model`, all others that one may have been fitted on."""
    roles = channel_roles(info)
    eeg = sorted(eeg_channels(info))
    # A contact or a numbered input that is called T3 is not the old name of T7.
    literal = [n for n in eeg if roles[n] == "depth" or (roles[n] == "eeg" and has_old_name(n))]
    scalp = [name for name in eeg if name not in literal]
    pairs = pairs_along(scalp)
    recorded = _as_recorded(scalp)
    has_pairs = len(pairs) >= _MIN_PAIRS
    recipes = dict(pairs if has_pairs else recorded)
    if every_electrode:
        recipes = scalp_recipes(scalp, positions_of(info))
    if not (prefers_scalp and has_pairs):
        for name in literal:
            label = "-".join(name_parts(name))
            recipes[name if label in recipes else label] = name, None
    if not for_model:
        return recipes
    good = sorted({*names_with(channel_types(info), *BRAIN_TYPES, "misc")} - {*info["bads"]})
    return _as_recorded(good) | pairs_along(good) | recorded | pairs | recipes


def _build(info: mne.Info, recipes: Recipes) -> Montage:
    sources = pd.Index(sorted({source for pair in recipes.values() for source in pair if source}))
    plus, minus = map(sources.get_indexer, zip(*recipes.values(), strict=True))
    picks = pd.Index(info["ch_names"]).get_indexer(sources)
    return Montage(list(recipes), list(sources), picks, plus, minus)


def scalp_recipes(names: Sequence[str], positions: Positions) -> Recipes:
    """Derivations in which each of these channels' electrodes takes part.

    Electrodes outside the longitudinal chains are paired with their neighbours. A channel that
    cannot be, for want of a position or of others with its reference, stays as it was recorded.
    """
    channels = _by_label(names)
    pairs = pairs_along([name for name in names if parse_label(name).electrode in positions])
    recipes = pairs if len(pairs) >= _MIN_PAIRS else {}
    paired = {electrode for name in recipes for electrode in name.split("-")}
    for reference in sorted({label.reference for label in channels}):
        placed = {
            label.electrode: name
            for label, name in channels.items()
            if label.reference == reference and label.electrode in positions
        }
        if len(placed) >= _MIN_ELECTRODES:
            for first, second in neighbour_pairs(list(placed), paired & set(placed), positions):
                recipes[f"{first}-{second}"] = placed[first], placed[second]
            paired.update(placed)
    used = {source for recipe in recipes.values() for source in recipe}
    for label, name in channels.items():
        # P7-T7 beside T7-P7 adds nothing.
        if name not in used and not paired.issuperset(filter(None, label)):
            recipes[str(label)] = name, None
    return recipes


def left_out(info: mne.Info, montage: Montage, not_read: Mapping[str, str]) -> dict[str, str]:
    """The channels of a recording, and those `not_read` from its file, that are unused, and why."""
    roles = {**not_read, **channel_roles(info)}
    return {
        name: "not in the montage" if role in ("scalp", "eeg") else role
        for name, role in roles.items()
        if name not in montage.sources
    }


def pairs_along(names: Sequence[str], chains: Sequence[str] = LONGITUDINAL_CHAINS) -> Recipes:
    """The pairs of neighbours in these chains of electrodes that the channels give."""
    channels = _by_label(names)
    pairs = (Label(*pair) for chain in chains for pair in pairwise(chain.split()))
    return {str(pair): recipe for pair in pairs if (recipe := _recipe(pair, channels))}


def _as_recorded(names: Sequence[str]) -> Recipes:
    return {str(label): (name, None) for label, name in _by_label(names).items()}


def _by_label(names: Sequence[str]) -> dict[Label, str]:
    """The first of the channels that measure the same, in the order of their labels."""
    firsts = {parse_label(name): name for name in reversed(names)}
    return dict(sorted(firsts.items()))


def _recipe(pair: Label, channels: dict[Label, str]) -> _Recipe | None:
    first, second = pair
    if pair in channels:
        return channels[pair], None
    if inverse := channels.get(Label(second, first)):
        return None, inverse
    for (electrode, reference), name in channels.items():
        if electrode == first and (other := channels.get(Label(second, reference))):
            return name, other
    return None


def shared_names(of_each: Sequence[Sequence[str]]) -> list[str]:
    """The channels that every recording has, in the first one's order."""
    every = dict.fromkeys(name for names in of_each for name in names)
    common = set(every).intersection(*of_each)
    if not common:
        raise ValueError(
            f"The recordings share none of their channels, {abridge(every)}. Give them the same "
            "names, or take one kind of recording at a time."
        )
    if lost := [name for name in every if name not in common]:
        message = f"{abridge(lost)} is left out, because some recordings lack it or mark it bad."
        warnings.warn(message, ReadingWarning, stacklevel=3)
    return [name for name in every if name in common]
