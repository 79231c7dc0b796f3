"""From an EDF to events: time beside release 0.2.0, and memory by length."""

import json
import tempfile
from functools import partial
from pathlib import Path

import mne

from sktqwt.datasets import make_raw

from .measuring import in_subprocess, print_table, taking_turns
from .release import ROOT, check_out, ratio_row, server

RELEASE = "805551f"
SERVER = """
import json, sys, sktqwt.io
detector = sktqwt.SeizureDetector.pretrained().set_params(verbose=False)
for line in sys.stdin:
    for file in json.loads(line):
        detector.predict(sktqwt.io.read_raw(file))
    print(flush=True)
"""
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
        repeat_edf(seed, long, 4)
        check_out(RELEASE, Path(folder))
        short = sorted((data.resolve() / "scalp" / "children").rglob("*.edf"))[:20]
        jobs = {"58 min x 19 x 256 Hz": [long], "20 files of 2 min x 19 x 128 Hz": short}
        with server(SERVER, Path(folder)) as old, server(SERVER, ROOT) as new:
            rows = []
            for name, files in jobs.items():
                line = json.dumps(list(map(str, files)))
                times = taking_turns(partial(old, line), partial(new, line), repeats=15)
                rows.append(ratio_row(name, *times))
        print_table("One thread", ("EDF", "0.2.0", "Now", "Ratio"), rows)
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
