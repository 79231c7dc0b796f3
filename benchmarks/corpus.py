"""The scalp EEG that the detector is trained and measured on, and ways to split and join it."""

from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np
import pandas as pd

from sktqwt._recordings import choose_montage
from sktqwt.clinical import read_seizures
from sktqwt.io import read_raw

SEIZURE_SOURCES = ("chbmit", "siena")
QUIET_SOURCES = ("children", "eegmat", "mumtaz", "sleep")
WAKING_SOURCES = QUIET_SOURCES[:-1]
N_FOLDS = 5
_FADE_SECONDS = 0.5


class Recording(NamedTuple):
    raw: mne.io.BaseRaw
    source: str
    person: str

    @property
    def study(self) -> str:
        """`onsets` holds CHB-MIT's own patients again."""
        return "chbmit" if self.source == "onsets" else self.source

    @property
    def seconds(self) -> float:
        return self.raw.n_times / self.raw.info["sfreq"]

    def with_signals(self, data: np.ndarray, names: list[str]) -> "Recording":
        raw = mne.io.RawArray(data, mne.create_info(names, self.raw.info["sfreq"], "eeg"))
        return self._replace(raw=raw)

    @property
    def seizures(self) -> np.ndarray:
        return spans(self.raw.annotations)


def load(data: Path) -> list[Recording]:
    recordings = []
    for row in pd.read_csv(data / "scalp" / "index.csv").itertuples():
        raw = read_raw(data / "scalp" / row.file)
        raw.set_annotations(
            read_seizures(data / "scalp" / row.file.replace("eeg.edf", "events.tsv"))
        )
        recordings.append(Recording(raw, row.source, row.patient))
    for row in pd.read_csv(data / "siena" / "index.csv").itertuples():
        recordings.append(Recording(read_raw(data / "siena" / row.file), "siena", row.patient))
    return recordings


def load_headset(data: Path) -> list[Recording]:
    """For testing only."""
    rows = pd.read_csv(data / "headset" / "index.csv").itertuples()
    return [
        Recording(read_raw(data / "headset" / row.file), "headset", row.patient) for row in rows
    ]


def spans(annotations: mne.Annotations) -> np.ndarray:
    return np.column_stack([annotations.onset, annotations.onset + annotations.duration])


def folds(recordings: list[Recording]) -> dict[str, int]:
    """Each source's people, in order of name, are dealt to the folds in turn."""
    people = sorted({(each.study, each.person) for each in recordings})
    return {person: index % N_FOLDS for index, (_, person) in enumerate(people)}


def embedded(clip: Recording, recordings: list[Recording], seconds: float = 120) -> Recording:
    """The clip between `seconds` of its own patient's non-seizure EEG and 30 s more of it."""
    names, sfreq = clip.raw.ch_names, clip.raw.info["sfreq"]
    own = [each for each in recordings if (each.source, each.person) == (clip.source, clip.person)]
    place = next(index for index, each in enumerate(own) if each is clip)
    pieces = []
    for each in own[place + 1 :] + own[:place]:
        start = round(each.seizures[:, 1].max(initial=0) * sfreq)
        if each.raw.n_times - start > 5 * sfreq:
            order = [[n.upper() for n in each.raw.ch_names].index(name.upper()) for name in names]
            pieces.append(each.raw.get_data(order, start))
    fade, quiet, index = round(_FADE_SECONDS * sfreq), pieces[0], 0
    while quiet.shape[1] < (seconds + 31) * sfreq:
        quiet = _joined(quiet, pieces[(index := index + 1) % len(pieces)], fade)
    lead = round(seconds * sfreq) + fade
    data = _joined(quiet[:, :lead], clip.raw.get_data(), fade)
    data = _joined(data, quiet[:, lead : lead + round(30 * sfreq)], fade)
    moved, (starts, stops) = clip.with_signals(data, names), clip.seizures.T
    moved.raw.set_annotations(mne.Annotations(starts + seconds, stops - starts, "sz"))
    return moved


def before_onset(recording: Recording) -> Recording:
    """Up to 10 s before it, since an onset is not marked to the second."""
    stop = round((recording.seizures[0, 0] - 10) * recording.raw.info["sfreq"])
    return recording.with_signals(recording.raw.get_data(stop=stop), recording.raw.ch_names)


def pieces(recording: Recording, seconds: float) -> list[Recording]:
    length, data = round(seconds * recording.raw.info["sfreq"]), recording.raw.get_data()
    starts = range(0, data.shape[1] - length + 1, length)
    return [recording.with_signals(data[:, k : k + length], recording.raw.ch_names) for k in starts]


def narrowed(recording: Recording, count: int, rng: np.random.Generator) -> Recording:
    """That many of its bipolar derivations, at random."""
    montage = choose_montage(recording.raw.info)
    picks = rng.permutation(len(montage.names))[:count]
    derived = montage.derive(recording.raw.get_data(montage.picks))[picks]
    few = recording.with_signals(derived, [f"ch{pick}" for pick in picks])
    few.raw.set_annotations(mne.Annotations(*(recording.seizures @ [[1, -1], [0, 1]]).T, "sz"))
    return few


def widened(recording: Recording, count: int, rng: np.random.Generator) -> Recording:
    """Its one channel at that many random shifts in time."""
    (signal,) = recording.raw.get_data()
    shifted = [np.roll(signal, shift) for shift in rng.integers(len(signal), size=count)]
    return recording.with_signals(np.array(shifted), [f"ch{k}" for k in range(count)])


def _joined(first: np.ndarray, second: np.ndarray, fade: int) -> np.ndarray:
    first, second = (part - part.mean(axis=1, keepdims=True) for part in (first, second))
    angle = np.linspace(0, np.pi / 2, fade)
    seam = first[:, -fade:] * np.cos(angle) + second[:, :fade] * np.sin(angle)
    return np.hstack([first[:, :-fade], seam, second[:, fade:]])
