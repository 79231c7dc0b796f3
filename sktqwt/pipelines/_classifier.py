"""TQWTClassifier."""

import warnings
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
    AnyArray,
    Cache,
    FloatArray,
    Seed,
    SignalInputMixin,
    Signals,
    abridge,
    as_epochs_list,
    attach_labels,
    check_length,
    default_band_names,
    encode_classes,
    encode_groups,
    groups_of,
    pool_channels,
    sample_weights,
    signed_targets,
)
from ..batch import BatchTransformer
from ..exceptions import FlatChannelWarning
from ..features._descriptors import ChannelDescriptors
from ..wavelets import tqwt_band_edges
from ._band_features import check_factors
from ._channel_model import CHANNEL_POOLINGS, MAX_Z
from ._layout import lay_out, parse_name, stray_distances
from ._stacking import FamilyStack, Labelled

_MIN_SAMPLES = 64
_CHUNK_SAMPLES = 2**17
_MANY_CHANNELS = 4
_LEAST_STRAY_LIMIT = np.log(4)


class TQWTClassifier(SignalInputMixin, ClassifierMixin, BaseEstimator):
    """A ready classifier for short EEG segments, with nothing to tune.

    Each channel is described by its bands' amplitude, rhythm and bursts, and by its waveform.
    An RBF LS-SVM is fitted to each of those families, pooled over channels, one to all of them,
    and one to the topography. From four channels up, one more model scores every channel on its
    own. Held-out scores choose their C, blend them and calibrate the probabilities; they come from
    leaving out whole people or, without `groups`, blocks of consecutive epochs. See
    :doc:`/reference/classifier`.

    A channel that is flat or marked bad is passed over. From four channels up, so is one that is
    far more unlike the others than any was in `fit`.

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
        the mean over up to 400 epochs of its z-score times the score's slope, floored at 0.

    Examples
    --------
    >>> from sktqwt import TQWTClassifier
    >>> from sktqwt.datasets import make_eeg
    >>> X, y = make_eeg(return_X_y=True)
    >>> TQWTClassifier().fit(X[:200], y[:200]).score(X[200:], y[200:]) > 0.9
    True
    """

    _takes_bands = False
    _blanks_bad_channels = True
    __metadata_request__fit = {"groups": True}  # noqa: RUF012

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

    def fit(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        """Fit to labelled epochs.

        Parameters
        ----------
        X : array-like or mne.Epochs
            ``(n_epochs, n_channels, n_times)`` or ``(n_epochs, n_times)``. It is meant for
            256 samples and up, and needs 64.
        y : array-like of shape (n_epochs,)
            Class labels.
        sample_weight : array-like of shape (n_epochs,), optional
            Each epoch's weight.
        groups : array-like of shape (n_epochs,), optional
            Whose each epoch is; give it if the classifier is for new people. With metadata
            routing it arrives unasked. By default, the groups that ``Epochs`` carry from
            :func:`~sktqwt.adapters.epochs_from_raw` or :func:`~sktqwt.datasets.load_study`, also
            through sktqwt's steps. A class that lies in one group rules them out, with a warning.

        Returns
        -------
        self
            The fitted classifier.
        """
        groups = groups_of(X) if groups is None else groups
        y = validate_data(self, y=y)
        signals = self._read(X, reset=True)
        check_consistent_length(signals.data, y)
        check_length(signals.data.shape[-1], _MIN_SAMPLES, "TQWTClassifier")
        self.classes_, codes = encode_classes(y)
        weights = sample_weights(y, sample_weight, self.class_weight)
        owners = encode_groups(groups, y)

        steps = ChannelDescriptors(check_factors(self.q))
        size = max(1, _CHUNK_SAMPLES // signals.data[0].size)
        self._extractor = BatchTransformer(steps, chunk_size=size).fit(self._crop(signals))
        has_many = self.n_channels_in_ >= _MANY_CHANNELS
        self._poolings = list(CHANNEL_POOLINGS) if has_many else ["mean"]
        self._columns = slice(None)  # a saved model's extractor may have another order
        self._mapped, self.feature_names_, families = lay_out(self._names(), self._poolings)
        channels = self._channel_features(signals)
        self._stray_limit: float | None = None
        if has_many:
            distances = stray_distances(channels[..., self._mapped][weights > 0])
            self._stray_limit = float(max(np.quantile(distances, 0.998), _LEAST_STRAY_LIMIT))
            self._blank_strays(channels)
        features = self._pooled(channels)
        # The scaler passes over NaN, but needs some number in each column.
        features[:, np.isnan(features[weights > 0]).all(axis=0)] = 0
        self._scaler = StandardScaler().set_output(transform="default").fit(features[weights > 0])
        z_scores = self._z_scores(features)
        targets = signed_targets(codes, len(self.classes_))
        data = Labelled(z_scores, channels if has_many else None, codes, targets, weights, owners)
        self._stack = FamilyStack().fit(data, families, check_random_state(self.random_state))

        names = self._stack.names()
        blend = self._stack.blend_.tolist()
        self.family_weights_ = dict(zip(names, blend, strict=True))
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
        signals = self._read(X, reset=False)
        marked = {name for part in as_epochs_list(X) or () for name in part.info["bads"]}
        if marked := marked.intersection(self.ch_names_in_ or ()):
            message = f"{abridge(sorted(marked))} is marked bad, and is passed over."
            warnings.warn(message, stacklevel=2)
            with warnings.catch_warnings(action="ignore", category=FlatChannelWarning):
                channels = self._channel_features(signals)
        else:
            channels = self._channel_features(signals)
        return self._probabilities(channels)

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

        A running sum counts towards its lowest band, which dominates it in EEG. Features that
        belong to no band are left out.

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
        totals: dict[tuple[str, str], float] = {}
        for name, importance in zip(self.feature_names_, self.feature_importances_, strict=True):
            branch, band, _ = parse_name(name)
            place = branch, band.rpartition("-")[2]
            totals[place] = totals.get(place, 0) + importance
        rows = []
        for q in check_factors(self.q):
            edges = tqwt_band_edges(self._extractor.n_times_in_, q, sfreq=sfreq)
            for band, (low, high) in zip(default_band_names(len(edges)), edges, strict=True):
                rows.append((q, band, low, high, totals[f"q{q:g}", band]))
        table = pd.DataFrame(rows, columns=["q", "band", "low_hz", "high_hz", "importance"])
        table["importance"] /= table["importance"].sum() or 1
        return table

    def _crop(self, signals: Signals) -> AnyArray:
        """A length with a large prime factor would more than double the time, all in FFTs."""
        n_times = prev_fast_len(signals.data.shape[-1])
        return attach_labels(signals.data[..., :n_times], signals.labels)

    def _channel_features(self, signals: Signals) -> FloatArray:
        self._extractor.set_params(n_jobs=self.n_jobs, cache=self.cache)
        extracted = self._extractor.transform(self._crop(signals))
        ordered = np.ascontiguousarray(np.asarray(extracted)[:, self._columns])
        return ordered.reshape(len(extracted), self.n_channels_in_, -1)

    def _names(self) -> AnyArray:
        """Of each channel's features."""
        names = self._extractor.get_feature_names_out()
        return names[self._columns].reshape(self.n_channels_in_, -1)

    def _measures_of(self, X: Any) -> tuple[FloatArray, list[str]]:
        """Each channel's features, and the measure that each of those is."""
        measures = [parse_name(name)[2] for name in self._names()[0]]
        return self._channel_features(self._read(X, reset=False)), measures

    def _probabilities(self, channels: FloatArray) -> FloatArray:
        """It changes `channels`."""
        self._blank_strays(channels)
        return np.exp(self._stack.log_proba(self._z_scores(self._pooled(channels)), channels))

    def _blank_strays(self, channels: FloatArray) -> None:
        """Never most of an epoch's channels: then it is the epoch that is unusual."""
        if self._stray_limit is not None:
            strays = stray_distances(channels[..., self._mapped]) > self._stray_limit
            channels[strays & (strays.mean(axis=1, keepdims=True) < 0.5)] = np.nan

    def _pooled(self, channels: FloatArray) -> FloatArray:
        pooled = pool_channels(channels, self._poolings)
        topography = channels[..., self._mapped] - pooled[:, :1, self._mapped]
        return np.hstack([part.reshape(len(channels), -1) for part in (pooled, topography)])

    def _z_scores(self, features: FloatArray) -> FloatArray:
        return np.nan_to_num(self._scaler.transform(features)).clip(-MAX_Z, MAX_Z)
