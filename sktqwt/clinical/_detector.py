"""SeizureDetector."""

from __future__ import annotations

import copy
import warnings
from itertools import compress
from typing import Any, Self

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from .. import _detection
from .._core import AnyArray, FloatArray, IntArray, check_real, collect_warnings
from .._detection import (
    OUTSIDE_SCOPE,
    RecordingScorer,
    Settings,
    check_settings,
    event_rule,
    is_among,
    learned_band,
    lowest_threshold,
    patient_keys,
    plain_events,
    unscored_spans,
    uses_network,
    will_use_network,
)
from .._detection._workers import in_order
from .._localization._onsets import event_locator
from .._recordings import channel_account, channel_roles, check_labels, to_annotations
from ..exceptions import ScopeWarning
from ._adaptation import are_labelled, describe_adaptation, pooled_scores, warn_about_unlearning
from ._arguments import Recordings, check_raw, known_patients, open_study
from ._scoring import EventScores
from ._stream import SeizureStream

_MOST_ADAPTING_ROUNDS = 3
_NOTHING_SCORED = "No window could be scored: all are flat, stuck, missing or marked bad."


class SeizureDetector(Settings):
    """Find seizures in continuous recordings.

    :meth:`pretrained` gives one that works at once on scalp EEG, :meth:`adapt` tunes it to a
    patient or a site, and :meth:`fit` trains one from nothing.

    Each scalp electrode is paired with its neighbours. By default a small network then reads each
    pair's wavelet and rhythm features and how its rhythm spreads to the others, sets them against
    the recording's own recent background, and gives each window a probability, which is
    thresholded and merged into events. Nothing in it depends on gain, offset, channel order or
    sampling rate, and any layout will do. A recording outside what it knows gets a
    :class:`~sktqwt.exceptions.ScopeWarning`. See :doc:`/reference/detector` for the details and
    :doc:`/reference/model_card` for how well it works. It is not a medical device.

    Parameters
    ----------
    pipeline : classifier, optional
        Any sktqwt pipeline or classifier of epochs, with ``decision_function`` or
        ``predict_proba``, to score the windows in place of the network.
    window : float, default=8.0
        Window length in seconds. The network reads 4 s frames every 2 s, and a window gets
        the mean of those within it.
    step : float, default=2.0
        Seconds between windows.
    sfreq : float, default=100.0
        The detector's own rate in Hz, and the lowest it accepts. It passes 0.5 Hz to 0.4 times
        this; the network stops at 30 Hz.
    per_channel : bool, default=True
        Show the pipeline one channel at a time. If False it sees all of them together, and
        every recording must have the channels of the first one in `fit`. The default pipeline
        is then an RBF LS-SVM on the gain-free features of
        :func:`~sktqwt.pipelines.make_band_features` at Q = 2.
    sampler : "auto", imbalanced-learn sampler or None, default="auto"
        Chooses the training windows; it must have ``sample_indices_``. For the network,
        ``"auto"`` takes every seizure and up to 15 h of 18-channel background. For a pipeline
        it draws at most three background windows for each seizure window, and 3000 of each.
    background : float or None, default=600.0
        Seconds of past signal that make the background. The network compares each channel
        with its median there, once 64 s have passed. With a pipeline, the amplitude is compared
        with its lower quartile, once 180 s have passed. Until then, a file of 3 minutes or more
        is compared with its first 5 minutes. None does without.
    smoothing : float or "auto", default="auto"
        Seconds of windows, centred on each, over which the log odds are averaged. ``"auto"``
        is 30 for a pipeline. For the network it does not average: a window counts as far as
        stronger evidence within 14 s supports it, which keeps onsets and short seizures.
    threshold : float, default=0.7
        Probability from which a window counts as seizure.
    merge_gap : float, default=10.0
        Events at most this many seconds apart are joined.
    min_duration : float or "auto", default="auto"
        Events with less time than this above the threshold are dropped. ``"auto"`` is 0 for
        the network and 10 for a pipeline.
    chunk_duration : float, default=120.0
        Seconds read at a time, or twice as many with threads. It affects memory and speed only.
    n_jobs : int, optional
        Threads; -1 for all cores.
    verbose : bool, default=True
        Show a progress bar when a job takes more than a moment.
    random_state : int, RandomState or None, default=0
        Seeds the ``"auto"`` sampler, and the network or the default pipeline.

    Attributes
    ----------
    pipeline_ : classifier
        The fitted clone of `pipeline`, or the network. Either classifies epochs at `sfreq`.
    ch_names_ : list of str or None
        The derivations needed if `per_channel` is False.
    log_odds_ : ndarray of shape (2,)
        Slope and intercept from a window's score to its log odds. For a pipeline they are
        fitted to held-out scores as if seizure and background were equally common. The
        network's scores are log odds already.
    background_log_odds_ : ndarray of shape (3,) or None
        The same from the score and the log amplitude over the background. The network's score
        includes the background, so the second slope is 0.
    pass_band_ : ndarray of shape (2,)
        The band in Hz that a recording must at least have signal in.
    every_electrode_, locates_events_, names_all_channels_ : bool
        Whether electrodes outside the longitudinal chains are scored; whether an event's channels
        follow its side; and whether it names all its ictal channels and not only the leading ones.
        A fit sets True, True and False.
    scores_clipped_, looks_ahead_ : bool
        Whether clipped signal is scored, though no window with under a quarter of its channels;
        and whether a file's start is compared with the minutes after it. A fit sets both.
    patients_ : ndarray
        Digests of the names and the recordings that it learned from; see :meth:`was_trained_on`.

    Examples
    --------
    >>> from sktqwt import SeizureDetector
    >>> from sktqwt.datasets import make_raw
    >>> SeizureDetector.pretrained().predict(make_raw(120, [(70, 30)]))
    <Annotations | 1 segment, channel-specific: seizure/detected (1)>
    """

    @classmethod
    def pretrained(cls, *, false_alarms_per_24h: float | None = None) -> Self:
        """The shipped detector for scalp EEG, ready to predict; see :doc:`/reference/model_card`.

        Parameters
        ----------
        false_alarms_per_24h : float, optional
            Take the lowest threshold that raised no more than this on seizure-free people left
            out of training. Expect more in real monitoring, and under filters and artefacts if
            that is below the default threshold.

        Returns
        -------
        SeizureDetector
            A new fitted detector.
        """
        network, threshold, table = _detection.read_shipped()
        if false_alarms_per_24h is not None:
            budget = check_real("false_alarms_per_24h", false_alarms_per_24h, inclusive=True)
            threshold = lowest_threshold(table, budget)
        detector = cls(threshold=threshold)._keep(network)
        detector.patients_ = patient_keys(_detection.shipped_patients())
        detector._costs = table.reset_index().to_dict("list")  # a saved model holds no DataFrame
        return detector

    @property
    def threshold_table_(self) -> pd.DataFrame:
        """What each threshold found and cost on unseen people, if this is the shipped detector."""
        if not (costs := getattr(self, "_costs", None)):
            raise AttributeError(
                "Only the shipped detector has a threshold_table_. Measure one for this detector "
                "with sktqwt.clinical.threshold_table."
            )
        return pd.DataFrame(costs).set_index("threshold")

    @property
    def adaptation_(self) -> pd.DataFrame:
        """Event scores ``before`` and ``after`` :meth:`adapt`, on the recordings it was given."""
        if not (scores := getattr(self, "_adaptation", None)):
            raise AttributeError("Only a detector that adapt returned has an adaptation_.")
        return pd.DataFrame.from_dict(scores, orient="index")

    def fit(self, raws: Recordings, y: None = None, groups: ArrayLike | None = None) -> Self:
        """Learn from annotated recordings, and from nothing else.

        Parameters
        ----------
        raws : mne.io.Raw, iterable of Raw or path-like
            With their seizures annotated; see :doc:`/reference/seizure_lists` for the labels. A
            window is a seizure if at least half of it is. A path names a study or the output of
            ``sktqwt review``, which also gives the `groups`.
        y : None
            Ignored.
        groups : array-like of shape (n_recordings,), optional
            Whose each recording is, so that the network weighs people alike and can set a
            seizure against its patient's background. By default each is another person's. A
            pipeline is given the groups, and its calibration leaves whole people out. Without them
            it holds out consecutive windows, so keep each patient's recordings together.

        Returns
        -------
        self
            The fitted detector.
        """
        check_settings(self)
        recordings, groups = _training_set(raws, groups)
        for raw in recordings:
            channel_account(channel_roles(raw.info)).warn()
        people = np.arange(len(recordings)) if groups is None else _numbered(groups)
        if will_use_network(self):
            self._keep(_detection.fit_network(self, recordings, people))
        else:
            known = None if groups is None else people
            self._keep(*_detection.fit_pipeline(self, recordings, known))
        self.pass_band_ = learned_band(self, recordings)
        self.patients_ = patient_keys([] if groups is None else groups, recordings)
        return self

    def adapt(self, raws: Recordings, groups: ArrayLike | None = None) -> Self:
        """Tune a copy to one patient or site, keeping most of what it knew.

        Parameters
        ----------
        raws : mne.io.Raw, iterable of Raw or path-like
            Reviewed recordings, given as in :meth:`fit`. What is annotated is learned as seizure,
            and all else as background, above all where this detector raises an alarm. So a
            recording that is annotated ``bckg`` rejects its alarms. One with no labels at all is
            left out. Mark what was not reviewed ``BAD_not_reviewed``, as ``sktqwt review`` does.
            A :class:`~sktqwt.exceptions.LabelWarning` lists the events that will be unlearned.
        groups : array-like of shape (n_recordings,), optional
            Whose each recording is. By default they are all one person's.

        Returns
        -------
        SeizureDetector
            The tuned copy, with its scores before and after in ``adaptation_``. To add more
            recordings later, adapt the original to all of them.
        """
        check_is_fitted(self)
        if not uses_network(self):
            raise ValueError(
                "Only the default network can be adapted, and this detector has a pipeline. Fit "
                "it again on the old and the new recordings, or adapt SeizureDetector.pretrained()."
            )
        recordings, groups = _training_set(raws, groups)
        is_used = are_labelled(recordings)
        recordings = list(compress(recordings, is_used))
        groups = np.zeros(len(recordings)) if groups is None else groups[is_used]
        adapted = copy.deepcopy(self)
        before = self._find_in(recordings)
        warn_about_unlearning(recordings, before)
        adapted.pass_band_ = learned_band(self, recordings, self.pass_band_)
        adapted.patients_ = np.union1d(self.patients_, patient_keys(groups, recordings))
        scorers = [RecordingScorer(self, raw.info) for raw in recordings]
        windowers = [scorer.windower for scorer in scorers]
        log_odds = list(map(RecordingScorer.log_odds, scorers, recordings))
        examples = _detection.adapting_examples(
            self, recordings, windowers, log_odds, _numbered(groups)
        )
        # One round moves the network only a little, which is too little for a seizure that it
        # firmly takes for an artefact.
        for _ in range(_MOST_ADAPTING_ROUNDS):
            adapted.pipeline_.tune(examples, self.n_jobs, self.verbose)
            with collect_warnings():  # the original has given them
                after = pooled_scores(recordings, adapted._find_in(recordings))
            if after["detected"] or not after["seizures"]:
                break
        adapted._adaptation = {"before": pooled_scores(recordings, before), "after": after}
        adapted._costs = None
        if self.verbose:
            mne.utils.logger.info(describe_adaptation(adapted.adaptation_))
        return adapted

    def score_windows(self, raw: mne.io.BaseRaw) -> pd.DataFrame:
        """Give each window its probability of being a seizure.

        Parameters
        ----------
        raw : mne.io.Raw
            A recording, which need not be loaded. It is not changed.

        Returns
        -------
        pandas.DataFrame
            ``onset`` (seconds from the first sample), ``duration`` and ``probability``. The
            probability is exactly 0 where a window is flat, stuck, missing or in a ``BAD_``
            span, and never otherwise. Time that is only marked as not reviewed is scored. The
            network scores a recording of 4 s or more that is shorter than `window` as one short
            window.
        """
        if not (scores := self._scores(raw))["probability"].any():
            warnings.warn(_NOTHING_SCORED, ScopeWarning, stacklevel=2)
        return scores

    def get_features(self, raw: mne.io.BaseRaw) -> pd.DataFrame:
        """The features that the network reads, before they are scaled or set against a background.

        Parameters
        ----------
        raw : mne.io.Raw
            A recording, which need not be loaded. It is not changed.

        Returns
        -------
        pandas.DataFrame
            A row for each ``onset`` of a 4 s frame and each ``channel`` of the montage, and a
            column for each of the :ref:`features <detector-features>` that this detector was
            trained on. A value is NaN where it is unknown or the signal is faulty.

        Examples
        --------
        >>> from sktqwt import SeizureDetector
        >>> from sktqwt.datasets import make_raw
        >>> table = SeizureDetector.pretrained().get_features(make_raw(20, []))
        >>> table.index.names, table.columns[:3].tolist()
        (FrozenList(['onset', 'channel']), ['level', 'band_1', 'band_2'])
        """
        scorer = RecordingScorer(self, check_raw(raw).info)
        if not uses_network(self):
            raise ValueError(
                "Only the default network has these features, and this detector has a pipeline. "
                "Its own steps give theirs: see pipeline_."
            )
        return scorer.features(raw).loc[:, np.isfinite(self.pipeline_.scaling_[1])]

    def predict(self, raw: mne.io.BaseRaw, scores: pd.DataFrame | None = None) -> mne.Annotations:
        """Find the seizures in a recording.

        Parameters
        ----------
        raw : mne.io.Raw
            A recording, which need not be loaded. It is not changed.
        scores : pandas.DataFrame, optional
            Its :meth:`score_windows`, to try other thresholds without scoring again.

        Returns
        -------
        mne.Annotations
            One ``seizure/detected`` for each event, ready for ``raw.set_annotations``. That label
            is never taken for a reference. Its ``ch_names`` are the few channels that led it,
            strongest first: those of :func:`~sktqwt.clinical.locate_seizures` if that finds one
            side on the scalp, and else the model's own. There are none if most channels show it
            alike, or if `per_channel` is False. The result also knows the time that could not be
            scored, which :func:`~sktqwt.io.write_events` and :func:`~sktqwt.clinical.score_events`
            do not take for background. If no window can be scored, that is a ``ValueError``.
        """
        rule = event_rule(self)
        scores = self._scores(raw) if scores is None else scores
        if not scores["probability"].any():
            raise ValueError(
                f"{_NOTHING_SCORED} Check its gain and its marks, and mark dead channels bad."
            )
        spans = rule.find(scores)
        channels = None
        # Given scores, even an unfitted detector can apply its threshold.
        if len(spans) and self.per_channel and hasattr(self, "pipeline_"):
            channels = self._channels_in(raw, spans)
        return to_annotations(spans, raw, channels, unscored=unscored_spans(scores))

    def was_trained_on(self, raw: mne.io.BaseRaw, patient: str | None = None) -> bool:
        """Whether it has learned from this recording or its patient, who is then no fair test.

        Parameters
        ----------
        raw : mne.io.Raw
            A recording that it was fitted or adapted on is known by its signal, under any name.
        patient : str, optional
            A name as in the `groups` of :meth:`fit`. By default, the file's folder or BIDS label.
            The first word of the file's name counts too, as in ``chb01_03.edf``.

        Returns
        -------
        bool
            False does not prove the opposite: another recording under another name is not known.
        """
        check_is_fitted(self)
        return is_among(self.patients_, check_raw(raw), patient)

    def stream(self, info: mne.Info) -> SeizureStream:
        """Start scoring a recording that arrives in blocks.

        Parameters
        ----------
        info : mne.Info
            Its channels and sampling rate.

        Returns
        -------
        sktqwt.clinical.SeizureStream
            Push the blocks to it.
        """
        return SeizureStream(self, info)

    def _keep(
        self,
        pipeline: Any,
        names: list[str] | None = None,
        alone: ArrayLike = (1.0, 0.0),
        with_background: ArrayLike = (1.0, 0.0, 0.0),
    ) -> Self:
        """The defaults are the network's."""
        self.pipeline_, self.ch_names_, self.log_odds_ = pipeline, names, np.array(alone)
        self.background_log_odds_ = np.array(with_background) if self.background else None
        self.every_electrode_ = self.locates_events_ = True
        self.scores_clipped_ = self.looks_ahead_ = True
        self.names_all_channels_ = False
        self.patients_ = patient_keys([])
        self.pass_band_ = learned_band(self, [])
        self._costs: dict[str, list[float]] | None = None
        self._adaptation: dict[str, EventScores] | None = None
        return self

    def _channels_in(self, raw: mne.io.BaseRaw, spans: FloatArray) -> list[tuple[str, ...]]:
        scorer = RecordingScorer(self, raw.info)
        locator = event_locator(self, raw.info)

        def leading(span: FloatArray) -> tuple[str, ...]:
            located = locator and locator.read(raw, *span).on_one_side()
            return located or scorer.leading(scorer.channel_scores(raw, *span), *span)

        return list(in_order(leading, spans.tolist(), self.n_jobs))

    def _find_in(self, raws: list[mne.io.BaseRaw]) -> list[mne.Annotations]:
        return [plain_events(self, raw, self._scores(raw)) for raw in raws]

    def _scores(self, raw: mne.io.BaseRaw) -> pd.DataFrame:
        scorer = RecordingScorer(self, check_raw(raw).info)
        is_depth = scorer.warn_about_depth()
        channel_account(channel_roles(raw.info)).warn()
        scores = scorer.table(scorer.log_odds(raw, self.verbose), raw.n_times)
        if (scores["probability"].any() and scorer.warn_about_scope(raw)) or is_depth:
            scores.attrs[OUTSIDE_SCOPE] = True
        return scores

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        return tags


def _training_set(
    raws: Recordings, groups: ArrayLike | None
) -> tuple[list[mne.io.BaseRaw], AnyArray | None]:
    recordings, groups = open_study(raws, groups, known_patients, "groups")
    for raw in recordings:
        check_labels(raw.annotations, raw)
    return recordings, groups


def _numbered(groups: AnyArray) -> IntArray:
    return pd.factorize(groups, use_na_sentinel=False)[0]
