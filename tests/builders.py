"""Small files as other programs write them, built from their formats' specifications."""

import datetime
import struct
from pathlib import Path

import mne
import numpy as np
import openpyxl
import pandas as pd
from scipy.signal import lfilter

from sktqwt._recordings import bad_spans, merge_spans, seizure_spans


def noise(n_channels, n_times, seed=0):
    """Smooth like EEG, with a standard deviation of 20."""
    white = np.random.default_rng(seed).normal(size=(n_channels, n_times))
    smooth = lfilter([1], [1, -0.9], white)
    return 20 * smooth / smooth.std(axis=1, keepdims=True)


def channels(names, seconds=8):
    return dict(zip(names, noise(len(names), 100 * seconds), strict=True))


NIGHT = datetime.datetime(2022, 5, 9, 23, 50)
EEG = channels(["C3", "C4"], 120)


def write_edf(
    path,
    signals,
    events=(),
    *,
    unit=b"uV",
    seconds=None,
    pause=None,
    time="10.00.00",
    plus="C",
    date=datetime.date(2020, 1, 1),
):
    """One-second records in steps of 0.1 units. `pause` is (after which second, for how long)."""
    seconds = seconds or len(next(iter(signals.values()))) // 100
    blocks = [np.rint(10 * x).astype("<i2").reshape(seconds, -1) for x in signals.values()]
    rows = [
        (name, unit, -3276.8, 3276.7, block.shape[1])
        for name, block in zip(signals, blocks, strict=True)
    ]
    kind = "EDF+D" if pause else f"EDF+{plus}" if events else ""
    if kind:
        starts = [k + (pause[1] if pause and k >= pause[0] else 0) for k in range(seconds)]
        lists = [f"+{start}\x14\x14\0" for start in starts]
        for k, (onset, duration, text) in enumerate(events):
            lists[k] += f"+{onset}" + (f"\x15{duration}" if duration else "") + f"\x14{text}\x14\0"
        blocks.append(np.array([np.frombuffer(t.encode().ljust(80, b"\0"), "<i2") for t in lists]))
        rows.append(("EDF Annotations", "", -1, 1, 40))

    def field(values, width):
        return b"".join(
            (v if isinstance(v, bytes) else str(v).encode()).ljust(width) for v in values
        )

    names, units, lows, highs, counts = zip(*rows, strict=True)
    n, day = len(rows), f"{date:%d-%b-%Y}".upper()
    header = [
        *(([0], 8), (["X X X Doe_Jane", f"Startdate {day} X X X"], 80)),
        *(
            ([f"{date:%d.%m.%y}", time, 256 * (n + 1)], 8),
            ([kind], 44),
            ([seconds, 1], 8),
            ([n], 4),
        ),
        *((names, 16), ([""] * n, 80), (units + lows + highs, 8)),
        *(([-32768] * n + [32767] * n, 8), ([""] * n, 80), (counts, 8), ([""] * n, 32)),
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"".join(field(*part) for part in header) + np.hstack(blocks).tobytes())
    return path


def write_wfdb(path, spans, sfreq):
    text = f"## time resolution: {sfreq}".encode()
    content = struct.pack("<2H", 22 << 10, 63 << 10 | len(text)) + text + b"\0" * (len(text) % 2)
    samples = np.rint(np.ravel(spans) * sfreq).astype(int)
    for index, jump in enumerate(np.diff(samples, prepend=0).tolist()):
        content += struct.pack("<4H", 59 << 10, jump >> 16, jump & 0xFFFF, 32 + index % 2 << 10)
    path.write_bytes(content + b"\0\0")
    return path


def write_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def write_table(path, heading, columns, delimiter=",", end=""):
    cells = [
        [f"{v:.10g}" if isinstance(v, float) else str(v) for v in column] for column in columns
    ]
    rows = (delimiter.join(row) + end for row in zip(*cells, strict=True))
    path.write_text("\n".join([*heading, *rows]) + "\n", "utf-8")
    return path


def write_night(path, seconds=900, start=NIGHT, **options):
    """A recording of one flat channel, for tests in which only the times matter."""
    time = f"{start:%H.%M.%S}"
    return write_edf(
        path, {"Cz": np.zeros(seconds)}, seconds=seconds, time=time, date=start, **options
    )


def seizures_of(raw):
    return [tuple(span) for span in seizure_spans(raw).round(6).tolist()]


def left_out_of(raw):
    """The time that is neither seizure nor background."""
    return [tuple(span) for span in merge_spans(bad_spans(raw)).round(6).tolist()]


def write_implant(root, patient, raw, task="a", **labels):
    """As a recording of an iEEG-BIDS tree. `labels` are more columns of its channels file."""
    (folder := root / f"sub-{patient}" / "ieeg").mkdir(parents=True, exist_ok=True)
    stem = folder / f"sub-{patient}_task-{task}"
    raw.export(file := Path(f"{stem}_ieeg.edf"), verbose="error")
    channels = pd.DataFrame({"type": "SEEG", **labels}, pd.Index(raw.ch_names, name="name"))
    channels.to_csv(f"{stem}_channels.tsv", sep="\t")
    return file


def bonn(data_path, name, count):
    """The first segments of one of Bonn's sets, which the shipped detector was not trained on."""
    files = sorted((data_path / "bonn").rglob(f"{name}[0-9]*.txt"))
    return [np.loadtxt(file) for file in files[:count]]


def with_rhythm(raw, onset, seconds, gains, hz=6.0):
    """A slowing rhythm of 60 microvolts times the gain of each named channel."""
    data, times = raw.get_data(), np.arange(seconds * 256) / 256
    rhythm = 6e-5 * np.sin(2 * np.pi * hz * times * (1 - 0.15 * times / seconds))
    for name, gain in gains.items():
        data[raw.ch_names.index(name), onset * 256 :][: len(times)] += gain * rhythm
    return mne.io.RawArray(data, raw.info)
