"""
MNE Epochs
==========

Every step takes ``Epochs``, and the channel names reach the feature names.

On real data: ``python plot_epochs.py ANNOTATED_EDF``.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sktqwt import KNNEntropy, TQWTDecomposer, viz
from sktqwt.adapters import epochs_from_raw
from sktqwt.datasets import make_raw
from sktqwt.io import read_raw

raw = read_raw(sys.argv[1]) if len(sys.argv) > 1 else make_raw(400, [(60, 60), (250, 60)])
epochs, labels = epochs_from_raw(raw, window=4, step=4)

features = make_pipeline(TQWTDecomposer(q=1, n_levels=9), KNNEntropy())
print(features.set_output(transform="pandas").fit_transform(epochs).iloc[:3, :3])

# %%
# Pool the channels to see the bands alone.
features.set_params(knnentropy__channel_pooling="median")
table, classes = features.fit_transform(epochs), np.where(labels, "seizure", "background")
viz.plot_boxes(table, classes, band_edges=features[0].band_edges())
plt.show()

# %%
# Neighbouring windows are alike, so these folds are not shuffled. They still share a patient.
classifier = make_pipeline(features, StandardScaler(), LogisticRegression())
print(cross_val_score(classifier, epochs, labels, cv=2, scoring="roc_auc"))
