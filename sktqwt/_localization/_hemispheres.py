"""Where contacts lie, by their positions or else by their names."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import mne
import numpy as np
import pandas as pd

from .._recordings import head_to_mni, stem_of
from ..io._common._electrodes import read_positions
from ..io._common._recording import warn

_MIDLINE_METRES = 0.002
_HEAD_METRES = [0.09, 0.125, 0.14]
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
        found = pd.DataFrame(places, names, list("xyz"))[is_known]
    else:
        found = read_positions(file, names)
    if (found.abs() > _HEAD_METRES).any(axis=1).sum() > len(found) / 10:
        warn("The contacts' positions lie outside a head in MNI space, and so are not used.")
        return found[:0]
    return found


def hemispheres(raw: mne.io.BaseRaw, names: Sequence[str]) -> dict[str, str]:
    """Of the contacts on whose side the position and the ways of naming agree."""
    x = contact_positions(raw, names)["x"]
    ways = list(_ways(set(map(stem_of, names))))
    found = {name: {side for way in ways if (side := way.get(stem_of(name)))} for name in names}
    for name in x.index[x.abs() > _MIDLINE_METRES]:
        found[name].add("right" if x[name] > 0 else "left")
    return {name: sides.pop() for name, sides in found.items() if len(sides) == 1}


def _ways(shafts: set[str]) -> Iterator[dict[str, str]]:
    """The shafts' sides by each convention that most follow. L can also mean lateral."""
    first, last = ({s: _SIDES[s[k]] for s in shafts if s and s[k] in _SIDES} for k in (0, -1))
    if 3 * len(first) >= 2 * len(shafts):
        yield first
    if 3 * len(last) >= 2 * len(shafts) and len({*last.values()}) == 2:
        yield last
    if any(shaft.endswith("'") for shaft in shafts):  # the French school's mark for the left
        yield {shaft: "left" if shaft.endswith("'") else "right" for shaft in shafts}
