"""Which channels are scalp EEG, intracranial or no EEG at all, and a user's choice among them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from typing import Any

import mne

from .._core import abridge, as_list, refusal, select_indices
from ..exceptions import SettingError
from ._account import Account, Entry, Outcome, doubt
from ._channel_names import is_electrode, name_parts, numbered, other_signal, stems_of
from ._description import (
    TYPES_ARE_CHECKED,
    describe_as,
    describe_shafts,
    described_shafts,
    is_described,
)
from ._shafts import FULL_MONTAGE, along_shafts, find_cap, find_contacts, find_numbered_inputs

Roles = dict[str, str]  # by channel

# Any other role is "bad", "spare" or one of MNE's types. "eeg" is EEG at an unknown place.
EEG_ROLES = ("scalp", "depth", "eeg")
_DEPTH_TYPES = ("seeg", "ecog", "dbs")
BRAIN_TYPES = ("eeg", "csd", *_DEPTH_TYPES)
# Leaving out ECG is no guess, but leaving out an unknown name is.
_OUTCOMES = {
    "scalp": Outcome("scalp EEG", is_used=True),
    "depth": Outcome("intracranial EEG", is_used=True),
    "eeg": Outcome("EEG", is_used=True),
    "spare": Outcome(
        "spare input{s} or other signal{s}",
        advice=doubt(
            "channels are left out as spare inputs or other signals: {places}. If they are EEG, "
            "choose the channels with",
            picks="",
        ),
    ),
    "bad": Outcome("marked bad"),
    "misc": Outcome("other signal{s}"),
    "stim": Outcome("trigger{s}"),
    **{kind: Outcome(kind.upper()) for kind in ("ecg", "eog", "emg")},
}

_GROUPS = {"eeg": EEG_ROLES, "data": EEG_ROLES, "seeg": ("depth",), "ecog": ("depth",)}


def channel_types(info: mne.Info) -> dict[str, str]:
    return dict(zip(info["ch_names"], info.get_channel_types(), strict=True))


def names_with(kinds: Mapping[str, str], *wanted: str) -> list[str]:
    """The channels whose entry, such as a role or a type, is one of those `wanted`."""
    return [name for name, kind in kinds.items() if kind in wanted]


def channel_roles(info: mne.Info, declared: Iterable[str] = ()) -> Roles:
    """Each channel's role, by its type and, unless the types have been checked, by its name.

    `declared` channels are EEG under any name.
    """
    types = channel_types(info)
    brain = names_with(types, *BRAIN_TYPES)
    depth = set(names_with(types, *_DEPTH_TYPES))
    if is_described(info, TYPES_ARE_CHECKED):
        depth -= _renamed_as_scalp(depth, described_shafts(info))
        roles = scalp_roles([name for name in brain if name not in depth])
        roles |= dict.fromkeys(depth, "depth")
    else:
        roles = _by_name(brain, depth, set(declared))
    return types | roles | dict.fromkeys(info["bads"], "bad")


def scalp_roles(names: list[str]) -> Roles:
    """For channels that are on the scalp: whether their names give their places."""
    in_rows = find_contacts(names)
    stems = {stem_of(name) for name in in_rows if not is_electrode(name)}
    counted = find_numbered_inputs(names) | {name for name in in_rows if stem_of(name) in stems}
    return {n: "scalp" if is_electrode(n) and n not in counted else "eeg" for n in names}


def type_for_role(role: str, own: str) -> str:
    """The channel's own MNE type if that fits its role, and else one that does."""
    if role == "depth":
        return own if own in _DEPTH_TYPES else "seeg"
    if role in EEG_ROLES:
        return "csd" if own == "csd" else "eeg"
    return own if role == "bad" or own not in BRAIN_TYPES else "misc" if role == "spare" else role


def set_roles(raw: mne.io.BaseRaw, roles: Mapping[str, str], types: Mapping[str, str]) -> None:
    """Keep the roles as MNE's channel types and bad channels. `types` replace the Raw's own."""
    own = channel_types(raw.info)
    types = {**own, **types}
    guessed = [name for name in own if roles[name] == "depth" and types[name] not in _DEPTH_TYPES]
    describe_shafts(raw.info, map(stem_of, guessed))
    wanted = {name: type_for_role(roles[name], types[name]) for name in own}
    if retyped := {name: kind for name, kind in wanted.items() if kind != own[name]}:
        raw.set_channel_types(retyped, on_unit_change="ignore", verbose="error")
    raw.info["bads"] = [name for name in own if roles[name] == "bad"]
    # Names like ch0 and ch1 allow no check, so those that the user gives later still count.
    is_unchecked = set(roles.values()) == {"eeg"} and channel_roles(raw.info) == roles
    if not is_unchecked:
        describe_as(raw.info, TYPES_ARE_CHECKED)


def eeg_channels(info: mne.Info) -> list[str]:
    """The good channels that hold EEG."""
    if not (good := names_with(channel_roles(info), *EEG_ROLES)):
        raise refusal(
            f"There is no good EEG channel among {abridge(info['ch_names'])}. Check their types "
            "and info['bads'], or name the EEG on reading with",
            picks="",
        )
    return good


def depth_contacts(info: mne.Info) -> list[str]:
    return names_with(channel_roles(info), "depth")


