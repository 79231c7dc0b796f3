"""Which bands, electrodes and measures a pipeline relies on."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import fft
from sklearn.utils import check_random_state

from .._core import (
    BoolArray,
    IntArray,
    Seed,
    as_chunk,
    attach_labels,
    check_choices,
    check_confidence,
    check_integer,
    check_real,
    default_channel_names,
    labelled_signals,
    sampling_rate,
)
from .._recordings import is_electrode, numbered, parse_label
from ..exceptions import SettingError
from ..pipelines._parts import features_of, set_in_every_step
from ._folds import Folds, held_out, make_folds, rows_of, with_named_picks
from ._people import HeldOutPeople
from ._scoring import summarize

_KINDS = ("band", "electrode", "measure")
_USUAL_BANDS = {
    "delta": (0, 4),
    "theta": (4, 8),
    "alpha": (8, 13),
    "beta": (13, 30),
    "gamma": (30, np.inf),
}
# A chain's electrode is the second of a few derivations, and a common reference of many.
_MOST_PAIRS = 3
# By each part's kind and name: its cosine coefficients, its channels or its columns of features.
_Parts = dict[tuple[str, str], Any]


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
    kinds = check_choices("by", by, _KINDS)
    signals = labelled_signals(X)
    check_confidence(confidence)
    estimator = with_named_picks(estimator, X)
    parts: _Parts = {}
    edges = {}
    if "band" in kinds:
        rate = sampling_rate(signals.labels, sfreq, "grouped_importance")
        for name, hertz, is_inside in _bands(bands, rate, signals.shape[2]):
            parts["band", name] = is_inside
            edges["band", name] = hertz
    if "electrode" in kinds:
        names = signals.labels.ch_names or default_channel_names(signals.shape[1])
        parts |= _electrode_parts(names)
    folds = make_folds(cv, estimator, signals, y, groups)
    people = HeldOutPeople(folds, scoring)
    if folds.has_one_label_each and folds.mean_sizes()[1] < 2:
        raise ValueError("Parts are swapped between a fold's people; use fewer, larger folds.")
    repeats = check_integer("n_repeats", n_repeats)
    seeds = check_random_state(random_state).randint(2**31, size=len(folds.splits))

    def shuffle(fitted: Any, signals: Any, fold: int) -> Iterator[Any]:
        """For each person who is left out, the intact outcome and each part's shuffled ones."""
        model = getattr(fitted, "best_estimator_", fitted)
        rng = np.random.default_rng(seeds[fold])
        # No shuffled epoch will be seen again.
        set_in_every_step(model, "cache", None)
        for rows in folds.people_in(fold).values():
            donors = _donors(rows, folds, fold, repeats, rng)
            pool, draws = np.unique([rows, *donors], return_inverse=True)
            outcome = partial(people.outcome, y=folds.y[rows])
            shuffled = _outcomes(outcome, model, signals[pool], parts, draws)
            if "measure" in kinds and (features := features_of(model, signals[pool])):
                table, measures, classifier = features
                columns = {
                    ("measure", name): np.equal(measures, name) for name in dict.fromkeys(measures)
                }
                shuffled |= _outcomes(outcome, classifier, table, columns, draws)
            yield outcome(model, signals[rows]), shuffled

    intact, outcomes = zip(*held_out(shuffle, estimator, signals, folds, n_jobs), strict=True)
    if "measure" in kinds and len(outcomes[0]) == len(parts):
        message = "This estimator has no single table of sktqwt's features, and so no measures."
        if not parts:
            raise ValueError(f"{message} Pass by=('band', 'electrode').")
        warnings.warn(f"{message} They are left out.", stacklevel=2)
    scores = people.scores(np.array(intact))[0]
    falls = {}
    for part in outcomes[0]:
        by_shuffle = np.stack([own[part] for own in outcomes], axis=1)
        falls[part] = scores - np.mean([people.scores(each)[0] for each in by_shuffle], axis=0)
    table = summarize(pd.DataFrame(falls), folds, confidence).drop(columns="std")
    table[["low_hz", "high_hz"]] = [edges.get(part, (np.nan, np.nan)) for part in falls]
    return table.rename(columns={"mean": "importance"}).rename_axis(["by", "name"])


