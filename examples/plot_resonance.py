"""
Spikes apart from rhythms
=========================

The resonance split sorts a signal by how long it rings, where a filter would sort it by frequency.
On real data: ``python plot_resonance.py BONN_FOLDER`` or ``python plot_resonance.py EDF``.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from sktqwt import ResonanceDecomposer, viz
from sktqwt.datasets import load_bonn
from sktqwt.io import read_raw

if len(sys.argv) == 1:
    sfreq, times = 256, np.arange(1536) / 256
    spikes = sum(np.exp(-(((times - at) / 0.012) ** 2)) for at in (0.9, 2.6, 3.1, 5.0))
    noise = np.random.default_rng(0).normal(0, 0.1, len(times))
    signal = (1 + 0.5 * np.sin(2 * times)) * np.sin(2 * np.pi * 9 * times) - 3 * spikes + noise
elif Path(sys.argv[1]).is_dir():
    bonn = load_bonn(sys.argv[1], sets="F")  # from the epileptogenic zone, between seizures
    sfreq, signal = bonn.sfreq, bonn.data[1, 0, :1536]
else:
    raw = read_raw(sys.argv[1], picks="eeg")
    sfreq, signal = raw.info["sfreq"], raw.get_data(0, raw.n_times // 3)[0, :2048]

bands = ResonanceDecomposer().fit_transform(signal[None])
viz.plot_bands(bands[0, 0], sfreq)
plt.show()
