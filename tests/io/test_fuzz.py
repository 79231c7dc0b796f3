"""Damaged files give a result or a clear error, and cost little."""

import random
import tracemalloc
import warnings

import numpy as np
import pytest
from scipy.io import savemat

from sktqwt.io import read_raw, read_seizures
from tests.builders import channels, noise, write_edf, write_table, write_wfdb, write_workbook

pytestmark = pytest.mark.slow

N_ROUNDS = 150
MOST_BYTES = 2**27
PIECES = [
    *(b",", b";", b"\t", b"\n", b'"', b"-", b":", b".", b" ", b"#", b"=", b"\0", b"\xff", b"\x14"),
    *(b"0", b"-1", b"9" * 8, b"1e308", b"n/a", b"nan", b"start", b"Hz", "²".encode()),
]
X = noise(2, 40).round(2)
LISTS = {
    "events": "onset\tduration\teventType\trecordingDuration\n"
    "1\t0\tsz onset\t8\n3\tn/a\tsz end\t8\n",
    "sheet": "file,recording start,seizure start,end (s)\nr.edf,10:00:00,10:00:01,10:00:03\n",
    "origin": "# orig_time : 2020-01-01 10:00:00\nonset,duration,label\n1,2,sz\n",
    "dates": "onset,duration,label\n2020-01-01 10:00:01,2,sz\n",
    "tse": "version = tse_v1.0.0\n\n0.0 1.0 bckg 1.0\n1.0 3.0 seiz 1.0\n",
    "siena": "File name: r.edf\nRegistration start time: 10.00.00\n"
    "Registration end time: 10.00.08\n"
    "Number of Seizures in File: 1\nSeizure start time: 10.00.01\nSeizure end time: 10.00.03\n",
}
RECORDINGS = {
    "pause.edf": lambda path: write_edf(path, channels(["C3"], 3), [(1, 1, "sz")], pause=(1, 5)),
    "rates.rec": lambda path: write_edf(path, {"C3": X[0], "C4": X[1, :20]}, seconds=2),
    "clock.csv": lambda path: write_table(
        path, ["fs = 100", "time,C3 (mV),C4,label,note"], [np.arange(40) / 100, *X, [0, 1] * 20]
    ),
    "stamps.txt": lambda path: write_table(
        path,
        ["10 msec/sample", "1 channels", "EEG", "mV", "UnitName=\tmV"],
        [[f"0:00.{k:02}0" for k in range(40)], X[0]],
        "\t",
    ),
    "segments.csv": lambda path: write_table(path, [], [*noise(10, 20).T.round(), [0, 1] * 5]),
}


def damaged(content, generator):
    for _ in range(generator.choice([1, 1, 2, 5])):
        # Most of the parsing is of headers.
        place = generator.randrange(min(len(content), generator.choice([100, 800, 10**6])) + 1)
        piece = generator.choice([*PIECES, b"", b"", content[place // 2 : place][-30:]])
        content = content[:place] + piece + content[place + generator.choice([0, len(piece), 9]) :]
    return content[: generator.randrange(len(content) + 1)] if generator.random() < 0.1 else content


def survives(path, read):
    whole, generator, n_read = path.read_bytes(), random.Random(0), 0
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        read()
        tracemalloc.start()
        try:
            for _ in range(N_ROUNDS):
                path.write_bytes(content := damaged(whole, generator))
                try:
                    read()
                    n_read += 1
                except ValueError as error:
                    assert path.name in str(error), content  # noqa: PT017
            assert tracemalloc.get_traced_memory()[1] < MOST_BYTES
        finally:
            tracemalloc.stop()
    assert 0 < n_read < N_ROUNDS


@pytest.mark.parametrize("name", RECORDINGS)
def test_recordings(tmp_path, name):
    RECORDINGS[name](path := tmp_path / name)
    survives(path, lambda: read_raw(path, 100 if name == "segments.csv" else None).get_data())


@pytest.mark.parametrize("form", [*LISTS, "seizures", "xlsx"])
def test_seizure_lists(tmp_path, form):
    path = tmp_path / f"list.{form}"
    if form == "seizures":
        write_wfdb(path, [(1, 3)], 100)
    elif form == "xlsx":
        write_workbook(path, {"a": [["start", "end"], [1, 3]]})
    else:
        path.write_text(LISTS[form])
    edf = write_edf(tmp_path / "r.edf", channels(["C3"]))
    survives(path, lambda: read_seizures(path, edf))


def test_variables_in_any_mixture(tmp_path):
    generator, path, n_read = random.Random(0), tmp_path / "eeg.mat", 0
    names = ["data", "X", "y", "fs", "labels", "units", "isi", "time", "trial", "other"]
    values = [X, X.T, X[0], X.reshape(2, 4, 10), 100, 0, -1, np.nan, "mV", ["a", "b"], [], [1, 2]]
    values += [
        np.array([X[0], X[0, :3]], object),
        np.array(["a", 1], object),
        1j * X,
        {"data": X},
        {},
    ]
    for _ in range(N_ROUNDS):
        content = {name: generator.choice(values) for name in generator.sample(names, 3)}
        savemat(path, content)
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                n_read += np.isfinite(read_raw(path, 100).get_data()).all()
        except ValueError as error:
            assert path.name in str(error), content  # noqa: PT017
    assert 0 < n_read < N_ROUNDS
