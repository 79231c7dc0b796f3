"""Time and memory at full size, on generated data and two cores."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from sktqwt.datasets import make_eeg

from .measuring import duration, in_subprocess, print_table

FIT = """
import sys, time, numpy, sktqwt.pipelines
X = numpy.load(sys.argv[1] + "/X.npy", mmap_mode="r")[: int(sys.argv[2])]
y = numpy.load(sys.argv[1] + "/y.npy")[: len(X)]
pipeline = sktqwt.pipelines.make_mvfe_pipeline(max_pairs=1_500_000, n_jobs=2, cache=sys.argv[3])
started = time.perf_counter()
pipeline.fit(X, y)
print(time.perf_counter() - started)
"""


def run(data: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = list(_focal(Path(folder)))
    print_table("Scale (simulated EEG, two cores)", ("Job", "Time", "Peak memory"), rows)


def _focal(folder: Path) -> Iterator[tuple[str, str, str]]:
    X = np.lib.format.open_memmap(folder / "X.npy", "w+", float, (7500, 2, 10240))
    labels = []
    for seed, block in enumerate(np.split(X, 30)):
        eeg = make_eeg(
            250, 2, 10240, sfreq=512, classes=["background", "interictal"], random_state=seed
        )
        block[:] = eeg.data
        labels.extend(eeg.target)
    X.flush()
    np.save(folder / "y.npy", labels)
    for n_pairs, state in ((750, ""), (7500, ""), (7500, ", from the disk cache")):
        seconds, peak = in_subprocess(FIT, folder, n_pairs, folder / f"cache{n_pairs}")
        yield f"mvfe fit, {n_pairs} x 2 x 10240{state}", duration(seconds), f"{peak:.0f} MB"
