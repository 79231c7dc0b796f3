"""From an EDF to events: beside the latest release, on two cores, and from a cold start."""

import json
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import mne
import numpy as np

from sktqwt.datasets import make_raw
from sktqwt.io._edf._header import read_header

from .measuring import in_subprocess, print_table, taking_turns
from .release import ROOT, VERSION, check_out, detect_command, ratio_row, server

SAVED = ROOT / "tests" / "stored" / VERSION / "shipped.sktqwt"
SERVER = """
import json, pathlib, sys, sktqwt.io
models = {"shipped": sktqwt.SeizureDetector.pretrained()}
models["saved"] = sktqwt.io.load_model(sys.argv[1])
for line in sys.stdin:
    model, n_jobs, files = json.loads(line)
    detector = models[model].set_params(verbose=False, n_jobs=n_jobs)
    found = [detector.predict(sktqwt.io.read_raw(file)) for file in files]
    events = [(each.onset.tolist(), each.duration.tolist(), list(each.ch_names)) for each in found]
    pathlib.Path(sys.argv[2]).write_text(json.dumps(events))
    print(flush=True)
"""
DETECT = """
import sys, time, sktqwt.io
detector = sktqwt.SeizureDetector.pretrained().set_params(verbose=False, n_jobs=int(sys.argv[2]))
started = time.perf_counter()
detector.predict(sktqwt.io.read_raw(sys.argv[1]))
print(time.perf_counter() - started)
"""
SEED_SECONDS = 864


def run(data: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        check_out(folder := Path(name))
        mne.export.export_raw(folder / "seed.edf", make_raw(SEED_SECONDS, [(400, 40)]))
        header = ("Job", VERSION, "Now", "Ratio")
        print_table("One thread", (*header, "Same events"), _one_thread(data.resolve(), folder))
        print_table("The command", header, _starting(data.resolve(), folder))
        print_table("Two cores", ("Quantity", "Measured"), _two_cores(folder))


def _request(model: str, n_jobs: int, files: list[Path]) -> str:
    return json.dumps([model, n_jobs, list(map(str, files))])


def _one_thread(data: Path, folder: Path) -> Iterator[tuple[str, ...]]:
    repeat_edf(folder / "seed.edf", long := folder / "hour.edf", 4)
    short = sorted((data / "scalp" / "children").rglob("*.edf"))[:20]
    jobs = {"58 min x 19 x 256 Hz": [long], "20 files of 2 min x 19 x 128 Hz": short}
    events = folder / "old.json", folder / "new.json"
    with (
        server(SERVER, folder, SAVED, events[0]) as old,
        server(SERVER, ROOT, SAVED, events[1]) as new,
    ):
        for model in ("shipped", "saved"):
            for name, files in jobs.items():
                line = _request(model, 1, files)
                times = taking_turns(partial(old, line), partial(new, line), repeats=15)
                is_same = events[0].read_text() == events[1].read_text()
                yield *ratio_row(f"{name}, {model}", *times), "yes" if is_same else "no"


def _starting(data: Path, folder: Path) -> Iterator[tuple[str, ...]]:
    file = data / "chbmit" / "chb01_03_Seizure.edf"
    for name, model in (("shipped", ()), ("saved", ("--model", SAVED))):
        jobs = (partial(detect_command, tree, *model, file) for tree in (folder, ROOT))
        yield ratio_row(f"sktqwt detect, 41 s, {name}", *taking_turns(*jobs, repeats=7))


def _two_cores(folder: Path) -> Iterator[tuple[str, str]]:
    """Two processes that share nothing show what the second core can give at the time."""
    repeat_edf(folder / "seed.edf", day := folder / "day.edf", 100)
    one, two = (_request("shipped", n_jobs, [day]) for n_jobs in (1, 2))
    events = folder / "one.json", folder / "two.json"
    with (
        server(SERVER, ROOT, SAVED, events[0]) as first,
        server(SERVER, ROOT, SAVED, events[1]) as second,
        ThreadPoolExecutor(2) as threads,
    ):

        def side_by_side() -> None:
            list(threads.map(lambda each: each(one), (first, second)))

        for each in (first, second):
            each(_request("shipped", 1, [folder / "seed.edf"]))
        both, single, double = taking_turns(
            side_by_side, partial(first, one), partial(second, two), repeats=5
        )
    _, before, after, ratio = ratio_row("", single, double)
    yield "24 h, one thread and two", f"{before} and {after}"
    yield "Ratio", ratio
    yield "The same for two files in two processes", f"{2 * np.median(np.divide(single, both)):.2f}"
    yield "Same events", "yes" if events[0].read_text() == events[1].read_text() else "no"
    repeat_edf(folder / "seed.edf", shorter := folder / "shorter.edf", 10)
    for name, file in (("2.4 h", shorter), ("24 h", day)):
        peaks = (in_subprocess(DETECT, file, n_jobs)[1] for n_jobs in (1, 2))
        yield (
            f"Peak memory for {name}, one thread and two",
            " and ".join(f"{p:.0f} MB" for p in peaks),
        )


def repeat_edf(seed: Path, target: Path, repeats: int) -> None:
    """Repeating an EDF's data records makes a longer one without holding it in memory."""
    content, header = seed.read_bytes(), read_header(seed)
    start, n_records = header.header_bytes, header.n_records
    records = np.frombuffer(content, np.uint8, offset=start).reshape(n_records, -1).copy()
    with target.open("wb") as file:
        file.write(content[:236] + f"{repeats * n_records:<8}".encode() + content[244:])
        for repeat in range(1, repeats):
            # In EDF+, each record opens its annotations with its own time.
            times = header.record_seconds * (repeat * n_records + np.arange(n_records))
            for place, width in header.annotation_places[:1]:
                stamps = np.array([f"+{time:.10g}\x14\x14" for time in times], bytes)
                if stamps.itemsize >= width:
                    raise ValueError(f"{seed} has no room for such times; repeat a plain EDF.")
                padded = stamps.astype(f"S{width}")
                records[:, place : place + width] = padded[:, None].view(np.uint8)
            file.write(records.tobytes())
