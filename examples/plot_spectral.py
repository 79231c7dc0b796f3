"""
Band statistics and entropies
=============================

Torse et al., BRAIN 8(4), 109 (2017): nine features of every band, and a choice of classifiers.

On real data: ``python plot_spectral.py BONN_FOLDER``.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from sklearn.model_selection import StratifiedKFold, cross_val_score

from sktqwt import TQWTDecomposer, viz
from sktqwt.datasets import load_bonn, make_eeg
from sktqwt.pipelines import make_spectral_pipeline

if len(sys.argv) > 1:
    eeg = load_bonn(sys.argv[1])
    X, y = eeg.data[..., :4096], np.repeat(["ZO", "ZO", "FN", "FN", "S"], 100)
else:
    eeg = make_eeg(150)
    X, y = eeg.data, eeg.target

is_seizure = np.isin(y, ["S", "ictal"])
_, panels = plt.subplots(1, 2, figsize=(9, 4), sharey=True, layout="constrained")
for panel, title, epochs in zip(
    panels, ("Seizure", "Other"), (X[is_seizure], X[~is_seizure]), strict=True
):
    bands = TQWTDecomposer(q=3, n_levels=22).fit_transform(epochs[:1])
    viz.plot_band_energies(bands[0, 0], eeg.sfreq, ax=panel).set_title(title)
plt.show()

# %%
folds = StratifiedKFold(5, shuffle=True, random_state=0)
for name in ("lssvm", "naive_bayes", "knn"):
    pipeline = make_spectral_pipeline(n_levels=22, classifier=name, selection=None)
    print(f"{name:<12}{cross_val_score(pipeline, X, is_seizure, cv=folds).mean():.1%}")
