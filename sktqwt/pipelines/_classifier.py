"""TQWTClassifier."""

import re
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.fft import prev_fast_len
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.preprocessing import StandardScaler
from sklearn.utils import check_consistent_length, check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from .._core import (
    SEPARATOR,
    AnyArray,
    Cache,
    FloatArray,
    IntArray,
    Seed,
    SignalInputMixin,
    Signals,
    attach_labels,
    check_length,
    encode_classes,
    pool_channels,
    sample_weights,
)
from ..wavelets import tqwt_band_edges
from ._band_features import make_band_features
from ._stacking import FamilyStack, Labelled

_MIN_SAMPLES = 64
_MAX_Z = 6.0  # one artefact should not push an epoch out of every kernel's reach
_FAMILY_OF = {
    "log_amplitude": "amplitude",
    "relative_amplitude": "amplitude",
    "amplitude_step": "amplitude",
    "permutation_entropy": "rhythm",
    "log_mobility": "rhythm",
    "log_kurtosis": "bursts",
    "envelope_coupling": "bursts",
}


class TQWTClassifier(SignalInputMixin, ClassifierMixin, BaseEstimator):
    """A ready classifier for short EEG segments, with nothing to tune.

    The features of :func:`~sktqwt.pipelines.make_band_features` are averaged over channels
    and fall into four families: amplitude, rhythm, bursts and waveform. Several channels add
    a fifth, topography: each channel's log amplitudes less the average. An RBF LS-SVM is
    fitted to each family, and one to the first four together. Leave-one-out on the training data
    chooses their C, blends them and calibrates the probabilities.

    Any unit will do, as long as `fit` and `predict` get the same one, which is checked.
    Epochs lose their last few samples (under 4% from 256 samples up) to reach a length with a
    fast FFT.

    Parameters
    ----------
    random_state : int, RandomState or None, default=None
        Used only above 2000 epochs, to draw a subset for tuning, and landmarks.
    n_jobs : int, optional
        Threads that compute features; -1 for all cores.
    class_weight : dict or "balanced", optional
        Weights of the classes.
    q : float or sequence of float, default=(2, 4)
        Quality factors. The number of levels follows from the length.
    cache : None, "memory" or path-like, default="memory"
        As in :class:`~sktqwt.BatchTransformer`.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The labels.
    family_weights_ : dict
        Each family's share in the blend.
    feature_names_ : ndarray of str
        Names like ``q2__mean__sb3__log_amplitude``.
    feature_importances_ : ndarray of float
        Each feature's share of the true class's score on the training data, to first order:
        the mean of its z-score times the score's slope along it, floored at 0.

    Examples
    --------
    >>> from sktqwt.datasets import make_eeg
    >>> X, y = make_eeg(return_X_y=True)
    >>> TQWTClassifier().fit(X[:200], y[:200]).score(X[200:], y[200:]) > 0.9
    True
    """

    _takes_bands = False

    def __init__(
        self,
        random_state: Seed = None,
        n_jobs: int | None = None,
        *,
        class_weight: Any = None,
        q: float | Sequence[float] = (2, 4),
        cache: Cache = "memory",
    ):
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.class_weight = class_weight
        self.q = q
        self.cache = cache

    def fit(self, X: Any, y: Any) -> Self:
        """Fit to labelled epochs.

        Parameters
        ----------
        X : array-like or mne.Epochs
            ``(n_epochs, n_channels, n_times)`` or ``(n_epochs, n_times)``. It is meant for
            256 samples and up, and needs 64.
        y : array-like of shape (n_epochs,)
            Class labels.

        Returns
        -------
        self
            The fitted classifier.
        """
        y = validate_data(self, y=y)
        signals = self._read(X, reset=True)
        check_consistent_length(signals.data, y)
        check_length(signals.data.shape[-1], _MIN_SAMPLES, "TQWTClassifier")
        self.classes_, codes = encode_classes(y)
        weights = sample_weights(y, None, self.class_weight)

        self._extractor = make_band_features(self.q).fit(self._crop(signals))
        families = self._arrange_features()
        features = self._features(signals)
        # The scaler passes over NaN, but needs some number in each column.
        features[:, np.isnan(features).all(axis=0)] = 0
        self._scaler = StandardScaler().set_output(transform="default").fit(features)
        data = Labelled(self._z_scores(features), codes, weights)
        self._stack = FamilyStack().fit(data, families, check_random_state(self.random_state))

        self.family_weights_ = dict(zip(families, self._stack.blend_.tolist(), strict=True))
        contributions = self._stack.contributions(data).clip(0)
        self.feature_importances_ = contributions / (contributions.sum() or 1)
        return self

    def predict_proba(self, X: Any) -> FloatArray:
        """Estimate the probability of each class.

        Parameters
        ----------
        X : array-like or mne.Epochs
            With the channels, length and units seen in `fit`.

        Returns
        -------
        ndarray of shape (n_epochs, n_classes)
            In the order of `classes_`.
        """
        check_is_fitted(self)
        features = self._features(self._read(X, reset=False))
        return np.exp(self._stack.log_proba(self._z_scores(features)))

    def predict(self, X: Any) -> AnyArray:
        """Predict the most probable class.

        Parameters
        ----------
        X : array-like or mne.Epochs
            With the channels, length and units seen in `fit`.

        Returns
        -------
        ndarray of shape (n_epochs,)
            Class labels.
        """
        winners = self.predict_proba(X).argmax(axis=1)
        return self.classes_[winners]

    def band_importances(self, sfreq: float | None = None) -> pd.DataFrame:
        """Sum `feature_importances_` by band.

        A running sum counts towards its lowest band, which dominates it in EEG.

        Parameters
        ----------
        sfreq : float, optional
            Sampling rate in Hz; needed unless the classifier was fitted on ``Epochs``.

        Returns
        -------
        pandas.DataFrame
            One row for each Q and band: ``q``, ``band``, ``low_hz``, ``high_hz`` and
            ``importance``, which sums to 1.

        See Also
        --------
        sktqwt.viz.plot_band_importances : The figure.
        """
        check_is_fitted(self)
        if (sfreq := sfreq or self.sfreq_in_) is None:
            raise ValueError("An array has no sampling rate; pass sfreq in Hz.")
        parts = [_parse(name) for name in self.feature_names_]
        places = [(branch, re.findall(r"sb\d+", band)[-1]) for branch, _, band, _ in parts]
        totals = pd.Series(self.feature_importances_).groupby(pd.Series(places)).sum().to_dict()
        rows = []
        for branch, steps in self._extractor.transformer_.transformer_list:
            q = steps["tqwt"].q
            for index, edges in enumerate(
                tqwt_band_edges(self._extractor.n_times_in_, q, sfreq=sfreq)
            ):
                rows.append((q, f"sb{index + 1}", *edges, totals[branch, f"sb{index + 1}"]))
        return pd.DataFrame(rows, columns=["q", "band", "low_hz", "high_hz", "importance"])

    def _arrange_features(self) -> dict[str, IntArray]:
        """Line up the channels' columns, name the pooled features, and list each family's."""
        columns: dict[tuple[str, str, str], list[int]] = {}
        raw_names = self._extractor.get_feature_names_out()
        for index, (branch, _, band, measure) in enumerate(map(_parse, raw_names)):
            columns.setdefault((branch, band, measure), []).append(index)
        self._columns = np.array(list(columns.values())).T
        names = [SEPARATOR.join((q, "mean", band, measure)) for q, band, measure in columns]
        kinds = ["waveform" if "-" in band else _FAMILY_OF[measure] for _, band, measure in columns]

        mapped = [measure == "log_amplitude" and self.n_channels_in_ > 1 for *_, measure in columns]
        self._mapped = np.flatnonzero(mapped)
        local = [f"{name}_less_mean" for name in raw_names[self._columns[:, self._mapped].ravel()]]
        self.feature_names_ = np.array(names + local, dtype=object)
        family = np.array(kinds + ["topography"] * len(local))
        families = {kind: np.flatnonzero(family == kind) for kind in dict.fromkeys(family.tolist())}
        return families | {"all": np.arange(len(names))}

    def _crop(self, signals: Signals) -> AnyArray:
        """A length with a large prime factor would more than double the time, all in FFTs."""
        n_times = prev_fast_len(signals.data.shape[-1])
        return attach_labels(signals.data[..., :n_times], signals.labels)

    def _features(self, signals: Signals) -> FloatArray:
        self._extractor.set_params(n_jobs=self.n_jobs, cache=self.cache)
        by_channel = np.asarray(self._extractor.transform(self._crop(signals)))[:, self._columns]
        means = pool_channels(by_channel, ["mean"])
        topography = by_channel[..., self._mapped] - means[..., self._mapped]
        return np.hstack([means[:, 0], topography.reshape(len(means), -1)])

    def _z_scores(self, features: FloatArray) -> FloatArray:
        return np.nan_to_num(self._scaler.transform(features)).clip(-_MAX_Z, _MAX_Z)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        return tags


def _parse(name: str) -> tuple[str, str, str, str]:
    """Branch, channel, band and measure. A channel's name may contain the separator."""
    branch, rest = name.split(SEPARATOR, 1)
    channel, band, measure = rest.rsplit(SEPARATOR, 2)
    return branch, channel, band, measure
