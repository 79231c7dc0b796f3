"""Write what a user could store, from simulated data: ``python make_fixtures.py NEW_FOLDER``.

Run it when a format changes, into a new folder. Existing folders are never rewritten: they
are what later releases must still open.
"""

import sys
from pathlib import Path

import numpy as np
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV

import sktqwt
from sktqwt import pipelines
from sktqwt.datasets import make_eeg, make_raw
from sktqwt.io import save_model


def main(folder):
    folder.mkdir()
    X, y = make_eeg(24, 2, 256, return_X_y=True)
    raw = make_raw(60, [(20, 25)], sfreq=100, ch_names=["Cz"])
    options = {"n_levels": 4, "classifier": sktqwt.LSSVMClassifier()}
    models = [
        sktqwt.TQWTClassifier(q=1),
        pipelines.make_qen_pipeline(**options),
        pipelines.make_mvfe_pipeline(n_levels=3),
        pipelines.make_correntropy_pipeline(**options),
        pipelines.make_spectral_pipeline(**options, selection=None),
        *(
            pipelines.make_fnfi_pipeline(classifier=name)
            for name in ("pnn", "fuzzy", "index", "knn")
        ),
        pipelines.make_qen_pipeline(n_levels=2),
        pipelines.make_correntropy_pipeline().set_params(classify__n_estimators=3),
        pipelines.make_spectral_pipeline(n_levels=2, selection=None, classifier="mlp"),
        GridSearchCV(
            pipelines.make_qen_pipeline(n_levels=2, selection=None), {"classify__C": [1, 2]}, cv=2
        ),
    ]
    models = [clone(model).fit(X, y) for model in models]
    detector = sktqwt.SeizureDetector(step=4, per_channel=False).fit(raw)
    save_model(models, folder / "classifiers.sktqwt")
    save_model(detector, folder / "detector.sktqwt")
    many, labels = make_eeg(12, 4, 128, return_X_y=True)
    wide = sktqwt.TQWTClassifier(q=1).fit(many[2:], labels[2:])
    save_model(wide, folder / "many_channels.sktqwt")
    np.savez_compressed(
        folder / "expected.npz",
        X=X[:3],
        signal=raw.get_data(),
        scores=[(getattr(m, "predict_proba", None) or m.decision_function)(X[:3]) for m in models],
        probabilities=detector.score_windows(raw)["probability"],
        many=many[:2],
        many_scores=wide.predict_proba(many[:2]),
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
