"""From an EDF to events: time beside the design of 0.1.0, and memory by length."""

import tempfile
from pathlib import Path

import mne

from sktqwt import SeizureDetector
from sktqwt.datasets import make_raw
from sktqwt.io import read_raw

from .held_out import earlier_design
from .measuring import best_times, duration, in_subprocess, print_table

DETECT = """
import sys, time, sktqwt.io
detector = sktqwt.SeizureDetector.pretrained().set_params(verbose=False)
started = time.perf_counter()
detector.predict(sktqwt.io.read_raw(sys.argv[1]))
print(time.perf_counter() - started)
"""
SEED_SECONDS = 864


def run(data: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        seed, long = Path(folder, "seed.edf"), Path(folder, "long.edf")
        mne.export.export_raw(seed, make_raw(SEED_SECONDS, [(400, 40)]))
        shipped = SeizureDetector.pretrained().set_params(verbose=False)
        earlier = earlier_design().fit(make_raw())
        repeat_edf(seed, long, 4)
        jobs = [lambda each=each: each.predict(read_raw(long)) for each in (shipped, earlier)]
        new, old = best_times(*jobs, repeats=3)
        row = ("58 min x 19 x 256 Hz", duration(new), duration(old), f"{old / new:.1f}")
        print_table("One thread", ("EDF", "Network", "Design of 0.1.0", "Ratio"), [row])
        rows = []
        for repeats in (10, 100):
            repeat_edf(seed, long, repeats)
            peak = in_subprocess(DETECT, long)[1]
            rows.append((f"{repeats * SEED_SECONDS / 3600:g} h", f"{peak:.0f} MB"))
        print_table("By length", ("EDF", "Peak memory"), rows)


def repeat_edf(seed: Path, target: Path, repeats: int) -> None:
    """Repeating an EDF's data records makes a longer one without holding it in memory."""
    content = seed.read_bytes()
    header_bytes, n_records = int(content[184:192]), int(content[236:244])
    with target.open("wb") as file:
        file.write(content[:236] + f"{repeats * n_records:<8}".encode() + content[244:header_bytes])
        file.writelines([content[header_bytes:]] * repeats)
