"""
Seizure detection on a Raw
==========================

Find the seizures in a recording with the shipped detector, and score them.

On real data: ``python plot_detection.py night.edf``.
"""

import sys

import matplotlib.pyplot as plt
import pandas as pd

from sktqwt import SeizureDetector, viz
from sktqwt.clinical import score_events
from sktqwt.datasets import make_raw
from sktqwt.io import read_raw

is_simulated = len(sys.argv) < 2
if is_simulated:
    raw = make_raw(900, [(240, 45), (620, 8)], sfreq=500, random_state=99)
else:
    raw = read_raw(sys.argv[1])

detector = SeizureDetector.pretrained()
scores = detector.score_windows(raw)
events = detector.predict(raw, scores)
print(pd.Series(score_events(raw.annotations, events, raw)))

_, panels = plt.subplots(2, figsize=(10, 7), height_ratios=(1, 3), layout="constrained")
viz.plot_window_scores(scores, events, raw, threshold=detector.threshold, ax=panels[0])
for event in list(events)[:1]:
    viz.plot_event(raw, event["onset"], event["duration"], max_duration=30, ax=panels[1])
panels[0].set_title("Simulated EEG" if is_simulated else "", loc="left")
plt.show()

# %%
# The same events from blocks of one second, as they would arrive from an amplifier.
stream, size = detector.stream(raw.info), round(raw.info["sfreq"])
for start in range(0, raw.n_times, size):
    stream.push(raw.get_data(start=start, stop=start + size))
stream.flush()
print(f"offline {events.onset}; streamed {stream.events.onset}, {stream.delay:g} s behind")
