"""The patient of each recording, from its path or from a table."""

import re
import unicodedata
from collections import defaultdict
from pathlib import Path

from ..._core import PathLike, abridge, existing_file, setting, with_option
from ...exceptions import SettingError
from .._common import EVENTS_SUFFIX, read_named_table
from .._seizure_lists import ListedPaths

_SUBJECT = re.compile(r"(?:^|[/_])(sub-[A-Za-z0-9+]+)(?=[/_.])")
_PERSON = re.compile(r"(p|pt|pat|patient|subj?|subject|case|chb|pn)[ _-]?\d+$", re.IGNORECASE)
_COHORT = re.compile(
    r"(\d+_)?(healthy|controls?|cases|patients|(no[_-]?)?epilep(sy|tic)|(ab)?normal|adults|children)",
    re.IGNORECASE,
)
# Folders that group people or recordings: splits, classes, formats, montages and sessions.
_NO_PERSON = re.compile(
    rf"{_COHORT.pattern}|(train(ing)?|dev|eval(uation)?|test(ing)?|val(id(ation)?)?|hold-?out)"
    r"([ _-]?(set|data|test))?|(fold|split|v)[ _-]?[\d.]+|(no|non|pre|post|inter)?[_-]?"
    r"(seizures?|ictal)|bckg|background|baseline|all|data|raw|edf|eeg|recordings|subjects"
    r"|\d\d_tcp_\w+|(day|night|ses|session|visit|run|part|admission)[ _-]?\d+"
    r"|\d{4}[_-]\d\d[_-]\d\d|s\d{3}_\d{4}[\d_]*",
    re.IGNORECASE,
)
_FILE_COLUMNS = (
    *("file", "filename", "file name", "file_name"),
    *("path", "recording", "record", "name"),
)
_PATIENT_COLUMNS = (
    *("patient", "patient_id", "patient id", "subject", "subject_id", "subject id"),
    *("participant_id", "participant", "person"),
)
_UNKNOWN = ("", "n/a", "na", "nan", "?", "-", "unknown")


def find_patients(
    patients: PathLike | int | None, files: list[Path], names: list[Path]
) -> tuple[list[str | None], list[str]]:
    """Each file's patient, and any doubts. `names` are the files' paths within the study."""
    names = [Path(_composed(str(name))) for name in names]
    if patients is None:
        return _by_path(names)
    if re.fullmatch(r"-?\d+", str(patients)) and not Path(str(patients)).is_file():
        return [_at_level(name, int(str(patients))) for name in names], []
    return _from_table(str(patients), files), []


def _composed(text: str) -> str:
    """macOS stores an accent apart from its letter, which would make two people of one."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def _at_level(name: Path, level: int) -> str:
    if not 0 < abs(level) <= len(folders := name.parts[:-1]):
        raise SettingError(
            setting("patients", level) + f" names no folder of {name.as_posix()}. The first level "
            "within the study is 1, and the folder that holds a file is -1."
        )
    return folders[level - (level > 0)]


def _by_path(names: list[Path]) -> tuple[list[str | None], list[str]]:
    """BIDS's subject, or else the first folder that tells the paths apart and can be a person."""
    subjects = {name: found[1] for name in names if (found := _SUBJECT.search(name.as_posix()))}
    folders = {
        name: [folder for folder in name.parts[:-1] if not _NO_PERSON.fullmatch(folder)]
        for name in names
        if name not in subjects
    }
    depth = 0
    while len(shared := {each[depth] for each in folders.values() if len(each) > depth}) == 1:
        # Below a shared folder lie the patients, unless it holds recordings or is a patient itself.
        if any(len(each) == depth + 1 for each in folders.values()) or _PERSON.match(shared.pop()):
            break
        depth += 1
    owners = {name: each[depth] for name, each in folders.items() if len(each) > depth}
    return [subjects.get(name) or owners.get(name) for name in names], _doubts(owners)


def _doubts(owners: dict[Path, str]) -> list[str]:
    doubts: list[str] = []
    cohorts = defaultdict(set)
    for name, owner in owners.items():
        level = name.parts.index(owner)
        cohorts[owner].add(tuple(filter(_COHORT.fullmatch, name.parts[:level])))
        below = (
            k for k in range(level + 1, len(name.parts) - 1) if _names_person(name.parts[k], name)
        )
        if not doubts and not _names_person(owner, name) and (other := next(below, None)):
            doubts.append(
                f"the patient of {name.as_posix()} is taken to be {owner}, but may be "
                f"{name.parts[other]}. Say which level of folders it is, with "
                + setting("patients", level + 1)
                + " or "
                + setting("patients", other + 1)
                + "."
            )
    if twice := [owner for owner, each in cohorts.items() if len(each) > 1]:
        doubts.append(
            f"{abridge(twice)} is in several groups, and is taken for one person. If they are "
            "different people, list them in a table, and give it " + with_option("patients")
        )
    return doubts


def _names_person(folder: str, name: Path) -> bool:
    """Whether it is called like a patient, or the file is called after it."""
    is_echoed = re.match(rf"{re.escape(folder)}(?![^\W_])", name.name, re.IGNORECASE)
    return bool(_PERSON.match(folder) or is_echoed) and not _NO_PERSON.fullmatch(folder)


def _from_table(path: PathLike, files: list[Path]) -> list[str | None]:
    """A row names a file by the end of its path, here or on another machine."""
    rows = read_named_table(existing_file(path), _FILE_COLUMNS)
    kinds = _FILE_COLUMNS, _PATIENT_COLUMNS
    columns = [next((n for n in names if rows and n in rows[0]), "") for names in kinds]
    if not all(columns):
        raise ValueError(f"{path} needs rows under the columns file and patient; rename them.")
    listed: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        name, patient = row[columns[0]], _composed(row[columns[1]])
        listed[name] |= set() if patient.lower() in _UNKNOWN else {patient}
    paths = ListedPaths(listed)
    owners = [_patient_of(file, paths, listed, path) for file in files]
    spellings = {owner.casefold(): owner for owner in owners}
    if twins := sorted(set(owners) - set(spellings.values())):
        other = spellings[twins[0].casefold()]
        raise ValueError(f"{path} has both {twins[0]} and {other}; spell each patient one way.")
    return list(owners)


def _patient_of(
    file: Path, paths: ListedPaths, listed: dict[str, set[str]], table: PathLike
) -> str:
    names = paths.matching(str(file.absolute()).removesuffix(EVENTS_SUFFIX), strict=True)
    found = {patient for name in names for patient in listed[name]}
    if len(found) != 1:
        problem = f"gives {abridge(sorted(found))}" if found else "gives no patient"
        raise ValueError(f"{table} {problem} for {file}; list it once, with its folders.")
    return found.pop()
