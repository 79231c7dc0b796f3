"""Which channels are scalp EEG, intracranial, or no EEG at all."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Mapping

import mne

from .._core import abridge
from ..exceptions import ReadingWarning
from ._channel_names import is_electrode, name_parts, numbered, other_signal
from ._notes import read_note, write_note
from ._shafts import FULL_MONTAGE, find_contacts

# Any other role is "bad", "spare" or one of MNE's types. "eeg" is EEG at an unknown place.
EEG_ROLES = ("scalp", "depth", "eeg")
_DEPTH_TYPES = ("seeg", "ecog", "dbs")
BRAIN_TYPES = ("eeg", "csd", *_DEPTH_TYPES)


def channel_roles(info: mne.Info, declared: Iterable[str] = ()) -> dict[str, str]:
    """Each channel's role, by its type and then its name; `declared` ones are EEG by any name.

    MNE's EDF reader types nearly everything as EEG, so that type alone proves nothing.
    """
    types = dict(zip(info["ch_names"], info.get_channel_types(), strict=True))
    settled, declared = read_note(info, "roles") or {}, set(declared)
    # A channel that was typed as no EEG on reading, and is EEG now, was retyped on purpose.
    declared |= {name for name, role in settled.items() if role not in EEG_ROLES}
    brain = [name for name in types if types[name] in BRAIN_TYPES]
    roles = _by_name(brain, {name for name in brain if types[name] in _DEPTH_TYPES}, declared)
    for name in brain:
        if settled.get(name) in EEG_ROLES and types[name] not in _DEPTH_TYPES:
            roles[name] = settled[name]
    return types | roles | dict.fromkeys(info["bads"], "bad")


def settle_roles(raw: mne.io.BaseRaw, roles: Mapping[str, str], types: Mapping[str, str]) -> None:
    """Give the channels these types where their roles allow; then no name overrules a role."""
    retyped = {}
    for name, own in zip(raw.ch_names, raw.get_channel_types(), strict=True):
        role, kind = roles[name], types.get(name, own)
        if role != "bad" and (role in EEG_ROLES) != (kind in BRAIN_TYPES):
            kind = "eeg" if role in EEG_ROLES else "misc" if role == "spare" else role
        if kind != own:
            retyped[name] = kind
    if retyped:
        raw.set_channel_types(retyped, on_unit_change="ignore", verbose="error")
    raw.info["bads"] = [name for name in raw.ch_names if roles[name] == "bad"]
    write_note(raw.info, "roles", {name: role for name, role in roles.items() if role != "bad"})


def eeg_channels(info: mne.Info) -> list[str]:
    """The good channels that hold EEG."""
    if not (good := [name for name, role in channel_roles(info).items() if role in EEG_ROLES]):
        raise ValueError(
            f"There is no good EEG channel among {abridge(info['ch_names'])}. Check their types "
            "and info['bads'], or name the EEG with picks= when reading the file."
        )
    return good


def depth_contacts(info: mne.Info) -> list[str]:
    return [name for name, role in channel_roles(info).items() if role == "depth"]


def warn_about_spares(roles: Mapping[str, str], source: object = "The recording") -> None:
    """Leaving out ECG is no guess, but leaving out an unknown name is."""
    if spare := [name for name, role in roles.items() if role == "spare"]:
        warnings.warn(
            f"{source} has channels that are left out as spare inputs or other signals: "
            f"{abridge(spare)}. If they are EEG, choose the channels with picks= on reading.",
            ReadingWarning,
            stacklevel=3,
        )


def _by_name(names: list[str], typed_depth: set[str], declared: set[str]) -> dict[str, str]:
    possible = [n for n in names if n in declared or not other_signal(n, may_be_shaft=True)]
    depth = find_contacts(possible) | typed_depth.intersection(possible)
    is_intracranial = len(depth) > sum(is_electrode(name) for name in names if name not in depth)
    # No electrode has the number 0, so c0, c1 and c2 only count columns.
    counted_stems = {
        stem for stem, number in filter(None, map(numbered, names)) if stem and not number
    }
    strays = {name for name in names if is_intracranial and numbered(name)}
    roles = {}
    for name in names:
        if name in depth:
            roles[name] = "depth"
        elif name not in declared and (kind := other_signal(name, may_be_shaft=name in strays)):
            roles[name] = kind
        else:
            is_counted = (numbered(name) or ("",))[0] in counted_stems
            roles[name] = "scalp" if is_electrode(name) and not is_counted else "eeg"
    unplaced = [name for name in names if roles[name] == "eeg" and name not in declared]
    return roles | _unplaced_roles(unplaced, list(roles.values()))


def _unplaced_roles(names: list[str], others: list[str]) -> dict[str, str]:
    """Names like ``EXG 1`` or ``ch3`` are the EEG if nothing else is, and else spare inputs."""
    n_scalp, n_depth = others.count("scalp"), others.count("depth")
    numbers = {name: parts for name in names if (parts := numbered(name))}
    net = {name for name, (stem, _) in numbers.items() if stem == "E"}
    called_eeg = {name for name in names if re.search("EEG|ECOG", name.upper())}
    roles = {}
    for name in names:
        if name in net and (len(net) > 2 or n_scalp):
            # A sleep study's eye electrodes are E1 and E2; a geodesic net goes on from there.
            roles[name] = "eeg" if len(net) > 2 else "eog"
        elif n_depth > n_scalp:
            stem = numbers.get(name, (name_parts(name)[0],))[0]
            is_input = re.fullmatch(r"|C|CH|BP|EXG|REF|GND|\$.*", stem) or not re.search(
                r"\d", name
            )
            roles[name] = "spare" if is_input else "depth"
        elif called_eeg and name not in called_eeg:
            roles[name] = "spare"
        elif name in called_eeg or (
            name in numbers and not (n_scalp and len(numbers) < 2 < len(names))
        ):
            is_spare = n_scalp >= FULL_MONTAGE or n_scalp > len(names) or _is_extra(name, numbers)
            roles[name] = "spare" if is_spare else "eeg"
        else:
            roles[name] = "spare" if n_scalp > 1 or (n_scalp and len(names) > 1) else "eeg"
    return roles


def _is_extra(name: str, numbers: Mapping[str, tuple[str, int]]) -> bool:
    """BioSemi's EXG inputs, beside a cap of numbered electrodes."""
    return numbers.get(name, ("",))[0] == "EXG" and any(s != "EXG" for s, _ in numbers.values())
