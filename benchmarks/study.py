"""A whole study from the command line: scaling, a killed run, and the size of a day's page."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mne
import numpy as np
import psutil

from sktqwt import SeizureDetector
from sktqwt.io import find_recordings, read_raw
from sktqwt.viz import make_review_page

from .detection_speed import repeat_edf
from .measuring import duration, print_table

N_FILES = 48


def run(data: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _scaling(data, folder)
        _killed_run(data, folder)
        _page_size(data, folder)


def _detect(
    source: Path, output: Path, jobs: int, kill_at: int | None = None
) -> tuple[float, float]:
    """Seconds, and the peak memory in MB of the main process."""
    command = [sys.executable, "-m", "sktqwt", "detect", source, "-o", output, "--jobs", str(jobs)]
    started, peak = time.perf_counter(), 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            if kill_at and len(list(output.rglob("*_events.tsv"))) >= kill_at:
                process.kill()
            time.sleep(0.1)
    return time.perf_counter() - started, peak / 1e6


def _scaling(data: Path, folder: Path) -> None:
    files = find_recordings(data / "scalp" / "chbmit")["file"][:N_FILES]
    rows = []
    for copies in (1, 10):
        for copy in range(copies):
            (patient := folder / f"x{copies}" / str(copy)).mkdir(parents=True)
            for file in files:
                (patient / file.name).write_bytes(file.read_bytes())
        seconds, peak = _detect(folder / f"x{copies}", folder / f"out{copies}", 1)
        rows.append((copies * N_FILES, duration(seconds), f"{peak:.0f} MB"))
    print_table("sktqwt detect, one worker", ("Files", "Time", "Peak memory"), rows)


def _killed_run(data: Path, folder: Path) -> None:
    source = data / "scalp"
    n_files = len(find_recordings(source))
    seconds = _detect(source, folder / "whole", 2)[0]
    _detect(source, folder / "broken", 2, kill_at=n_files // 2)
    n_before = len(list((folder / "broken").rglob("*_events.tsv")))
    _detect(source, folder / "broken", 2)
    whole, broken = (
        {p.relative_to(root): p.read_bytes() for p in root.rglob("*") if p.is_file()}
        for root in (folder / "whole", folder / "broken")
    )
    row = (n_files, duration(seconds), n_before, "yes" if whole == broken else "NO")
    print_table("Two workers", ("Files", "Time", "Killed after", "Same bytes when resumed"), [row])


def _page_size(data: Path, folder: Path) -> None:
    """A real seizure, which packs worse than background, repeated for a day."""
    repeat_edf(data / "chbmit" / "chb01_03_Seizure.edf", folder / "day.edf", 86400 // 41 + 1)
    raw = read_raw(folder / "day.edf", annotations=False)
    detector = SeizureDetector.pretrained().set_params(verbose=False, n_jobs=-1)
    scores, rows = detector.score_windows(raw), []
    for seconds in (60, 300):
        events = mne.Annotations(1000 + 1700 * np.arange(50), seconds, "seizure")
        started = time.perf_counter()
        page = make_review_page(raw.set_annotations(None), detector, scores, events)
        size = f"{len(page.encode()) / 1e6:.1f} MB"
        rows.append((f"50 of {seconds} s", size, duration(time.perf_counter() - started)))
    print_table("Page of 24 h x 18 derivations x 256 Hz", ("Events", "Size", "Time"), rows)