def _donors(
    rows: IntArray, folds: Folds, fold: int, n_repeats: int, rng: np.random.Generator
) -> list[IntArray]:
    """For each shuffle and each of a person's rows, the row that its part is taken from."""
    if folds.has_one_label_each:
        # The parts of many people would cancel in the mean over a person's epochs, and those of
        # a training person would bring their label along. As in any shuffle, one may stay.
        people = list(folds.people_in(fold).values())
        turns = np.resize(rng.permutation(len(people)), n_repeats)
        return [np.resize(people[k], len(rows)) for k in turns]
    if len(set(folds.y[rows])) == 1:
        train, _ = folds.splits[fold]
        rows = rng.choice(train, len(rows))
    return [rng.permutation(rows) for _ in range(n_repeats)]


def _outcomes(
    outcome: Any, model: Any, pool: Any, parts: _Parts, draws: IntArray
) -> dict[Any, Any]:
    """For each part, an outcome for each shuffle.

    The first of `draws` is the person's own rows of `pool`, and the others are donors'.
    """
    own, *donors = (rows_of(pool, rows) for rows in draws)
    # Whatever there is to warn of, the intact input does so.
    with as_chunk():
        return {
            (kind, name): [outcome(model, _swap(own, donor, kind, place)) for donor in donors]
            for (kind, name), place in parts.items()
        }


def _bands(bands: Any, sfreq: float, n_times: int) -> Iterator[tuple[str, Any, BoolArray]]:
    """Each band's name, its edges in Hz, and which coefficients of the cosine transform it holds.

    Of the usual bands, those that hold none are left out.
    """
    named: Any = _USUAL_BANDS if bands is None else bands
    if np.ndim(named) == 2:
        named = {f"{low:.3g}-{high:.3g} Hz": (low, high) for low, high in named}
    if not isinstance(named, Mapping):
        raise SettingError(
            f"bands needs (low, high) pairs in Hz, or a dict of them; got {bands!r}."
        )
    hertz = np.arange(n_times) * sfreq / (2 * n_times)
    for name, (low, high) in named.items():
        check_real("A band's lower edge", low, inclusive=True)
        is_inside = (low <= hertz) & (hertz < high)
        if is_inside.any():
            yield name, (low, min(high, sfreq / 2)), is_inside
        elif bands is not None:
            raise SettingError(
                f"Band {name} holds none of the epochs' frequencies, which go in steps of "
                f"{hertz[1]:.2g} Hz up to {sfreq / 2:g} Hz. Widen it, or leave it out."
            )


def _electrode_parts(names: Sequence[str]) -> _Parts:
    """The channels that each electrode is in. A bipolar derivation is in two."""
    labels = [parse_label(name) for name in names]
    references = Counter(label.reference for label in labels)
    channels = defaultdict(list)
    for index, (first, second) in enumerate(labels):
        is_contact = numbered(first) and numbered(second)
        is_pair = (is_electrode(second) or is_contact) and references[second] <= _MOST_PAIRS
        for electrode in (first, second) if is_pair else (names[index],):
            channels["electrode", electrode].append(index)
    return channels


def _swap(own: Any, donors: Any, kind: str, place: Any) -> Any:
    """A copy of a person's signals or features, with one part taken from the donors'."""
    if kind == "band":
        change = fft.dct(np.subtract(donors, own, dtype=float))
        swapped = own + fft.idct(change * place)
    else:
        swapped = own.copy()
        getattr(swapped, "iloc", swapped)[:, place] = np.asarray(donors)[:, place]
    return swapped if kind == "measure" else attach_labels(swapped, own.labels)
