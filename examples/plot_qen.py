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

from sktqwt import CumulativeReconstructor, TQWTDecomposer, viz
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
# The filter of each scale, and one epoch at each scale beside its spectrum.
viz.plot_responses(X.shape[-1], q=2, n_levels=12, cumulative="high_to_low", sfreq=eeg.sfreq)
decomposer = TQWTDecomposer(q=2, n_levels=12).fit(X)
sums = CumulativeReconstructor().fit_transform(decomposer.transform(X[-1:]))
viz.plot_band_spectra(sums[0, 0], eeg.sfreq)

# %%
# The entropy at each scale.
pipeline = make_qen_pipeline(n_levels=12)
features = pipeline["features"].set_output(transform="pandas").fit_transform(X)
viz.plot_confidence_intervals(features, y, band_edges=decomposer.band_edges(eeg.sfreq))
plt.show()

# %%
# Selection is a step of the pipeline, so it is fitted inside each fold.
folds = StratifiedKFold(3, shuffle=True, random_state=0)
print(cross_validation_table(make_qen_pipeline(n_levels=12), X, y, cv=folds).round(3))
