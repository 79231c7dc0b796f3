"""Which of a file's channels are read, and as what."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import mne

from ..._core import abridge, as_list
from ..._recordings import (
    EEG_ROLES,
    channel_roles,
    name_parts,
    other_signal,
    resolve_picks,
    scalp_roles,
    type_for_role,
)
from ._bids import ChannelRow, find_channels_file, is_intracranial, read_channels_file
from ._recording import ChannelChoice, Options, warn


def choose_channels(info: mne.Info, file: Path, options: Options) -> ChannelChoice:
    """A picked channel is EEG, whatever its name and type."""
    rows = _rows_for(info["ch_names"], file)
    listed = {name: row.kind for name, row in rows.items() if row.kind}
    types = dict(zip(info["ch_names"], info.get_channel_types(), strict=True)) | listed
    typed = mne.create_info(list(types), 1.0, list(types.values()))
    typed["description"] = info["description"]  # which says whether its types have been checked
    # Converters copy MNE's habit of typing everything as EEG, so ECG is still told by name.
    declared = [name for name in listed if listed[name] == "eeg" and not other_signal(name)]
    roles = channel_roles(typed, declared)
    if is_intracranial(file):
        listed |= {n: "seeg" for n in roles if roles[n] == "eeg" and n not in listed}
    depth = dict.fromkeys(_named("depth", options.depth, roles), "seeg")
    scalp = dict.fromkeys(_named("scalp", options.scalp, roles), "eeg")
    # Of two that overlap, such as scalp="all" and depth="LH*", the narrower choice holds.
    listed |= scalp | depth if len(depth) <= len(scalp) else depth | scalp
    roles |= {
        name: "depth"
        for name, kind in listed.items()
        if kind == "seeg" and (name in depth or roles[name] == "eeg")
    }
    on_scalp = [n for n in roles if listed.get(n) == "eeg" and (n in scalp or n in declared)]
    roles |= scalp_roles(on_scalp)
    bad = dict.fromkeys([*info["bads"], *(name for name in rows if rows[name].is_bad)], "bad")
    if options.picks is None:
        of_bad = {name: type_for_role(roles[name], types[name]) for name in bad}
        return ChannelChoice(roles | bad, list(roles), listed | of_bad)
    kept = resolve_picks(options.picks, roles | bad)
    picked = {name: roles[name] if roles[name] in EEG_ROLES else "eeg" for name in kept}
    listed = {name: kind for name, kind in listed.items() if roles[name] in EEG_ROLES}
    return ChannelChoice(dict.fromkeys(roles, "not picked") | picked, kept, listed)


def _named(argument: str, picks: Any, roles: dict[str, str]) -> list[str]:
    """Here "all" is all the EEG, and leaves ECG what it is."""
    if picks is None:
        return []
    return resolve_picks(
        ["eeg" if pick == "all" else pick for pick in as_list(picks)], roles, argument
    )


def _rows_for(names: list[str], file: Path) -> dict[str, ChannelRow]:
    """The rows of its BIDS ``channels.tsv``, under the file's own names."""
    if (table := find_channels_file(file)) is None:
        return {}
    try:
        rows = read_channels_file(table)
    except ValueError as error:
        warn(f"{error} Channels are told by their names instead.")
        return {}
    loose = {tuple(name_parts(name)): row for name, row in rows.items()}
    found = {name: rows.get(name) or loose.get(tuple(name_parts(name))) for name in names}
    if unlisted := [name for name, row in found.items() if row is None or row.kind == ""]:
        warn(
            f"{table} does not list {abridge(unlisted)} with a type that BIDS knows, so the role "
            "is told by name instead."
        )
    return {name: row for name, row in found.items() if row is not None}
