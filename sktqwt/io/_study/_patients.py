"""The patient of each recording, from a table, from a level of folders, or from the layout."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from ..._core import PathLike, abridge, existing_file
from ..._recordings import doubt
from ...exceptions import SettingError
from .._common._bids import EVENTS_SUFFIX
from .._common._cells import BLANK, read_records
from .._seizure_lists._matching import ListedPaths

_FILE_COLUMN = "file([ _]?name)?|path|record(ing)?|name"
_PATIENT_COLUMN = "(patient|subject|participant)([ _]?id)?|person"

# BIDS forbids an underscore in a label, but "sub-P_01" is a label if its files are named after its
# folder, or if an entity follows it.
_SUBJECT = re.compile(
    r"(?:^|[/_])(?:(sub-[^/-]+)(?=/(?:.*/)?\1[_.])|(sub-[A-Za-z0-9+]+(?:_\d+(?=_[a-z]+-))?)[/_.])"
)
_PERSON = re.compile(r"(p|pt|pat|patient|participant|subj?|subject|case|id|chb|pn)[ _-]?\d+", re.I)
_COHORT = re.compile(
    r"(\d+_)?(healthy|controls?|cases|patients|(no[_-]?)?epilep(sy|tic)|(ab)?normal|adults|children)",
    re.IGNORECASE,
)
_SPLITS = (
    r"(train(ing)?|dev|eval(uation)?|test(ing)?|val(id(ation)?)?|hold-?out)"
    r"([ _-]?(set|data|test|edf))?"
    r"|(fold|split|batch)[ _-]?\d+|v\d+(\.\d+)+|all|data|raw|filtered|edf|eeg|recordings|subjects"
    r"|\d\d_tcp_\w+"
)
_SESSIONS = (
    r"(no|non|pre|post|inter)?[_-]?(seizures?|sz|ictal)|bckg|background|baseline|sleep|a?wake"
    r"|pre|post"
    r"|(day|night|ses|session|visit|run|rec|adm|admission|sz|seizure)[ _-]?\d+"
    r"|morning|evening|[ap]m"
    r"|(mon|tues|wednes|thurs|fri|satur|sun)day|\d{4}[_-]\d\d[_-]\d\d|s\d{3}_\d{4}[\d_]*"
)
_GROUPING = re.compile(f"{_COHORT.pattern}|{_SPLITS}|{_SESSIONS}", re.IGNORECASE)
_OF_A_SESSION = re.compile(rf"[ _-]+({_SESSIONS})$", re.IGNORECASE)
_LIST_THEM = "If that is wrong, list the patients in a table, and give it with"

PatientsOption = PathLike | int | None  # a table, a level of folders, or None for the layout
_Folders = dict[Path, list[Path]]  # for each file, the folders above it that can be its patient


def find_patients(
    patients: PatientsOption, files: Sequence[Path], names: Sequence[str], root: Path
) -> tuple[list[str | None], list[Warning]]:
    """Each file's patient, and any doubts. `names` are the files' paths within `root`."""
    # macOS stores an accent apart from its letter, which would make two people of one.
    paths = [Path(" ".join(unicodedata.normalize("NFC", name).split())) for name in names]
    if patients is None:
        return _by_layout(paths, root)
    if re.fullmatch(r"-?\d+", given := str(patients)) and not Path(given).is_file():
        return [_at_level(path, int(given)) for path in paths], []
    return _from_table(given, files), []


def _at_level(name: Path, level: int) -> str:
    if not 0 < abs(level) <= len(folders := name.parts[:-1]):
        raise SettingError(
            f"patients={level} names no folder of {name.as_posix()}. The first level within the "
            "study is 1, and the folder that holds a file is -1."
        )
    return folders[level - (level > 0)]


def read_people(file: Path) -> pd.DataFrame:
    """A table with a row for each patient or file, as text."""
    rows = pd.DataFrame(
        read_records(file, f"patient|{_PATIENT_COLUMN}|{_FILE_COLUMN}"), dtype=object
    )
    # Before it, a column without a name is the index that pandas or R wrote.
    if list(rows)[-1:] == [""] and rows[""].any():
        raise ValueError(f"{file} has more cells than its header; put quotes around such text.")
    return with_key_columns(rows)


def with_key_columns(rows: pd.DataFrame) -> pd.DataFrame:
    """With its columns in lower case, and those of the files and the patients called so."""
    rows = rows.rename(columns=lambda name: str(name).strip().lower())
    for key, pattern in (("file", _FILE_COLUMN), ("patient", _PATIENT_COLUMN)):
        # Beside a column like "file", one called "name" is the patient's.
        for name in sorted(rows, key=lambda name: name == "name"):
            if re.fullmatch(pattern, name):
                rows[key] = rows.pop(name)
                break
    return rows


def matching_files(names: Iterable[object], files: Iterable[Path]) -> list[list[str]]:
    """For each file, the names that are the end of its path, here or on another machine."""
    paths = ListedPaths(map(str, names))
    recordings = (str(file.absolute()).removesuffix(EVENTS_SUFFIX) for file in files)
    return [paths.matching(recording, strict=True) for recording in recordings]


def look_up(
    source: object, cells: pd.Series, names: Iterable[object], keys: list[list[str]]
) -> pd.Series:
    """For each of the `names`, the one value that the `cells` have under its `keys`, or None."""
    listed = defaultdict(set)
    for key, cell in cells.items():
        listed[key].add(cell)
    values = []
    for name, own in zip(names, keys, strict=True):
        if len(found := {cell for key in own for cell in listed[key] if cell}) > 1:
            raise ValueError(
                f"{source} has both {cells.name}s {abridge(sorted(found))} for {name}. Keep one, "
                "or give each recording a row, with its folders in a column 'file'."
            )
        values.append(min(found, default=None))
    spellings: dict[str, str] = {}
    for value in sorted(filter(None, values)):
        if (first := spellings.setdefault(value.casefold(), value)) != value:
            raise ValueError(
                f"{source} has both {first} and {value}; spell each {cells.name} one way."
            )
    return pd.Series(values, dtype=object)


def _from_table(path: PathLike, files: Sequence[Path]) -> list[str | None]:
    rows = read_people(existing_file(path))
    if not {"file", "patient"} <= set(rows):
        raise ValueError(f"{path} needs rows under the columns file and patient; rename them.")
    cells = rows.set_index("file")["patient"]
    cells = cells.mask(cells.str.lower().isin({*BLANK, "?", "unknown"}), "")
    owners = list(look_up(path, cells, files, matching_files(cells.index, files)))
    if None in owners:
        file = files[owners.index(None)]
        raise ValueError(f"{path} gives no patient for {file}; list it, with its folders.")
    return owners


def _by_layout(names: Sequence[Path], root: Path) -> tuple[list[str | None], list[Warning]]:
    """BIDS's subject, or else the first folder that tells the paths apart and can be a person."""
    subjects = {
        name: _OF_A_SESSION.sub("", found[1] or found[2])
        for name in names
        if (found := _SUBJECT.search(name.as_posix()))
    }
    folders = _possible_folders([name for name in names if name not in subjects])
    # Below a folder that they all share lie the patients, unless it is a patient itself.
    while len(set((owners := _people(folders, 0)).values())) == 1:
        below = _people(folders, 1)
        is_person = any(_names_person(owner, name) for name, owner in owners.items())
        if is_person or (len(below) < len(owners) and len(set(below.values())) < 2):
            break
        folders = {name: each[1:] for name, each in folders.items()}
    return list(map((owners | subjects).get, names)), list(_doubts(folders, root))


