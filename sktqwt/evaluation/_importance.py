"""Which bands, electrodes and measures a pipeline relies on."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils import check_random_state
from sklearn.utils.parallel import Parallel, delayed

from .._core import (
    AnyArray,
    IntArray,
    Seed,
    as_chunk,
    check_choices,
    check_confidence,
    check_integer,
    default_channel_names,
    labelled_signals,
    sampling_rate,
)
from ..pipelines._parts import features_of
from ._folds import make_folds, times_tested
from ._held_out import Scorer, fit_on, mean_over_people, people_in, person_scorer, rows_of
from ._permutations import band_edges, electrode_channels, swap_band, swap_channels, swap_columns

_KINDS = ("band", "electrode", "measure")
# By (kind, name): a function from a person's input and the donors' to the permuted input.
_Swaps = dict[tuple[str, str], Callable[[Any, Any], Any]]


class _Job(NamedTuple):
    estimator: Any
    signals: AnyArray
    y: AnyArray
    groups: AnyArray | None
    scorer: Scorer
    swaps: _Swaps
    by_measure: bool
    n_repeats: int


def grouped_importance(
    estimator: Any,
    X: Any,
    y: ArrayLike,
    *,
    groups: ArrayLike | None = None,
    by: str | Sequence[str] = _KINDS,
    bands: Any = None,
    sfreq: float | None = None,
    cv: Any = None,
    scoring: Any = "balanced_accuracy",
    n_repeats: int = 2,
    confidence: float = 0.95,
    random_state: Seed = 0,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """How far the score on new people falls when a band, an electrode or a measure is shuffled.

    The estimator is fitted on each fold. For each person who was left out, the part is then
    shuffled among that person's epochs; someone with one class only gets it from other people's.

    Bands and electrodes are shuffled in the signals, before any step sees them. So they work for
    every pipeline, also one that pools its channels or whose own bands overlap, and each one costs
    `n_repeats` passes over the features. A measure is shuffled in the table of features, in all
    bands and channels at once. A part that another can stand in for looks unimportant.

    Parameters
    ----------
    estimator : classifier
        Any classifier of signals, or a parameter search over one.
    X : array-like or mne.Epochs
        The signals; of ``Epochs``, the good data channels.
    y : array-like of shape (n_epochs,)
        Class labels.
    groups, cv, scoring, confidence, n_jobs
        As in :func:`compare_pipelines`.
    by : str or sequence of str, default=("band", "electrode", "measure")
        What to shuffle. For an electrode, it is all the bipolar derivations that it is in.
        Measures need :class:`~sktqwt.TQWTClassifier`, or a pipeline with sktqwt's features.
    bands : dict or array-like of shape (n_bands, 2), optional
        Lower and upper edges in Hz. By default delta, theta, alpha, beta and gamma, which meet at
        4, 8, 13 and 30 Hz.
    sfreq : float, optional
        Sampling rate in Hz, for the bands. By default, that of the ``Epochs``.
    n_repeats : int, default=2
        Shuffles for each person and part.
    random_state : int, RandomState or None, default=0
        Seeds the shuffles.

    Returns
    -------
    pandas.DataFrame
        Indexed by ``by`` and ``name``, so that ``.loc["band"]`` gives the bands. ``importance`` is
        the mean fall of the score over people, and ``low`` and ``high`` are its interval. Bands
        have a ``low_hz`` and a ``high_hz``.

    See Also
    --------
    sktqwt.viz.plot_importances : Bars, and a topomap of the electrodes.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.naive_bayes import GaussianNB
    >>> from sklearn.pipeline import make_pipeline
    >>> from sktqwt import LogEnergyEntropy
    >>> from sktqwt.evaluation import grouped_importance
    >>> X, y = np.random.default_rng(0).normal(size=(60, 2, 128)), np.arange(60) % 2
    >>> X[y == 1, 1] += 3 * np.sin(2 * np.pi * 10 * np.arange(128) / 128)
    >>> model = make_pipeline(LogEnergyEntropy(), GaussianNB())
    >>> found = grouped_importance(model, X, y, sfreq=128, cv=3)["importance"]
    >>> found["band"].idxmax(), found["electrode"].idxmax()
    ('alpha', 'ch1')
    """
    kinds, signals = check_choices("by", by, _KINDS), labelled_signals(X)
    check_confidence(confidence)
    swaps: _Swaps = {}
    edges = {}
    if "band" in kinds:
        rate = sampling_rate(signals.labels, sfreq, "grouped_importance")
        edges = band_edges(bands, rate, signals.shape[2])
        for name, hz in edges.items():
            swaps["band", name] = partial(swap_band, edges=np.divide(hz, rate))
    if "electrode" in kinds:
        names = signals.labels.ch_names or default_channel_names(signals.shape[1])
        for name, channels in electrode_channels(names).items():
            swaps["electrode", name] = partial(swap_channels, channels=channels)
    folds, people = make_folds(cv, signals, y, groups)
    scorer, repeats = person_scorer(estimator, scoring), check_integer("n_repeats", n_repeats)
    job = _Job(
        estimator, signals, np.asarray(y), people, scorer, swaps, "measure" in kinds, repeats
    )
    seeds = check_random_state(random_state).randint(2**31, size=len(folds))
    tasks = (delayed(_falls_in_fold)(job, k, *folds[k], seeds[k]) for k in range(len(folds)))
    falls = pd.concat(Parallel(n_jobs)(tasks)).groupby(level=0).mean()
    if "measure" in kinds and not any(kind == "measure" for kind, _ in falls.columns):
        message = "This estimator has no single table of sktqwt's features, and so no measures."
        if not swaps:
            raise ValueError(f"{message} Pass by=('band', 'electrode').")
        warnings.warn(f"{message} They are left out.", stacklevel=2)
    falls = falls.rename_axis("fold" if people is None else "patient")
    table = mean_over_people(falls, times_tested(folds) if people is None else 1, confidence)
    hertz = [edges[name] if kind == "band" else (np.nan, np.nan) for kind, name in table.index]
    table[["low_hz", "high_hz"]] = hertz
    return table.rename(columns={"mean": "importance"}).rename_axis(["by", "name"])


def _falls_in_fold(
    job: _Job, fold: int, train: IntArray, test: IntArray, seed: int
) -> pd.DataFrame:
    """A row for each person, and a column for each part."""
    fitted = fit_on(job.estimator, job.signals, job.y, job.groups, train)
    model = getattr(fitted, "best_estimator_", fitted)
    rng, falls = np.random.default_rng(seed), {}
    # No shuffled epoch will be seen again.
    model.set_params(**{k: None for k in model.get_params() if k.rpartition("__")[2] == "cache"})
    for person, rows in people_in(test, job.groups, fold):
        is_one_class = len(np.unique(job.y[rows])) == 1
        pool = np.append(rows, rng.choice(train, len(rows))) if is_one_class else rows
        donors = np.arange(len(pool) - len(rows), len(pool))
        draws = [rng.permutation(donors) for _ in range(job.n_repeats)]
        signals, y = job.signals[pool], job.y[rows]
        falls[person] = dict(_falls(job.scorer, model, signals, y, job.swaps, draws))
        if job.by_measure and (features := features_of(model, signals)) is not None:
            names = np.array(features.measures)
            swaps: _Swaps = {
                ("measure", name): partial(swap_columns, columns=np.flatnonzero(names == name))
                for name in dict.fromkeys(features.measures)
            }
            falls[person] |= _falls(
                job.scorer, features.classifier, features.table, y, swaps, draws
            )
    return pd.DataFrame(map(pd.Series, falls.values()), list(falls))


def _falls(
    scorer: Scorer, model: Any, pool: Any, y: AnyArray, swaps: _Swaps, draws: list[IntArray]
) -> Iterator[tuple[tuple[str, str], float]]:
    """The person's own rows come first in the `pool`, which the `draws` index."""
    own = rows_of(pool, np.arange(len(y)))
    intact = scorer(model, own, y)
    for part, swap in swaps.items():
        # Whatever there is to warn of, the intact input has done so.
        with as_chunk():
            scores = [scorer(model, swap(own, rows_of(pool, k)), y) for k in draws]
        yield part, intact - float(np.mean(scores))
