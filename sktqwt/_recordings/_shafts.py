"""Telling depth and grid contacts from scalp electrodes, by all of a recording's names together."""

import re
import string
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import dropwhile, pairwise, takewhile

from ._channel_names import is_electrode, name_parts, numbered, other_signal, stems_of

# Numbered, but no shaft: unnamed or spare inputs, and extra electrodes that come in pairs.
_NO_SHAFT = re.compile(
    r"|.*CHAN(NEL)?|CH|COL(UMN)?|SIG(NAL)?|EX[GT]?|ANA|BI?P|DIF|IN(PUT)?|VAR|\$A|PG|SPH|ZY|REF|GND"
)
# Some converters give every input the type of the contacts.
_NEVER_A_SHAFT = re.compile(r"E[CKMO]G.?|DC|TRIG(GER)?|MKR|MARK(ER)?")
FULL_MONTAGE = 8  # beside this many scalp electrodes, a few numbered names are extra inputs
# Spare inputs or a geodesic net, unless there are other shafts.
_SHAFT_ONLY_BESIDE_OTHERS = {"E", "X"}
_ONLY_IN_DENSE_CAPS = re.compile(r"(AF|FC|CP|PO)Z|(FC|CP)[1-6]")
_RUN_NO_10_20_HAS = 7  # consecutive numbers
_BANK = 32  # inputs on one connector


Contact = tuple[str, int] | str  # its shaft and number, or else its name


def find_contacts(names: Sequence[str]) -> set[str]:
    """The names that are numbered along a shaft or a grid. Shafts can be called F or T too."""
    cap = find_cap(names)
    rows = _rows([name for name in names if name not in cap])
    electrodes = {name: name_parts(name)[0] for name in names if is_electrode(name)}
    has_midline = any(electrode.endswith("Z") for electrode in electrodes.values())
    is_dense = has_midline and any(map(_ONLY_IN_DENSE_CAPS.fullmatch, electrodes.values()))
    like_shafts = {
        stem
        for stem, row in rows.items()
        if {*row.values()} >= {1, 2, 3} or ({*row.values()} >= {9, 10, 11} and not has_midline)
    }
    suspects = like_shafts | {stem for stem, row in rows.items() if _leaves_scalp(row, False)}
    n_certain = len(cap) + len(set(electrodes).difference(cap, *map(rows.__getitem__, suspects)))
    is_full = n_certain >= FULL_MONTAGE
    is_montage = is_full or (has_midline and len(electrodes) >= FULL_MONTAGE)
    long = {
        stem
        for stem in suspects - _SHAFT_ONLY_BESIDE_OTHERS
        if len(rows[stem]) >= (4 if is_montage else 3 if other_signal(stem) else 2)
    }
    # Added electrodes can complete a run like F1 to F8, which is a shaft only beside other shafts.
    is_alone = is_full and not any(_leaves_scalp(rows[stem], True) for stem in long)
    shafts = {s for s in long if _leaves_scalp(rows[s], is_dense or (is_alone and len(s) == 1))}
    if not (is_full or is_dense) and any(len(rows[stem]) > 2 for stem in shafts):
        shafts |= like_shafts
    # A scalp montage has a midline, or a letter with just its left and right electrode.
    own_rows = {stem for stem, row in rows.items() if len(row) > 2 and row.keys() & electrodes}
    if shafts - own_rows and not set(electrodes).difference(*map(rows.__getitem__, own_rows)):
        shafts |= own_rows
    return {name for stem in shafts for name in rows[stem]}


def along_shafts(contacts: Iterable[str]) -> set[str]:
    """Of channels that are declared intracranial, those that are numbered along a shaft."""
    stems = stems_of(contacts)
    counts = Counter(stem for stem in stems.values() if not _NEVER_A_SHAFT.fullmatch(stem))
    return {name for name, stem in stems.items() if counts[stem] > 2}


def shaft_pairs(contacts: Sequence[str]) -> list[tuple[str, str]]:
    """Each contact with the next on its shaft, if the two were recorded against one reference."""
    places = {(*at, reference_of(name)): name for name in contacts if (at := numbered(name))}
    return [
        (name, following)
        for (stem, number, reference), name in places.items()
        if (following := places.get((stem, number + 1, reference)))
    ]


