"""The least-squares SVM, tuned by cross-validation in closed form."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, Self

import numpy as np

from .._core import (
    FloatArray,
    ScoringClassifier,
    as_list,
    check_choice,
    check_integer,
    check_memory,
    check_real,
    consecutive_blocks,
    encode_groups,
    groups_of,
    winning_class,
)
from ..exceptions import SettingError
from ._lssvm_base import BaseLSSVM, KernelName
from ._lssvm_solvers import leave_out

_GAMMA_FACTORS = (1 / 16, 1 / 4, 1, 4)
_WORST_RANK = (1.0, np.inf)


class LSSVMClassifierCV(ScoringClassifier, BaseLSSVM):
    """Least-squares SVM that chooses C and the kernel width by cross-validation.

    It leaves out whole groups if it knows them, and else blocks of consecutive samples. The scores
    under a model fitted without a group or a block have a closed form. One eigendecomposition for
    each width gives them for every C.

    Parameters
    ----------
    Cs : int or sequence of float, default=20
        Values of C to try. An integer means that many, log-spaced from 0.01 to 10,000.
    kernel : str or callable, default="rbf"
        As in :class:`LSSVMClassifier`.
    gammas : float, str or sequence of those, optional
        Values of gamma to try. By default 1/16, 1/4, 1 and 4 times ``"scale"``.
    class_weight : dict or "balanced", optional
        Factors on C, and on the criterion, for each class.
    criterion : {"squared_error", "accuracy"}, default="squared_error"
        What to choose by. The squared error of the scores varies smoothly, which makes the
        choice steadier; it also breaks ties in accuracy.
    n_blocks : int or None, default=5
        Without groups, each class's samples are cut into this many blocks, unshuffled, so that one
        person's mostly stay together. None leaves out one sample at a time, which is quicker, but
        fair only if the samples are independent.
    early_stopping : bool, default=False
        For each gamma, try `Cs` in their order only until one is worse than the one before. With
        up to 8 values, each takes a factorisation of its own, which this saves.
    degree, coef0, omega
        As in :class:`LSSVMClassifier`.

    Attributes
    ----------
    C_, gamma_ : float
        The chosen values. The other attributes of :class:`LSSVMClassifier` are those of the
        fit on all samples with them.
    cv_results_ : dict of ndarray
        ``"C"``, ``"gamma"``, ``"squared_error"`` and ``"accuracy"`` of each candidate.
    best_score_ : float
        Held-out accuracy of the choice. It is optimistic, having been chosen.
    loo_decision_function_ : ndarray of shape (n_support,) or (n_support, n_classes)
        Held-out scores of the choice.

    References
    ----------
    Cawley and Talbot, Neural Netw. 17, 1467 (2004).

    An, Liu and Venkatesh, Pattern Recognit. 40, 2154 (2007).

    Examples
    --------
    >>> from sklearn.datasets import make_moons
    >>> from sktqwt import LSSVMClassifierCV
    >>> X, y = make_moons(200, noise=0.1, random_state=0)
    >>> LSSVMClassifierCV().fit(X, y).best_score_ > 0.98
    True
    """

    __metadata_request__fit = {"groups": True}  # noqa: RUF012

    def __init__(
        self,
        Cs: int | Sequence[float] = 20,
        kernel: KernelName = "rbf",
        gammas: float | str | Sequence[float | str] | None = None,
        class_weight: Any = None,
        *,
        criterion: str = "squared_error",
        n_blocks: int | None = 5,
        early_stopping: bool = False,
        degree: int = 3,
        coef0: float = 1.0,
        omega: float = 0.5,
    ):
        self.Cs = Cs
        self.kernel = kernel
        self.gammas = gammas
        self.class_weight = class_weight
        self.criterion = criterion
        self.n_blocks = n_blocks
        self.early_stopping = early_stopping
        self.degree = degree
        self.coef0 = coef0
        self.omega = omega

    def fit(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        """Choose C and gamma, then fit on all samples.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Features, or the kernel matrix if it is precomputed.
        y : array-like of shape (n_samples,)
            Class labels.
        sample_weight : array-like of shape (n_samples,), optional
            Factors on C, and on the criterion. A sample is left out with all its weight.
        groups : array-like of shape (n_samples,), optional
            Whose each sample is. Whole groups are then left out in place of blocks. With
            metadata routing they arrive unasked. By default, those that sktqwt's steps pass on from
            ``Epochs``. Class weights stay those of all the samples.

        Returns
        -------
        self
            The fitted classifier.
        """
        check_choice("criterion", self.criterion, ("squared_error", "accuracy"))
        groups = groups_of(X) if groups is None else groups
        X, targets, weights = self._prepare(X, y, sample_weight)
        Cs, gammas = self._candidates(X, weights)
        if len(X) < 2:
            raise ValueError("Tuning needs at least 2 samples of positive weight.")
        truth = winning_class(targets)
        codes = encode_groups(groups, y, self.support_)
        if codes is None and self.n_blocks is not None:
            codes = consecutive_blocks(truth, check_integer("n_blocks", self.n_blocks, 2))
        cure = "Tune on a subset, then fit LSSVMClassifier with n_landmarks."
        n_bytes = (26 if codes is None else 42) * len(X) ** 2
        check_memory(f"Tuning on {len(X)} samples", n_bytes, cure)
        self._keep_support(X, np.arange(len(X)))

        results = []
        best = _WORST_RANK
        for gamma in gammas:
            self.gamma_, previous = gamma, _WORST_RANK
            fits = leave_out(self._gram(X), targets, weights, Cs, codes)
            for C, (scores, alpha, intercept) in zip(Cs, fits, strict=True):
                error = np.average(np.square(scores - targets).mean(axis=1), weights=weights)
                hits = float(np.average(winning_class(scores) == truth, weights=weights))
                results.append((C, gamma, error, hits))
                rank = (-hits if self.criterion == "accuracy" else 0, error)
                if rank < best:
                    best = rank
                    chosen = (float(C), gamma, hits)
                    self.dual_coef_, self.intercept_ = alpha, intercept
                    self.loo_decision_function_ = scores[:, 0] if scores.shape[1] == 1 else scores
                if self.early_stopping and rank > previous:
                    break
                previous = rank
        self.C_, self.gamma_, self.best_score_ = chosen
        columns = ("C", "gamma", "squared_error", "accuracy")
        self.cv_results_ = dict(zip(columns, np.transpose(results), strict=True))
        return self

    def _candidates(self, X: FloatArray, weights: FloatArray) -> tuple[FloatArray, list[float]]:
        if isinstance(self.Cs, Integral):
            count = check_integer("Cs", self.Cs)
            Cs = np.logspace(-2, 4, count) if count > 1 else np.ones(1)
        else:
            Cs = np.array([check_real("Cs", C) for C in as_list(self.Cs)])
        if self.kernel not in ("rbf", "morlet", "poly"):
            gammas = [1.0]
        elif self.gammas is None:
            scale = self._resolve_gamma("scale", X, weights)
            gammas = [factor * scale for factor in _GAMMA_FACTORS]
        else:
            gammas = [self._resolve_gamma(gamma, X, weights) for gamma in as_list(self.gammas)]
        if not len(Cs) or not gammas:
            raise SettingError("Cs and gammas each need at least one value.")
        return Cs, gammas
