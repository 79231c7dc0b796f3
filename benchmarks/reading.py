"""How many simulated files are read with no option, and how reading scales with their size."""

import datetime
import random
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean, median

import numpy as np
import pandas as pd

from sktqwt.io import inspect_study, read_raw
from tests.builders import NIGHT, noise, write_night
from tests.known_truth import TEN_TWENTY, try_channels, try_folder, try_sheet

from .measuring import best_times, duration, print_table

SEEDS = range(20_000, 21_000)  # apart from those of the tests
REPEATS = 5


def run(data: Path) -> None:
    attempts = {"Sheets": try_sheet, "Channel lists": try_channels, "Folders": try_folder}
    header = ("Simulated", "Right, quietly", "Right, with a warning", "Needed an option")
    print_table("With no option", header, [(name, *_shares(a)) for name, a in attempts.items()])
    texts = {"Two decimals": "%.2f", "Full precision": None}
    rows = [(name, *_beside_pandas(form)) for name, form in texts.items()]
    rows.append(("Semicolons and decimal commas", *_beside_pandas("%.2f", sep=";", decimal=",")))
    print_table("A text recording", ("Numbers", "read_raw", "read_csv", "Ratio"), rows)
    jobs = {
        "Rows of a text recording": (_text, 20_000),
        "Marks in an EDF+, unterminated": (_marks, 1000),
        "Rows of a sheet": (_sheet, 1000),
        "Onset and end marks in a log": (partial(_sheet, as_marks=True), 1000),
        "Recordings in a BIDS tree": (_tree, 50),
        "Recordings that one sheet names": (_named, 50),
        "Recordings with a row each in a diary": (_diary, 50),
    }
    rows = []
    for name, (prepare, count) in jobs.items():
        # Ten small jobs and a large one take turns, so that a busy moment hits both alike.
        rounds = [
            (mean(_time(prepare, count) for _ in range(10)), _time(prepare, 10 * count))
            for _ in range(REPEATS)
        ]
        small, large = map(median, zip(*rounds, strict=True))
        rows.append((name, count, duration(small), duration(large), f"{large / small:.1f}"))
    print_table("Scaling", ("Job", "Count", "Time", "Ten times as many", "Ratio"), rows)


def _shares(attempt: Callable[[random.Random, Path], str]) -> list[str]:
    verdicts = Counter[str]()
    for seed in SEEDS:
        with tempfile.TemporaryDirectory() as name:
            verdicts[attempt(random.Random(seed), Path(name))] += 1
    return [f"{verdicts[each] / len(SEEDS):.0%}" for each in ("right", "told", "asked")]


def _write_text(file: Path, count: int, form: str | None, **style: str) -> Path:
    table = pd.DataFrame(noise(len(TEN_TWENTY), count).T, np.arange(count) / 256, TEN_TWENTY)
    table.index = table.index.map(
        lambda time: f"{time:.6f}".replace(".", style.get("decimal", "."))
    )
    table.to_csv(file, index_label="time", float_format=form, **style)
    return file


def _beside_pandas(form: str | None, **style: str) -> tuple[str, str, str]:
    """Ten minutes of 19 channels at 256 Hz."""
    with tempfile.TemporaryDirectory() as name:
        file = _write_text(Path(name) / "eeg.csv", 600 * 256, form, **style)
        ours, theirs = best_times(partial(read_raw, file), partial(pd.read_csv, file, **style))
    return duration(ours), duration(theirs), f"{ours / theirs:.1f}"


def _text(folder: Path, count: int) -> Callable[[], object]:
    return partial(read_raw, _write_text(folder / "eeg.csv", count, "%.2f"))


def _marks(folder: Path, count: int) -> Callable[[], object]:
    file = write_night(folder / "night.edf", count, events=[(k, 0, "blink") for k in range(count)])
    content = file.read_bytes()
    file.write_bytes(content[:768] + content[768:].replace(b"\x14\0", b"\x14\x14"))
    return partial(read_raw, file)


def _time(prepare: Callable[[Path, int], Callable[[], object]], count: int) -> float:
    """In a new folder, so that nothing comes from a cache."""
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings(action="error"):
        job = prepare(Path(name), count)
        started = time.perf_counter()
        job()
        return time.perf_counter() - started


def _sheet(folder: Path, count: int, as_marks: bool = False) -> Callable[[], object]:
    rows = ["start,end,label", *(f"{4 * k},{4 * k + 2},seizure" for k in range(count))]
    if as_marks:
        rows = ["time,label", *(f"{2 * k},sz {('onset', 'end')[k % 2]}" for k in range(count))]
    (sheet := folder / "list.csv").write_text("\n".join(rows))
    return partial(read_raw, write_night(folder / "night.edf", 4 * count), annotations=sheet)


def _tree(folder: Path, count: int) -> Callable[[], object]:
    for k in range(count):
        write_night(folder / f"sub-{k}" / "eeg" / f"sub-{k}_task-a_eeg.edf", 60)
    (folder / "task-a_events.tsv").write_text("onset\tduration\ttrial_type\n10\t20\tsz\n")
    return partial(inspect_study, folder)


def _named(folder: Path, count: int) -> Callable[[], object]:
    files = [write_night(folder / f"night_{k}.edf", 60) for k in range(count)]
    rows = ["file,start,end", *(f"{file.name},10,30" for file in files)]
    (sheet := folder / "list.csv").write_text("\n".join(rows))
    return partial(inspect_study, folder, annotations=sheet)


def _diary(folder: Path, count: int) -> Callable[[], object]:
    starts = [NIGHT + datetime.timedelta(minutes=k) for k in range(count)]
    for k, start in enumerate(starts):
        write_night(folder / f"part_{k}.edf", 60, start)
    rows = ["start,duration", *(f"{start},20" for start in starts)]
    (diary := folder / "diary.csv").write_text("\n".join(rows))
    return partial(inspect_study, folder, annotations=diary)