def contacts_of(names: Iterable[str]) -> dict[str, tuple[Contact, ...]]:
    """Two for a bipolar channel. A second contact that three channels share is their reference."""
    ends = {name: _ends(name) for name in names}
    counts = Counter(second for _, second in ends.values())
    return {
        name: (first,) if isinstance(second, str) or counts[second] > 2 else (first, second)
        for name, (first, second) in ends.items()
    }


def reference_of(name: str) -> Contact:
    return _ends(name)[1]


def _ends(name: str) -> tuple[Contact, Contact]:
    """A contact and what it was recorded against, as in LA1-LA2, LA1_LA2, LA1-2 or LA1-Ref."""
    own, other, *_ = *re.split(r"(?<=\d) *[-_:] *", name.strip()), ""
    if not (first := numbered(own)):
        return "-".join(name_parts(name)), ""
    if other.isdecimal():  # MNE counts a repeated name from 0
        return first, (first[0], int(other)) if int(other) else ""
    reference = dropwhile(str.isdecimal, name_parts(name)[1:])  # the 3 of G-3 is its own number
    return first, (other and numbered(other)) or "-".join(reference)


def nearest_pairs(contacts: Sequence[str]) -> list[tuple[str, str]]:
    """Each channel with the next of its kind on its shaft, however many contacts lie between."""
    ends = contacts_of(contacts)
    places = sorted((len(ends[name]), *at, name) for name in contacts if (at := numbered(name)))
    return [(one[3], other[3]) for one, other in pairwise(places) if one[:2] == other[:2]]


def find_cap(names: Sequence[str]) -> set[str]:
    """The electrodes of a cap that has a numbering of its own, in which C3 is not the usual one."""
    rows = _rows(names)
    # BioSemi numbers its larger caps A1 to A32, B1 to B32 and so on.
    stems = set(takewhile(lambda stem: _is_bank(rows[stem]), string.ascii_uppercase))
    if not any(_BANK in rows[stem].values() for stem in stems):
        stems = set()
    # Equidistant caps count along the midline, Z, and along rows to its left and right.
    if not stems and all(len(rows[stem]) > 2 for stem in ("Z", "L", "R", "LB", "RB")):
        stems = {stem for stem in rows if re.fullmatch("Z|[LR][A-ELR]?", stem)}
    others = (row for stem, row in rows.items() if stem not in {*stems, *_SHAFT_ONLY_BESIDE_OTHERS})
    # Beside shafts, these are shafts or grids as well.
    if any(len(row) > 3 and not all(map(is_electrode, row)) for row in others):
        return set()
    return {name for stem in stems for name in rows[stem]}


def find_numbered_inputs(names: Sequence[str]) -> set[str]:
    """Names that only count. No electrode has the number 0, so c0, c1 and c2 are among them."""
    stems = stems_of(names)
    places = set(map(numbered, names))
    counted = {name for name, stem in stems.items() if places >= {(stem, 0), (stem, 1)}}
    has_midline = any(is_electrode(name) for name in names if name not in stems)
    return find_cap(names) | (set() if has_midline else counted)


def _rows(names: Sequence[str]) -> dict[str, dict[str, int]]:
    rows: dict[str, dict[str, int]] = defaultdict(dict)
    for name in names:
        if (parts := numbered(name)) and not _NO_SHAFT.fullmatch(parts[0]):
            rows[parts[0]][name] = parts[1]
    # C also stands for "channel": from c0 on, or where Natus numbers an unused input.
    if 0 in (numbers := set(rows["C"].values())):
        del rows["C"]
    elif not numbers & {11, 12}:
        rows["C"] = {name: number for name, number in rows["C"].items() if number <= 12}
    return rows


def _leaves_scalp(row: dict[str, int], may_run: bool) -> bool:
    """Whether a row runs on where scalp electrodes do not. One stray number changes nothing."""
    numbers = set(row.values())
    off_scalp = {number for name, number in row.items() if not is_electrode(name)}
    continues = any({number - 1, number - 2} <= numbers for number in off_scalp)
    has_run = any(numbers.issuperset(range(k, k + _RUN_NO_10_20_HAS)) for k in numbers)
    return continues or 2 * len(off_scalp) > len(numbers) or (has_run and not may_run)


def _is_bank(row: dict[str, int]) -> bool:
    """Whether a row fills one connector, though some bad channels may have been dropped."""
    numbers = set(row.values())
    return len(numbers) > 0.75 * _BANK and sum(number > _BANK for number in numbers) < 2
