"""Which bands, electrodes and measures a pipeline relies on."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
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
from ._folds import Folds, make_folds
from ._held_out import (
    Scorer,
    by_person,
    checked_scorer,
    fit_on,
    mean_over_people,
    people_in,
    person_scorer,
    rows_of,
)
from ._people import HeldOutPeople, responses
from ._permutations import band_edges, electrode_channels, swap_band, swap_channels, swap_columns

_KINDS = ("band", "electrode", "measure")
_Part = tuple[str, str]  # its kind and its name
# For each part, a function from a person's input and the donors' to the permuted input.
_Swaps = dict[_Part, Callable[[Any, Any], Any]]


class _Job(NamedTuple):
    estimator: Any
    signals: AnyArray
    folds: Folds
    outcome: Scorer  # a person's score or, with one label each, their pooled response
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
    If each person has one label, it is swapped between the people of a fold, and the score is
    :ref:`that of all people together <scores-of-people>`.

    Bands and electrodes are shuffled in the signals, before any step sees them. So they work for
    every pipeline, also one that pools its channels or whose own bands overlap, and each one costs
    `n_repeats` passes over the features. A measure is shuffled in the table of features, in all
    bands and channels at once. A part that another can stand in for looks unimportant.

    Parameters
    ----------
    estimator : classifier or regressor
        Any estimator of signals, or a parameter search over one.
    X : array-like or mne.Epochs
        The signals; of ``Epochs``, the good data channels.
    y : array-like of shape (n_epochs,)
        Class labels, or numbers.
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
    folds = make_folds(cv, estimator, signals, y, groups)
    outcome = person_scorer(folds, scoring)
    if folds.has_one_label_each:
        outcome = partial(_pooled_response, folds.classes)
        if folds.mean_sizes()[1] < 2:
            raise ValueError("Parts are swapped between a fold's people; use fewer, larger folds.")
    repeats = check_integer("n_repeats", n_repeats)
    job = _Job(estimator, signals, folds, outcome, swaps, "measure" in kinds, repeats)
    seeds = check_random_state(random_state).randint(2**31, size=len(folds.splits))
    found = Parallel(n_jobs)(delayed(_shuffle_in_fold)(job, *each) for each in enumerate(seeds))
    owners, outcomes = zip(*chain(*found), strict=True)
    parts = {part: np.array([each[part] for each in outcomes]) for part in outcomes[0]}
    if "measure" in kinds and not any(kind == "measure" for kind, _ in parts):
        message = "This estimator has no single table of sktqwt's features, and so no measures."
        if not swaps:
            raise ValueError(f"{message} Pass by=('band', 'electrode').")
        warnings.warn(f"{message} They are left out.", stacklevel=2)
    if folds.has_one_label_each:
        table = _falls_of_people(parts, folds, checked_scorer(folds, scoring), confidence)
    else:
        falls = {part: own[:, 0] - own[:, 1:].mean(axis=1) for part, own in parts.items()}
        table = mean_over_people(
            by_person(pd.DataFrame(falls, list(owners)), folds), folds, confidence
        )
    hertz = [edges[name] if kind == "band" else (np.nan, np.nan) for kind, name in table.index]
    table[["low_hz", "high_hz"]] = hertz
    return table.rename(columns={"mean": "importance"}).rename_axis(["by", "name"])


def _pooled_response(classes: AnyArray | None, model: Any, X: Any, y: AnyArray) -> Any:
    return responses(model, X, classes).mean(axis=0)


def _falls_of_people(
    parts: dict[_Part, AnyArray], folds: Folds, scorer: Scorer, confidence: float
) -> pd.DataFrame:
    people, falls = HeldOutPeople(folds), {}
    intact = people.pseudo_values(scorer, next(iter(parts.values()))[:, 0])[0]
    for part, pooled in parts.items():
        shuffled = [people.pseudo_values(scorer, each)[0] for each in pooled.swapaxes(0, 1)[1:]]
        falls[part] = intact - np.mean(shuffled, axis=0)
    return people.summary(pd.DataFrame(falls), confidence).drop(columns="std")


def _shuffle_in_fold(job: _Job, fold: int, seed: int) -> list[tuple[Any, dict[_Part, list[Any]]]]:
    """Each person who is left out, with their outcomes for each part."""
    folds, rng, found = job.folds, np.random.default_rng(seed), []
    train, test = folds.splits[fold]
    fitted = fit_on(job.estimator, job.signals, folds, train)
    model = getattr(fitted, "best_estimator_", fitted)
    # No shuffled epoch will be seen again.
    model.set_params(**{k: None for k in model.get_params() if k.rpartition("__")[2] == "cache"})
    for person, rows in people_in(test, folds.groups, fold):
        donors = _donors(job, rows, train, test, rng)
        pool, places = np.unique([rows, *donors], return_inverse=True)
        signals, y, draws = job.signals[pool], folds.y[rows], places.reshape(-1, len(rows))
        outcomes = dict(_outcomes(job.outcome, model, signals, y, job.swaps, draws))
        if job.by_measure and (features := features_of(model, signals)) is not None:
            names = np.array(features.measures)
            swaps: _Swaps = {
                ("measure", name): partial(swap_columns, columns=np.flatnonzero(names == name))
                for name in dict.fromkeys(features.measures)
            }
            outcomes |= _outcomes(job.outcome, features.classifier, features.table, y, swaps, draws)
        found.append((person, outcomes))
    return found


def _donors(
    job: _Job, rows: IntArray, train: IntArray, test: IntArray, rng: np.random.Generator
) -> list[IntArray]:
    """For each shuffle and each of a person's rows, the row that its part is taken from."""
    if job.folds.has_one_label_each:
        # The parts of many people would cancel in the mean over a person's epochs, and those of a
        # training person would bring that person's label along. As in any shuffle, one may stay.
        people = [own for _, own in people_in(test, job.folds.groups, 0)]
        turns = np.resize(rng.permutation(len(people)), job.n_repeats)
        return [np.resize(people[k], len(rows)) for k in turns]
    if len(np.unique(job.folds.y[rows])) == 1:
        rows = rng.choice(train, len(rows))
    return [rng.permutation(rows) for _ in range(job.n_repeats)]


def _outcomes(
    outcome: Scorer, model: Any, pool: Any, y: AnyArray, swaps: _Swaps, draws: IntArray
) -> Iterator[tuple[_Part, list[Any]]]:
    """The intact one, then one for each shuffle. The first of `draws` is the person's own rows."""
    own = rows_of(pool, draws[0])
    intact = outcome(model, own, y)
    for part, swap in swaps.items():
        # Whatever there is to warn of, the intact input has done so.
        with as_chunk():
            shuffled = [outcome(model, swap(own, rows_of(pool, k)), y) for k in draws[1:]]
        yield part, [intact, *shuffled]
