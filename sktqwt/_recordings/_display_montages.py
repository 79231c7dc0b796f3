"""The montages in which a person can read a recording."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

import mne

from ._channel_names import numbered, parse_label
from ._montage import LONGITUDINAL_CHAINS, choose_montage, pairs_along
from ._roles import BRAIN_TYPES, EEG_ROLES, channel_roles
from ._shafts import shaft_pairs

_TRANSVERSE_CHAINS = (
    *("F7 FP1 FP2 F8", "F7 F3 FZ F4 F8", "T7 C3 CZ C4 T8", "P7 P3 PZ P4 P8", "P7 O1 O2 P8"),
)
_AT_THE_MIDLINE = re.compile("Z|1-.*2")
_FEWEST_TRACES = 4


class Trace(NamedTuple):
    """One channel less another, of which either may be absent. A `group` is a chain or a shaft."""

    name: str
    plus: str | None
    minus: str | None = None
    group: str = ""
    is_averaged: bool = False  # the mean of the montage's traces of this kind is subtracted


class DisplayMontage(NamedTuple):
    name: str
    traces: list[Trace]


def display_montages(info: mne.Info) -> list[DisplayMontage]:
    """Those that its electrodes allow. The bipolar one is first, and the detector's on the scalp.

    Each has all the good contacts, so that none is left unread beside the scalp's electrodes.
    """
    roles = channel_roles(info)
    types = dict(zip(info["ch_names"], info.get_channel_types(), strict=True))
    brain = [n for n in roles if roles[n] in (*EEG_ROLES, "bad") and types[n] in BRAIN_TYPES]
    recorded = [
        Trace(f"{name} (bad)" if roles[name] == "bad" else name, name, group=_shaft(name, roles))
        for name in brain
    ]
    scalp = [trace for trace in recorded if roles[trace.plus or ""] in ("scalp", "eeg")]
    bipolar, shafts = _bipolar(info, roles), _along_shafts(roles)
    is_longitudinal = any(trace.group in LONGITUDINAL_CHAINS for trace in bipolar)
    paired = (bipolar or scalp) + shafts if bipolar or any(t.minus for t in shafts) else []
    transverse, averaged = _transverse(roles), _averaged(roles)
    montages = {
        "Longitudinal" if is_longitudinal else "Bipolar": paired,
        "Transverse": transverse and transverse + shafts,
        "Average": averaged and averaged + (shafts if scalp else []),
        "As recorded": recorded,
    }
    return [DisplayMontage(name, traces) for name, traces in montages.items() if traces]


def _bipolar(info: mne.Info, roles: dict[str, str]) -> list[Trace]:
    """The detector's montage of the scalp in reading order; nothing if it is just the channels."""
    montage = choose_montage(info)
    sources = [*(info["ch_names"][index] for index in montage.picks), None]
    scalp = sorted(name for name in roles if roles[name] != "depth")
    chains = {name: chain for chain in LONGITUDINAL_CHAINS for name in pairs_along([chain], scalp)}
    traces = [
        Trace(name, plus, minus, chains.get(name, ""))
        for k, name in enumerate(montage.names)
        for plus, minus in [(sources[montage.plus[k]], sources[montage.minus[k]])]
        if not _shaft(plus, roles)
    ]
    if not any(trace.minus or trace.group in LONGITUDINAL_CHAINS for trace in traces):
        return []
    groups = list(dict.fromkeys(trace.group for trace in traces))
    return sorted(traces, key=lambda trace: groups.index(trace.group))


def _along_shafts(roles: dict[str, str]) -> list[Trace]:
    """Neighbouring contacts' differences. One without a neighbour is shown as it was recorded."""
    contacts = [name for name in roles if roles[name] == "depth"]
    pairs = shaft_pairs(contacts)
    traces = [Trace(f"{_contact(a)}-{_contact(b)}", a, b, _shaft(a, roles)) for a, b in pairs]
    paired = {name for pair in pairs for name in pair}
    traces += [
        Trace(name, name, group=_shaft(name, roles)) for name in contacts if name not in paired
    ]
    groups = [_shaft(name, roles) for name in contacts]
    return sorted(traces, key=lambda t: (groups.index(t.group), numbered(t.plus or "") or ("", 0)))


def _transverse(roles: dict[str, str]) -> list[Trace]:
    """A longitudinal recording gives some of these pairs too, but none that joins the two sides."""
    scalp = sorted(name for name in roles if roles[name] == "scalp")
    traces = [
        Trace(name, *recipe, chain)
        for chain in _TRANSVERSE_CHAINS
        for name, recipe in pairs_along([chain], scalp).items()
    ]
    joins_sides = any(_AT_THE_MIDLINE.search(trace.name) for trace in traces)
    return traces if joins_sides and len(traces) >= _FEWEST_TRACES else []


def _averaged(roles: dict[str, str]) -> list[Trace]:
    """The channels that share the usual reference, in the order of the longitudinal chains."""
    names = [name for name in roles if roles[name] in ("scalp", "eeg")]
    names = names or [name for name in roles if roles[name] == "depth"]
    references = Counter(parse_label(name).reference for name in names)
    reference, count = references.most_common(1)[0]
    if count < max(_FEWEST_TRACES, 2 * len(names) / 3):
        return []
    order = list(dict.fromkeys(" ".join(LONGITUDINAL_CHAINS).split()))
    traces = []
    for name in (name for name in names if parse_label(name).reference == reference):
        electrode = parse_label(name).electrode if roles[name] == "scalp" else name
        chain = next((c for c in LONGITUDINAL_CHAINS if electrode in c.split()), "")
        group = chain if roles[name] == "scalp" else _shaft(name, roles)
        place = order.index(electrode) if group in LONGITUDINAL_CHAINS else len(order)
        traces.append((place, Trace(f"{electrode}-Avg", name, None, group, True)))
    return [trace for _, trace in sorted(traces, key=lambda pair: pair[0])]


def _contact(name: str) -> str:
    return "".join(map(str, numbered(name) or name))


def _shaft(name: str | None, roles: dict[str, str]) -> str:
    return (numbered(name) or (name,))[0] if name and roles[name] == "depth" else ""
