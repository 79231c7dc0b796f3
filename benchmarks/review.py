"""``sktqwt review`` on a long recording: the time to show a page, and the server's memory."""

import re
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import matplotlib
import mne
import numpy as np
import psutil
from matplotlib.backend_bases import KeyEvent

from sktqwt.datasets import make_raw
from tests.browsing import chromium, settled

from .detection_speed import repeat_edf
from .measuring import duration, print_table

SEED_SECONDS, N_PAGES = 720, 200
# From entering a time until the frame after the one in which its EEG is drawn.
JUMP = """async (seconds) => {
  const field = document.getElementById("time");
  const started = performance.now();
  field.value = seconds;
  field.dispatchEvent(new Event("change"));
  await new Promise((resolve) => new MutationObserver((_, observer) => {
    if (document.body.ariaBusy === "false") resolve(observer.disconnect());
  }).observe(document.body, { attributes: true }));
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return (performance.now() - started) / 1000;
}"""


def run(data: Path) -> None:
    columns = {}
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        seed, file = Path(name, "seed.edf"), Path(name, "long.edf")
        raw = make_raw(SEED_SECONDS, [(400, 30)], random_state=1).set_annotations(None)
        _export_plain(raw, seed)
        for hours in (2.4, 24):
            repeat_edf(seed, file, round(3600 * hours / SEED_SECONDS))
            page = browser.new_page(viewport={"width": 1400, "height": 900})
            columns[f"{hours} h"] = _served(page, file, Path(name, f"out{hours}"), 3600 * hours)
            columns[f"{hours} h"]["A page in MNE's raw.plot(), median"] = duration(_in_mne(file))
    rows = [(what, *(column[what] for column in columns.values())) for what in columns["24 h"]]
    print_table("19 simulated channels at 256 Hz, with five events an hour", ("", *columns), rows)


def _export_plain(raw: mne.io.BaseRaw, file: Path) -> None:
    """Without EDF+'s clock, for which MNE's export leaves too little room to count to a day."""
    import edfio

    signals = [
        edfio.EdfSignal(1e6 * trace, raw.info["sfreq"], label=name, physical_dimension="uV")
        for name, trace in zip(raw.ch_names, raw.get_data(), strict=True)
    ]
    edfio.Edf(signals).write(file)


def _served(page, file: Path, output: Path, seconds: float) -> dict[str, str]:
    """The first pages are turned while the server still computes the overview's band power."""
    command = [sys.executable, "-m", "sktqwt", "review", file, "-o", output, "--no-browser"]
    started, peaks = time.perf_counter(), [0]
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        watcher = threading.Thread(target=_watch, args=(process, peaks))
        watcher.start()
        address = re.search(r"http\S+", process.stdout.readline())[0]
        ready = time.perf_counter()
        page.goto(address)
        settled(page)
        opened = time.perf_counter()
        rng, early = np.random.default_rng(0), [0.0]
        while not page.get_attribute("#overview", "title"):
            early.append(page.evaluate(JUMP, rng.uniform(0, seconds)))
        times = [page.evaluate(JUMP, rng.uniform(0, seconds)) for _ in range(N_PAGES)]
        process.terminate()
        process.communicate()
        watcher.join()
    return {
        "A page at a random time, median": duration(np.median(times)),
        f"The slowest of {N_PAGES}": duration(max(times)),
        "The slowest while the overview is first computed": duration(max(early)),
        "The server's peak memory, detecting included": f"{max(peaks) / 1e6:.0f} MB",
        "Starting for the first time, with detecting": duration(ready - started),
        "Opening the recording": duration(opened - ready),
    }


def _watch(process: psutil.Popen, peaks: list[int]) -> None:
    while process.poll() is None:
        try:
            peaks.append(process.memory_info().rss)
        except psutil.Error:
            return
        time.sleep(0.05)


def _in_mne(file: Path) -> float:
    """With Matplotlib, which draws without a screen, and with no montage or filter."""
    matplotlib.use("Agg")
    with mne.viz.use_browser_backend("matplotlib"):
        figure = mne.io.read_raw_edf(file).plot(show=False)
    figure.set_size_inches(14, 9)
    times = []
    for _ in range(20):
        started = time.perf_counter()
        event = KeyEvent("key_press_event", figure.canvas, "shift+right")
        figure.canvas.callbacks.process(event.name, event)
        times.append(time.perf_counter() - started)
    return float(np.median(times))
