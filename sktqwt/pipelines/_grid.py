"""A grid over Q, redundancy and levels in which every point suits the data."""

import warnings
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from sklearn.base import clone

from .._core import (
    abridge,
    as_chunk,
    as_list,
    check_integer,
    check_real,
    labelled_signals,
    sampling_rate,
)
from ..decomposition import TQWTDecomposer
from ..exceptions import SettingError
from ..wavelets import tqwt_band_edges, tqwt_max_levels
from ._parts import split_features


def make_tqwt_grid(
    estimator: Any,
    X: Any,
    q: float | Sequence[float] = (1, 2, 3, 4),
    redundancy: float | Sequence[float] = 3,
    n_levels: int | Sequence[int] | None = None,
    *,
    fmin: float | Sequence[float] | None = None,
    sfreq: float | None = None,
    others: Mapping[str, Sequence[Any]] | None = None,
) -> list[dict[str, list[Any]]]:
    """A ``param_grid`` over Q, redundancy and levels, with only the points that suit the data.

    A higher Q needs more levels to reach a frequency, and a longer epoch to hold them. So the
    grid has its own levels for each Q and redundancy. It leaves out the points that the epochs
    are too short for, and those that a later step such as :class:`~sktqwt.BandSelector` refuses.

    Parameters
    ----------
    estimator : estimator
        The pipeline to search, with one :class:`~sktqwt.TQWTDecomposer` anywhere inside it.
    X : array-like or mne.Epochs
        The signals. Only their layout matters.
    q, redundancy : float or sequence of float
        The values to try; by default Q from 1 to 4 at a redundancy of 3.
    n_levels : int or sequence of int, optional
        Numbers of levels to try. Without it and `fmin`, each Q gets as many as fit.
    fmin : float or sequence of float, optional
        Instead, the lowest frequencies to resolve, in Hz. Each gives the fewest levels whose
        low-pass band ends at or below it. If the epochs are too short for that, it gives as many
        as fit, with a warning.
    sfreq : float, optional
        Sampling rate in Hz, for `fmin`. By default, that of the ``Epochs``.
    others : dict, optional
        More parameters, as in a ``param_grid``, to try at every point.

    Returns
    -------
    list of dict
        For ``GridSearchCV`` or ``RandomizedSearchCV``. A Q with no point left gets a warning.

    See Also
    --------
    sktqwt.viz.plot_search : A heat map of the result.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.pipeline import make_pipeline
    >>> from sktqwt import KNNEntropy, TQWTDecomposer
    >>> from sktqwt.pipelines import make_tqwt_grid
    >>> model, X = make_pipeline(TQWTDecomposer(), KNNEntropy()), np.ones((9, 512))
    >>> grid = make_tqwt_grid(model, X, q=[1, 3], n_levels=[5, 10, 15, 20])
    >>> [points["tqwtdecomposer__n_levels"] for points in grid]
    [[5, 10], [5, 10, 15]]
    """
    step = _decomposer_name(estimator)
    signals = labelled_signals(X)
    n_times = signals.shape[2]
    if fmin is not None and n_levels is not None:
        raise SettingError("Give either n_levels or fmin; not both.")
    rate = 1.0 if fmin is None else sampling_rate(signals.labels, sfreq, "make_tqwt_grid")
    grid = []
    empty = []
    for factor, ratio in product(as_list(q), as_list(redundancy)):
        name = f"q={factor}, redundancy={ratio}"
        most = tqwt_max_levels(n_times, factor, ratio)
        if fmin is not None and most:
            tops = [
                tqwt_band_edges(n_times, factor, ratio, count, sfreq=rate)[-1, 1]
                for count in range(1, most + 1)
            ]
            lowest = [check_real("fmin", each) for each in as_list(fmin)]
            counts = [1 + sum(top > each for top in tops[:-1]) for each in lowest]
            if tops[-1] > min(lowest):
                warnings.warn(
                    f"The bands reach down only to {tops[-1]:.2g} Hz at {name}. Use longer epochs.",
                    stacklevel=2,
                )
        else:
            counts = as_list(max(most, 1) if n_levels is None else n_levels)
        point = {f"{step}__q": factor, f"{step}__redundancy": ratio}
        problems = {
            count: f"at most {most} levels fit {n_times} samples"
            if count > most
            else _refusal(estimator, point | {f"{step}__n_levels": count}, signals[:1])
            for count in sorted({check_integer("n_levels", count) for count in counts})
        }
        if valid := [count for count, problem in problems.items() if not problem]:
            points = point | {f"{step}__n_levels": valid, **(others or {})}
            grid.append({key: as_list(values) for key, values in points.items()})
        else:
            problem = next(iter(problems.values()), "n_levels is empty")
            empty.append(f"{name} ({problem})")
    if not grid:
        raise SettingError(f"No point of the grid suits these epochs: {abridge(empty, 4)}.")
    if empty:
        warnings.warn(f"The grid has no point for {abridge(empty, 4)}.", stacklevel=2)
    return grid


def _decomposer_name(estimator: Any) -> str:
    parts = estimator.get_params()
    names = [name for name, part in parts.items() if isinstance(part, TQWTDecomposer)]
    if len(names) != 1:
        raise ValueError(
            f"The grid needs a pipeline with one TQWTDecomposer, and this has {len(names)}. "
            "TQWTClassifier chooses its own levels: search {'q': [...]} for it."
        )
    return names[0]


def _refusal(estimator: Any, point: dict[str, Any], epoch: Any) -> str | None:
    """Why the steps that make the features cannot take this point, if they cannot."""
    steps, _ = split_features(clone(estimator).set_params(**point))
    if steps:
        try:
            with as_chunk(), warnings.catch_warnings(action="ignore"):
                steps.fit(epoch)
        except SettingError as error:
            return str(error).rstrip(".")
    return None
