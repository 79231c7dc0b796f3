"""Where contacts lie, by their positions or else by their names."""

from __future__ import annotations

from collections.abc import Sequence

import mne
import numpy as np
import pandas as pd

from .._recordings import name_parts, numbered
from .._recordings._positions import head_to_mni
from ..io._common._electrodes import read_positions

_MIDLINE_METRES = 0.002
_SIDES = {"L": "left", "R": "right"}


def contact_positions(raw: mne.io.BaseRaw, names: Sequence[str]) -> pd.DataFrame:
    """``x``, ``y`` and ``z`` in metres, in or near MNI space, of the contacts that have any.

    They are those of the recording's montage, or else of a BIDS electrodes file beside it.
    """
    places = np.array([raw.info["chs"][raw.ch_names.index(name)]["loc"][:3] for name in names])
    is_known = np.isfinite(places).all(axis=1) & places.any(axis=1)
    if is_known.any() or not (file := raw.filenames[0]):
        montage = raw.get_montage()
        # Without fiducials, MNE has taken the positions over as they were given.
        is_on_head = montage is not None and montage.get_positions()["nasion"] is not None
        places = head_to_mni(places) if is_on_head else places
        return pd.DataFrame(places, names, list("xyz"))[is_known]
    return read_positions(file, names)


def hemispheres(raw: mne.io.BaseRaw, names: Sequence[str]) -> dict[str, str]:
    """Of the contacts whose side is known."""
    x = contact_positions(raw, names)["x"]
    by_place = {
        name: "right" if x[name] > 0 else "left" for name in x.index[x.abs() > _MIDLINE_METRES]
    }
    return {n: side for n, side in _by_name(names).items() if n not in x.index} | by_place


def _by_name(names: Sequence[str]) -> dict[str, str]:
    """L can also mean lateral, so a way of naming counts only if most shafts follow it."""
    stems = {name: (numbered(name) or name_parts(name))[0] for name in names}
    shafts, sides = set(stems.values()), {}
    ways = [{s: _SIDES[s[k]] for s in shafts if s and s[k] in _SIDES} for k in (0, -1)]
    ways = [way for way in ways if 3 * len(way) >= 2 * len(shafts)]
    if any(shaft.endswith("'") for shaft in shafts):  # the French school's mark for the left
        ways = [{shaft: "left" if shaft.endswith("'") else "right" for shaft in shafts}]
    for shaft in shafts:
        if len(found := {way[shaft] for way in ways if shaft in way}) == 1:
            sides[shaft] = found.pop()
    return {name: sides[stem] for name, stem in stems.items() if stem in sides}
