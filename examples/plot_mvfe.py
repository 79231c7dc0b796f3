"""
Multivariate sub-band fuzzy entropy
===================================

Bhattacharyya et al., Entropy 19, 99 (2017): focal against non-focal pairs of contacts.

On real data: ``python plot_mvfe.py BERN_FOLDER``.
"""

import sys

import matplotlib.pyplot as plt
import mne
import numpy as np

from sktqwt import TQWTDecomposer, viz
from sktqwt.clinical import rank_focal_channels
from sktqwt.datasets import load_bern_barcelona, make_eeg
from sktqwt.evaluation import cross_validation_table, kruskal_table
from sktqwt.pipelines import make_mvfe_pipeline

if len(sys.argv) > 1:
    eeg = load_bern_barcelona(sys.argv[1])
    X, y = eeg.data, eeg.target
else:
    eeg = make_eeg(80, 2, 2048, sfreq=512, classes=["interictal", "background"])
    X, y = eeg.data, np.where(eeg.target == "interictal", "focal", "non-focal")

# %%
# Which bands tell the classes apart?
extractor = make_mvfe_pipeline(max_pairs=500_000)["features"].set_output(transform="pandas")
features = extractor.fit_transform(X)
print(kruskal_table(features, y).nsmallest(5, "p_value").round(4).to_string())
edges = TQWTDecomposer(q=2, n_levels=16).fit(X).band_edges(eeg.sfreq)
viz.plot_confidence_intervals(features, y, band_edges=edges)

# %%
# The cache already holds those features, so cross-validation computes none again.
pipeline = make_mvfe_pipeline(max_pairs=500_000, selection=None)
print(cross_validation_table(pipeline, X, y).round(3))

# %%
# A fitted pipeline ranks the contacts of an intracranial recording. This one is simulated,
# with spikes on shaft B.
shafts = [
    np.hstack(make_eeg(5, 4, 10240, sfreq=512, classes=[kind], random_state=1).data)
    for kind in ("background", "interictal")
]
info = mne.create_info([f"{shaft}{n}" for shaft in "AB" for n in range(1, 5)], 512, "seeg")
raw = mne.io.RawArray(1e-6 * np.vstack(shafts), info, verbose="error")
band = {"passband": None} if len(sys.argv) == 1 else {}  # the simulator's epochs are unfiltered
viz.plot_channel_ranking(rank_focal_channels(pipeline.fit(X, y), raw, **band))
plt.show()
