"""Which of a file's channels are read, and as what."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import mne

from ..._core import abridge, as_list, word_set
from ..._recordings import (
    EEG_ROLES,
    Roles,
    channel_roles,
    channel_types,
    name_parts,
    names_with,
    other_signal,
    resolve_picks,
    scalp_roles,
    type_for_role,
)
from ._bids import find_channels_file
from ._cells import read_records
from ._recording import ChannelChoice, Options, warn

_OTHER_TYPES = word_set(
    "misc other audio eyegaze pupil gsr ppg resp temp sysclock ref adc dac pd hlu fiterr bio"
)
_MNE_TYPES = {
    **{name: name for name in ("eeg", "seeg", "ecog", "dbs", "ecg", "emg", "eog")},
    **{"ekg": "ecg", "veog": "eog", "heog": "eog", "trig": "stim"},
    **dict.fromkeys(_OTHER_TYPES, "misc"),
}


def choose_channels(info: mne.Info, file: Path, options: Options) -> ChannelChoice:
    """A picked channel is EEG, whatever its name and type."""
    listed, listed_as_bad = _read_channels_file(info.ch_names, file)
    types = channel_types(info) | listed
    typed = mne.create_info(list(types), 1.0, list(types.values()))
    typed["description"] = info["description"]  # which says whether its types have been checked
    # Converters copy MNE's habit of typing everything as EEG, so ECG is still told by name.
    declared = [name for name in names_with(listed, "eeg") if not other_signal(name)]
    roles = channel_roles(typed, declared)
    if file.name.partition(".")[0].endswith("_ieeg"):
        listed = dict.fromkeys(names_with(roles, "eeg"), "seeg") | listed
    depth = dict.fromkeys(_named("depth", options.depth, roles), "seeg")
    scalp = dict.fromkeys(_named("scalp", options.scalp, roles), "eeg")
    # Of two that overlap, such as scalp="all" and depth="LH*", the narrower choice holds.
    listed |= scalp | depth if len(depth) <= len(scalp) else depth | scalp
    roles |= {
        name: "depth"
        for name in names_with(listed, "seeg")
        if name in depth or roles[name] == "eeg"
    }
    on_scalp = [n for n in roles if listed.get(n) == "eeg" and (n in scalp or n in declared)]
    roles |= scalp_roles(on_scalp)
    bad = dict.fromkeys(info["bads"] + listed_as_bad, "bad")
    if options.picks is None:
        of_bad = {name: type_for_role(roles[name], types[name]) for name in bad}
        return ChannelChoice(roles | bad, list(roles), listed | of_bad)
    kept = resolve_picks(options.picks, roles | bad)
    picked = {name: roles[name] if roles[name] in EEG_ROLES else "eeg" for name in kept}
    listed = {name: kind for name, kind in listed.items() if roles[name] in EEG_ROLES}
    return ChannelChoice(dict.fromkeys(roles, "not picked") | picked, kept, listed)


def _named(argument: str, picks: Any, roles: Roles) -> list[str]:
    """Here "all" is all the EEG, and leaves ECG what it is."""
    if picks is None:
        return []
    return resolve_picks(
        ["eeg" if pick == "all" else pick for pick in as_list(picks)], roles, argument
    )


def _read_channels_file(names: list[str], file: Path) -> tuple[dict[str, str], list[str]]:
    """The MNE types and the bad channels in its BIDS ``channels.tsv``, under its own names."""
    if (table := find_channels_file(file)) is None:
        return {}, []
    try:
        rows = {row["name"]: row for row in read_records(table, "name")}
    except ValueError as error:
        warn(f"{error} Channels are told by their names instead.")
        return {}, []
    loose = {tuple(name_parts(name)): row for name, row in rows.items()}
    types, bad, unlisted = {}, [], []
    for name in names:
        row = rows.get(name) or loose.get(tuple(name_parts(name)), {})
        kind, status = (row.get(column, "").lower().strip(".") for column in ("type", "status"))
        if kind in _MNE_TYPES:
            types[name] = _MNE_TYPES[kind]
        elif not (row and re.fullmatch("|n/a|meg.*", kind)):  # which leave the type open
            unlisted.append(name)
        if status == "bad":
            bad.append(name)
    if unlisted:
        warn(
            f"{table} does not list {abridge(unlisted)} with a type that BIDS knows, so the role "
            "is told by name instead."
        )
    return types, bad
