"""Studies of several people whose truth is known."""

import mne
import numpy as np
import pandas as pd
from sklearn.compose import make_column_transformer
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline

NAMES = ["Fp1", "F3", "C3", "P3", "F4", "C4"]


def with_rhythm(names=NAMES, carriers=("C3",), hz=10.0, n_people=4, n_each=16, seed=0):
    """Epochs of 2 s at 128 Hz, in which class 1 has a rhythm on some channels."""
    rng = np.random.default_rng(seed)
    groups = np.repeat([f"p{k}" for k in range(n_people)], n_each)
    y = np.arange(len(groups)) % 2
    data = rng.normal(size=(len(y), len(names), 256))
    phases = hz * np.arange(256) / 128 + rng.uniform(size=(len(y), 1))
    for name in carriers:
        data[:, names.index(name)] += y[:, None] * 1.5 * np.sin(2 * np.pi * phases)
    info, metadata = mne.create_info(names, 128, "eeg"), pd.DataFrame({"sktqwt_group": groups})
    return mne.EpochsArray(2e-5 * data, info, metadata=metadata, verbose="error"), y, groups


def two_features(seed, n_people, lead=0.0):
    """Two classifiers, each of which sees one feature. Without a `lead` they are equally good.

    Each person has their own offset and their own class difference in each feature.
    """
    rng = np.random.default_rng(seed)
    groups, y = np.repeat(np.arange(n_people), 30), np.arange(30 * n_people) % 2
    offsets, effects = rng.normal([[[0, 0]], [[1 + lead, 1]]], 0.6, (2, n_people, 2))
    X = rng.normal(size=(len(y), 2)) + offsets[groups] + y[:, None] * effects[groups]
    models = {
        name: make_pipeline(make_column_transformer(("passthrough", [column])), GaussianNB())
        for column, name in enumerate("ab")
    }
    return models, X, y, groups


def one_label_each(seed, n_people=24, n_features=3, effect=0.0, share=0.5):
    """People who differ more than their 3 to 12 windows do. `effect` shifts the first feature."""
    rng = np.random.default_rng(seed)
    groups = np.repeat(np.arange(n_people), rng.integers(3, 13, n_people))
    y = rng.permutation(np.arange(n_people) < share * n_people).astype(int)[groups]
    X = rng.normal(size=(n_people, n_features))[groups]
    X += rng.normal(0, 0.5, X.shape)
    X[:, 0] += effect * y
    return X, y, groups
