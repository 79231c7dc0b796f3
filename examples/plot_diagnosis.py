"""
One label for each person
=========================

The AUC over people, each person's held-out probability, and a permutation test.
:doc:`/guides/diagnosis` explains them. The people here are simulated; on a BIDS study with two
classes, run ``python plot_diagnosis.py STUDY_FOLDER COLUMN``.
"""

import sys
import tempfile

import matplotlib.pyplot as plt
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sktqwt import KNNEntropy, TQWTClassifier, TQWTDecomposer, viz
from sktqwt.datasets import load_study, make_study
from sktqwt.evaluation import compare_pipelines, permutation_test

with tempfile.TemporaryDirectory() as scratch:
    folder, column = sys.argv[1:] or (make_study(scratch, 24, diagnoses=True), "group")
    epochs, y, groups = load_study(folder, labels=column, max_per_class=4)

steps = TQWTDecomposer(q=1, n_levels=7), KNNEntropy(channel_pooling="mean"), StandardScaler()
models = {"default": TQWTClassifier(), "entropy": make_pipeline(*steps, LogisticRegression())}
found = compare_pipelines(models, epochs, y, cv=4, scoring="roc_auc")
print(found.table.round(2))
test = permutation_test(models["entropy"], epochs, y, cv=4, scoring="roc_auc", n_permutations=49)
print(f"entropy against chance: p = {test.p_value:.2f}")

# %%
# The AUCs with their intervals, and the ROC curves of the people's probabilities.
_, (left, right) = plt.subplots(1, 2, figsize=(9, 4), layout="constrained")
viz.plot_comparison(found, ax=left)
people = {name: found.predictions.loc[name] for name in models}
scores = {name: table.filter(like="probability") for name, table in people.items()}
viz.plot_roc_curves(people["default"]["label"], scores, ax=right)
plt.show()