def channel_account(roles: Mapping[str, str], source: object = "the recording") -> Account:
    entries = [Entry(name, _OUTCOMES.get(role, Outcome(role))) for name, role in roles.items()]
    return Account(source, "channel", entries)


def stem_of(name: str) -> str:
    return (numbered(name) or name_parts(name))[0]


def _renamed_as_scalp(contacts: set[str], shafts: set[str]) -> set[str]:
    """If most of these contacts have been given the names of scalp electrodes: those."""
    renamed = [name for name in contacts if is_electrode(name) and stem_of(name) not in shafts]
    if not shafts or 2 * len(renamed) <= len(contacts):
        return set()
    return set(filter(is_electrode, contacts)) - find_contacts(sorted(contacts))


def _by_name(names: list[str], typed_depth: set[str], declared: set[str]) -> Roles:
    possible = [n for n in names if n in declared or not other_signal(n, may_be_shaft=True)]
    depth = find_contacts(possible) | typed_depth.intersection(possible)
    depth |= along_shafts(typed_depth)
    is_intracranial = len(depth) > sum(is_electrode(name) for name in names if name not in depth)
    counted = find_numbered_inputs(possible)
    lone_contacts = stems_of(names) if is_intracranial else {}
    roles = {}
    for name in names:
        if name in depth:
            roles[name] = "depth"
        elif name not in declared and (
            kind := other_signal(name, may_be_shaft=name in lone_contacts)
        ):
            roles[name] = kind
        else:
            roles[name] = "scalp" if is_electrode(name) and name not in counted else "eeg"
    cap = find_cap(possible)
    unknown = [n for n in names if roles[n] == "eeg" and n not in declared and n not in cap]
    others = ["scalp" if name in cap else role for name, role in roles.items()]
    return roles | _roles_of_unknown_names(unknown, others)


def _roles_of_unknown_names(names: list[str], others: list[str]) -> Roles:
    """Names like ``EXG 1`` or ``ch3`` are the EEG if nothing else is, and else spare inputs."""
    n_scalp = others.count("scalp")
    n_depth = others.count("depth")
    stems = stems_of(names)
    net = names_with(stems, "E")
    # BioSemi's EXG inputs are extra ones beside a cap of numbered electrodes.
    extra = names_with(stems, "EXG") if len(set(stems.values())) > 1 else []
    called_eeg = {name for name in names if re.search("EEG|ECOG", name.upper())}
    has_lone_number = n_scalp and len(stems) < 2 < len(names)
    # A few odd names do not outweigh a whole cap of numbered ones.
    cap = {n for n in names if re.search(r"\d", n) and n not in extra} - called_eeg
    is_cap = len(cap) >= max(FULL_MONTAGE, 4 * (n_scalp + n_depth + len(called_eeg)))
    roles = {}
    for name in names:
        if is_cap and name in cap and n_scalp < FULL_MONTAGE:
            roles[name] = "eeg"
        elif name in net and (len(net) > 2 or n_scalp):
            # A sleep study's eye electrodes are E1 and E2; a geodesic net goes on from there.
            roles[name] = "eeg" if len(net) > 2 else "eog"
        elif n_depth > n_scalp:
            is_input = re.fullmatch(r"|C|CH|BP|EXG|REF|GND|\$.*", stem_of(name))
            roles[name] = "spare" if is_input or not re.search(r"\d", name) else "depth"
        elif called_eeg and name not in called_eeg:
            roles[name] = "spare"
        elif name in called_eeg or (name in stems and not has_lone_number):
            is_spare = n_scalp >= FULL_MONTAGE or n_scalp > len(names) or name in extra
            roles[name] = "spare" if is_spare else "eeg"
        else:
            roles[name] = "spare" if n_scalp > 1 or (n_scalp and len(names) > 1) else "eeg"
    return roles


def resolve_picks(picks: Any, roles: Mapping[str, str], argument: str = "picks") -> list[str]:
    """Names for a mix of names, patterns like ``"LH*"``, roles and indices, in the order given."""
    names = list(roles)
    chosen = []
    for pick in [picks] if isinstance(picks, slice) else as_list(picks):
        if isinstance(pick, str):
            if found := _matches(pick, roles):
                chosen += found
                continue
            if not pick.isdecimal():
                raise SettingError(
                    f"In {argument}, {pick!r} matches no channel. Give names, patterns like 'LH*', "
                    f"'scalp', 'depth' or indices; there are {abridge(names, 30)}."
                )
            pick = int(pick)
        chosen += [names[index] for index in select_indices(argument, pick, len(names), "channels")]
    if not chosen:
        raise SettingError(f"{argument} is empty; name at least one channel, or leave it out.")
    return list(dict.fromkeys(chosen))


def _matches(pick: str, roles: Mapping[str, str]) -> list[str]:
    if pick in roles:
        return [pick]
    word = pick.strip().lower()
    return (
        (list(roles) if word == "all" else names_with(roles, *_GROUPS.get(word, ())))
        or [name for name in roles if fnmatchcase(name.lower(), word)]
        or [name for name in roles if name_parts(name) == name_parts(pick)]
        or names_with(roles, word)
        or (names_with(roles, "eeg") if word == "scalp" else [])  # a numbered cap
    )
