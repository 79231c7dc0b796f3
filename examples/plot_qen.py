"""
Multiscale k-NN entropy
=======================

Bhattacharyya et al., Appl. Sci. 7, 385 (2017): the entropy of running sums of TQWT bands.

On real data: ``python plot_qen.py BONN_FOLDER``.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from sklearn.model_selection import StratifiedKFold

from sktqwt import TQWTDecomposer, viz
from sktqwt.datasets import load_bonn, make_eeg
from sktqwt.evaluation import cross_validation_table
from sktqwt.pipelines import make_qen_pipeline

if len(sys.argv) > 1:
    eeg = load_bonn(sys.argv[1])
    X, y = eeg.data[..., :4096], np.repeat(["ZO", "ZO", "FN", "FN", "S"], 100)
else:
    eeg = make_eeg(150)
    X, y = eeg.data, eeg.target

# %%
# The bands of one epoch, and the entropy at each scale.
decomposer = TQWTDecomposer(q=2, n_levels=12).fit(X)
viz.plot_bands(decomposer.transform(X[-1:])[0, 0], eeg.sfreq)
pipeline = make_qen_pipeline(n_levels=12)
features = pipeline["features"].set_output(transform="pandas").fit_transform(X)
viz.plot_confidence_intervals(features, y, band_edges=decomposer.band_edges(eeg.sfreq))
plt.show()

# %%
# Selection is a step of the pipeline, so it is fitted inside each fold.
folds = StratifiedKFold(3, shuffle=True, random_state=0)
print(cross_validation_table(make_qen_pipeline(n_levels=12), X, y, cv=folds).round(3))
