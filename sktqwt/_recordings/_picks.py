"""A user's choice of channels."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any

from .._core import abridge, as_list, select_indices
from ..exceptions import SettingError
from ._channel_names import name_parts
from ._roles import EEG_ROLES, names_with

_GROUPS = {"eeg": EEG_ROLES, "data": EEG_ROLES, "seeg": ("depth",), "ecog": ("depth",)}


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
    word = pick.strip().lower()
    return (
        [name for name in roles if name == pick]
        or (list(roles) if word == "all" else names_with(roles, *_GROUPS.get(word, ())))
        or [name for name in roles if fnmatchcase(name.lower(), word)]
        or [name for name in roles if name_parts(name) == name_parts(pick)]
        or names_with(roles, word)
        or (names_with(roles, "eeg") if word == "scalp" else [])  # a numbered cap
    )
