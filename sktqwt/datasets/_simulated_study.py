"""A folder of simulated recordings, to try the commands and the guides on."""

from __future__ import annotations

import tempfile
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from .._core import PathLike, check_integer
from ._simulate import make_raw

_SECONDS, _RESTING_SECONDS, _SFREQ = 240, 60, 128
_README = (
    "SIMULATED EEG of {} patient(s), from sktqwt.datasets.make_study with {}.\n"
    "It says nothing about real patients, and is safe to delete.\n"
)


def make_study(
    path: PathLike, n_patients: int = 6, *, diagnoses: bool = False, random_state: int = 0
) -> Path:
    """Write a small study of simulated EEG, to practise on.

    Each patient gets a folder, ``p1``, ``p2`` and so on, with one recording, ``night_eeg.fif``. It
    has four minutes of 19 electrodes at 128 Hz, and one annotated seizure.

    Parameters
    ----------
    path : path-like
        A new or empty folder. One that the same call wrote before is left as it is.
    n_patients : int, default=6
        Number of patients.
    diagnoses : bool, default=False
        Write a minute without a seizure instead, and a ``participants.tsv`` with each person's
        ``group``, which is ``"control"`` or ``"case"``, and ``age``. On average, cases have more
        theta activity, and older people have lower amplitudes.
    random_state : int, default=0
        Seed. Studies with different seeds share no patient.

    Returns
    -------
    pathlib.Path
        The folder.

    Examples
    --------
    >>> import tempfile
    >>> from sktqwt.datasets import make_study
    >>> from sktqwt.io import find_recordings
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     find_recordings(make_study(folder, 2))["patient"].tolist()
    ['p1', 'p2']
    """
    n_patients = check_integer("n_patients", n_patients)
    seed = check_integer("random_state", random_state, 0)
    settings = "diagnoses=True, " * diagnoses + f"random_state={seed}"
    folder = Path(path).expanduser()
    about = _README.format(n_patients, settings).encode()
    if (readme := folder / "README").is_file() and readme.read_bytes() == about:
        return folder
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise FileExistsError(f"{path} holds something else. Name a new or empty folder.")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".") as scratch:
        people = []
        for number in range(1, n_patients + 1):
            rng = np.random.RandomState([seed, number])
            name = f"p{number}"
            if diagnoses:
                group = "case" if number % 2 else "control"
                age = rng.randint(20, 80)
                people.append((name, group, age))
                raw = _at_rest(group, age, rng)
            else:
                seizure = rng.randint(100, 160), rng.randint(30, 40)
                raw = make_raw(_SECONDS, [seizure], sfreq=_SFREQ, random_state=rng)
            Path(scratch, name).mkdir()
            raw.save(Path(scratch, name, "night_eeg.fif"), verbose="error")
        if diagnoses:
            table = pd.DataFrame(people, columns=["participant_id", "group", "age"])
            table.to_csv(Path(scratch, "participants.tsv"), sep="\t", index=False)
        for patient in list(Path(scratch).iterdir()):
            patient.rename(folder / patient.name)
    readme.write_bytes(about)  # last, since it says that the study is whole
    return folder


def _at_rest(group: str, age: int, rng: np.random.RandomState) -> mne.io.RawArray:
    raw = make_raw(_RESTING_SECONDS, [], sfreq=_SFREQ, random_state=rng)
    theta = raw.copy().filter(4, 8, verbose="error").get_data()
    excess = rng.normal(0.5 * (group == "case"), 0.15)
    gain = rng.normal(1.5 - age / 100, 0.05)
    raw[:] = gain * (raw.get_data() + excess * theta)
    return raw