def _possible_folders(names: list[Path]) -> _Folders:
    """Folders that group, such as "train", are no people if they are mostly among their like."""
    siblings = defaultdict(set)
    groups = set()
    for name in names:
        for folder in name.parents[:-1]:
            siblings[folder.parent].add(folder)
    for folders in siblings.values():
        grouping = {folder for folder in folders if _GROUPING.fullmatch(folder.name)}
        if 2 * len(grouping) >= len(folders):
            groups |= grouping
    return {name: sorted(set(name.parents[:-1]) - groups) for name in names}


def _people(folders: _Folders, rank: int) -> dict[Path, str]:
    """By each file's first or second possible folder, if it has one. "P01_day2" is P01."""
    return {
        name: _OF_A_SESSION.sub("", folder.name) or folder.name
        for name, each in folders.items()
        for folder in each[rank : rank + 1]
    }


def _doubts(folders: _Folders, root: Path) -> Iterator[Warning]:
    """Whether a deeper folder may be the patient, one name several people, or several names one."""
    owners = _people(folders, 0)
    below = _people(folders, 1)
    is_nested = {owners[name] for name in below} == set(owners.values())
    is_nested = is_nested and len(set(below.values())) > 1
    for name in below:
        own, *deeper = folders[name]
        likely = [each for each in deeper if _names_person(each.name, name)] or deeper * is_nested
        if likely and not _names_person(owners[name], name):
            yield doubt(
                f"the patient of {name.as_posix()} is taken to be {owners[name]}, but may be "
                f"{likely[0].name}. Say which level of folders it is, with",
                patients=[len(own.parts), len(likely[0].parts)],
            )
            break

    cohorts = defaultdict(set)
    spellings = defaultdict(set)
    for name, owner in owners.items():
        cohorts[owner].add(tuple(filter(_COHORT.fullmatch, folders[name][0].parent.parts)))
        person = _PERSON.match(owner)
        plain = re.sub(r"[ _-]|(?<!\d)0+(?=\d)", "", person[0] if person else owner)
        spellings[plain.casefold()].add(owner)
    if twice := [owner for owner, each in cohorts.items() if len(each) > 1]:
        yield doubt(
            f"{abridge(twice)} is in several groups, and is taken for one person. {_LIST_THEM}",
            patients="",
        )
    alike = next((each for each in spellings.values() if len(each) > 1), set())
    if len(cohorts) > 1 and all(_names_person(root.name, name) for name in owners):
        alike = set(cohorts)
    if alike:
        yield doubt(
            f"{abridge(sorted(alike))} may be one person, but are taken for several. {_LIST_THEM}",
            patients="",
        )


def _names_person(folder: str, name: Path) -> bool:
    """Whether it is called like a patient, or the file is called after it."""
    is_echoed = re.match(rf"{re.escape(folder)}(?![^\W_])", name.name, re.IGNORECASE)
    return bool(_PERSON.fullmatch(folder) or (is_echoed and not _GROUPING.fullmatch(folder)))
