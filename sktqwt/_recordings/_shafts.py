"""Telling depth and grid contacts from scalp electrodes, by all of a recording's names together."""

import re
import string
from collections import defaultdict
from collections.abc import Sequence

from ._channel_names import is_electrode, name_parts, numbered, other_signal

# Numbered, but no shaft: unnamed or spare inputs, and extra electrodes that come in pairs.
_NO_SHAFT = re.compile(
    r"|.*CHAN(NEL)?|CH|COL(UMN)?|SIG(NAL)?|EXG|BI?P|DIF|IN(PUT)?|VAR|\$A|PG|SPH|ZY|REF|GND"
)
FULL_MONTAGE = 8  # beside this many scalp electrodes, a few numbered names are extra inputs
# Spare inputs or a geodesic net, unless there are other shafts.
_SHAFT_ONLY_BESIDE_OTHERS = {"E", "X"}
_ONLY_IN_DENSE_CAPS = re.compile(r"(AF|FC|CP|PO)Z|(FC|CP)[1-6]")
_RUN_NO_10_20_HAS = set(range(1, 8))
_BANK = 32  # inputs on one connector


def find_contacts(names: Sequence[str]) -> set[str]:
    """The names that are numbered along a shaft or a grid. Shafts can be called F or T too."""
    rows = _rows(names)
    if _is_lettered_cap(rows):
        return set()
    electrodes = [name_parts(name)[0] for name in names if is_electrode(name)]
    has_midline = any(electrode.endswith("Z") for electrode in electrodes)
    is_dense = has_midline and any(map(_ONLY_IN_DENSE_CAPS.fullmatch, electrodes))
    fewest = 4 if has_midline and len(electrodes) >= FULL_MONTAGE else 2
    shafts = {
        stem
        for stem, row in rows.items()
        if stem not in _SHAFT_ONLY_BESIDE_OTHERS
        and len(row) >= max(fewest, 3 if other_signal(stem) else 2)
        and _leaves_scalp(row, is_dense)
    }
    if shafts and not has_midline:
        shafts |= {stem for stem, row in rows.items() if {*row.values()} >= {1, 2, 3}}
    return {name for stem in shafts for name in rows[stem]}


def _rows(names: Sequence[str]) -> dict[str, dict[str, int]]:
    rows: dict[str, dict[str, int]] = defaultdict(dict)
    for name in names:
        if (parts := numbered(name)) and not _NO_SHAFT.fullmatch(parts[0]):
            rows[parts[0]][name] = parts[1]
    # C also stands for "channel": from c0 on, or where Natus numbers an unused input.
    if (numbers := {*rows.get("C", {}).values()}) and (0 in numbers or not numbers & {11, 12}):
        rows["C"] = {name: k for name, k in rows["C"].items() if k <= 12 and 0 not in numbers}
    return rows


def _leaves_scalp(row: dict[str, int], is_dense: bool) -> bool:
    """Whether a row has numbers that no scalp electrode has. Some caps go on to F11 and F12."""
    off_scalp = [number for name, number in row.items() if not is_electrode(name)]
    if not is_dense:
        return bool(off_scalp) or {*row.values()} >= _RUN_NO_10_20_HAS
    return bool(off_scalp) and (len(row) == len(off_scalp) or max(off_scalp) > 12)


def _is_lettered_cap(rows: dict[str, dict[str, int]]) -> bool:
    """BioSemi numbers its larger caps A1 to A32, B1 to B32 and so on."""
    lettered = sorted(rows) == list(string.ascii_uppercase[: len(rows)])
    return lettered and all(max(row.values(), default=0) == _BANK for row in rows.values())
