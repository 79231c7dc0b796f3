"""
Tuning for new patients
=======================

A grid search over Q in which every split, also those inside the classifier, leaves whole
patients out. On real data: ``python plot_patients.py STUDY_FOLDER``.
"""

import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import sklearn
from sklearn.model_selection import GridSearchCV, GroupKFold

from sktqwt import TQWTClassifier
from sktqwt.datasets import load_study, make_raw

with tempfile.TemporaryDirectory() as folder:
    if len(sys.argv) == 1:
        for k in range(6):  # simulated patients
            raw = make_raw(80, [(40, 40)], sfreq=128, ch_names=["C3", "C4"], random_state=k)
            raw.save(Path(folder, f"sub-{k}_eeg.fif"), verbose="error")
    epochs, y, groups = load_study(sys.argv[1:] or folder, window=2, max_per_class=50)

# %%
# With metadata routing, the groups reach both the splitter and the classifier.
with sklearn.config_context(enable_metadata_routing=True):
    search = GridSearchCV(
        TQWTClassifier(), {"q": [1, 2, 4]}, scoring="balanced_accuracy", cv=GroupKFold(3)
    )
    search.fit(epochs.get_data(), y, groups=groups)

# %%
# The best of these scores is optimistic, having been chosen. Report a test on other patients.
results = search.cv_results_
plt.figure(figsize=(5, 4), layout="constrained")
plt.errorbar([1, 2, 4], 100 * results["mean_test_score"], 100 * results["std_test_score"], fmt="o")
plt.xticks([1, 2, 4])
plt.xlabel("Q")
plt.ylabel("Balanced accuracy (%), mean and SD over folds")
plt.show()
