"""The montages in which a person can read a recording."""

from __future__ import annotations

import re
from itertools import pairwise
from statistics import mode
from typing import NamedTuple

import mne

from ._channel_names import numbered, parse_label
from ._montage import LONGITUDINAL_CHAINS, montage_recipes, pairs_along
from ._roles import BRAIN_TYPES, EEG_ROLES, Roles, channel_roles, channel_types, names_with, stem_of
from ._shafts import shaft_pairs

_TRANSVERSE_CHAINS = (
    "F7 FP1 FP2 F8",
    "F7 F3 FZ F4 F8",
    "T7 C3 CZ C4 T8",
    "P7 P3 PZ P4 P8",
    "P7 O1 O2 P8",
)
_CHAIN_OF_PAIR = {
    "-".join(pair): chain for chain in LONGITUDINAL_CHAINS for pair in pairwise(chain.split())
}
_AT_THE_MIDLINE = re.compile("Z|1-.*2")
_FEWEST_TRACES = 4


class Trace(NamedTuple):
    """One channel less another, of which either may be absent. A `group` is a chain or a shaft."""

    name: str
    plus: str | None
    minus: str | None = None
    group: str = ""
    is_averaged: bool = False  # the mean of the montage's traces of this kind is subtracted
    kind: str = "eeg"


def display_montages(info: mne.Info) -> dict[str, list[Trace]]:
    """Those that its electrodes allow. The bipolar one is first, and the detector's on the scalp.

    Each has all the good contacts, so that none is left unread beside the scalp's electrodes.
    """
    roles = channel_roles(info)
    types = channel_types(info)
    contacts = names_with(roles, "depth")
    shafts = {name: stem_of(name) for name in contacts}
    recorded = [
        Trace(f"{name} (bad)" if roles[name] == "bad" else name, name, group=shafts.get(name, ""))
        for name in names_with(roles, *EEG_ROLES, "bad")
        if types[name] in BRAIN_TYPES
    ]
    scalp = names_with(roles, "scalp", "eeg")
    along = _along_shafts(shafts)
    of_detector = [
        Trace(name, plus, minus, _CHAIN_OF_PAIR.get(name, ""))
        for name, (plus, minus) in montage_recipes(info).items()
        if plus not in contacts
    ]
    bipolar = of_detector + along
    is_longitudinal = any(trace.group for trace in of_detector)
    is_paired = is_longitudinal or any(trace.minus for trace in bipolar)
    transverse = _transverse(roles)
    averaged = _averaged(scalp or contacts, roles, shafts)
    montages = {
        "Longitudinal" if is_longitudinal else "Bipolar": bipolar if is_paired else [],
        "Transverse": transverse and transverse + along,
        "Average": averaged and averaged + (along if scalp else []),
        "As recorded": recorded,
    }
    return {name: traces for name, traces in montages.items() if traces}


def _along_shafts(shafts: dict[str, str]) -> list[Trace]:
    """Neighbouring contacts' differences. One without a neighbour is shown as it was recorded."""
    following = dict(shaft_pairs(list(shafts)))
    groups = list(shafts.values())
    traces = []
    for name in sorted(shafts, key=lambda n: (groups.index(shafts[n]), numbered(n) or ("", 0))):
        if other := following.get(name):
            traces.append(Trace(f"{_contact(name)}-{_contact(other)}", name, other, shafts[name]))
        elif name not in following.values():
            traces.append(Trace(name, name, group=shafts[name]))
    return traces


def _transverse(roles: Roles) -> list[Trace]:
    """A longitudinal recording gives some of these pairs too, but none that joins the two sides."""
    scalp = sorted(names_with(roles, "scalp"))
    traces = [
        Trace(name, *recipe, chain)
        for chain in _TRANSVERSE_CHAINS
        for name, recipe in pairs_along(scalp, [chain]).items()
    ]
    joins_sides = any(_AT_THE_MIDLINE.search(trace.name) for trace in traces)
    return traces if joins_sides and len(traces) >= _FEWEST_TRACES else []


def _averaged(names: list[str], roles: Roles, shafts: dict[str, str]) -> list[Trace]:
    """Those that share the usual reference, in the order of the longitudinal chains."""
    references = {name: parse_label(name).reference for name in names}
    shared = names_with(references, mode(references.values()))
    if len(shared) < max(_FEWEST_TRACES, 2 * len(names) / 3):
        return []
    electrodes = {name: parse_label(name).electrode for name in shared if roles[name] == "scalp"}
    groups: dict[str, str] = {}
    for chain in LONGITUDINAL_CHAINS:
        for electrode in chain.split():
            for name in names_with(electrodes, electrode):
                groups.setdefault(name, chain)
    for name in shared:
        groups.setdefault(name, shafts.get(name, ""))
    return [Trace(f"{electrodes.get(n, n)}-Avg", n, None, groups[n], True) for n in groups]


def _contact(name: str) -> str:
    return "".join(map(str, numbered(name) or name))
