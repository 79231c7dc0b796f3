"""Which of a file's channels are read, and as what."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import mne

from ..._core import abridge
from ..._recordings import (
    EEG_ROLES,
    channel_roles,
    name_parts,
    other_signal,
    resolve_picks,
    type_for_role,
)
from ._bids import ChannelRow, find_channels_file, read_channels_file
from ._recording import ChannelChoice, warn


def choose_channels(info: mne.Info, file: Path, picks: Any) -> ChannelChoice:
    """A picked channel is EEG, whatever its name and type."""
    rows = _rows_for(info["ch_names"], file)
    listed = {name: row.kind for name, row in rows.items() if row.kind}
    types = dict(zip(info["ch_names"], info.get_channel_types(), strict=True)) | listed
    typed = mne.create_info(list(types), 1.0, list(types.values()))
    typed["description"] = info["description"]  # which says whether its types have been checked
    # Converters copy MNE's habit of typing everything as EEG, so ECG is still told by name.
    declared = [name for name in listed if listed[name] == "eeg" and not other_signal(name)]
    roles = channel_roles(typed, declared)
    for name in declared:
        roles[name] = "eeg" if roles[name] == "depth" else roles[name]
    bad = dict.fromkeys([*info["bads"], *(name for name in rows if rows[name].is_bad)], "bad")
    if picks is None:
        of_bad = {name: type_for_role(roles[name], types[name]) for name in bad}
        return ChannelChoice(roles | bad, list(roles), listed | of_bad)
    kept = resolve_picks(picks, roles | bad)
    picked = {name: roles[name] if roles[name] in EEG_ROLES else "eeg" for name in kept}
    listed = {name: kind for name, kind in listed.items() if roles[name] in EEG_ROLES}
    return ChannelChoice(dict.fromkeys(roles, "not picked") | picked, kept, listed)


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
    if unlisted := [name for name, row in found.items() if row is None]:
        warn(f"{table} does not list {abridge(unlisted)}, whose role is told by name instead.")
    return {name: row for name, row in found.items() if row is not None}
