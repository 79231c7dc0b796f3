"""The least-squares support vector machine, for classes and for numbers."""

from typing import Any

import numpy as np
from sklearn.base import RegressorMixin
from sklearn.utils import check_array

from .._core import FloatArray, ScoringClassifier, Seed, sample_weights
from ._lssvm_base import BaseLSSVM, KernelName


class LSSVMClassifier(ScoringClassifier, BaseLSSVM):
    """Least-squares support vector machine.

    It minimises ``|w|**2 / 2 + C sum(weight * error**2) / 2`` for targets of -1 and +1, which is
    one linear system. More than two classes are fitted one against the rest, with a single
    Cholesky factorisation. For probabilities, wrap it in ``CalibratedClassifierCV``.

    Parameters
    ----------
    C : float, default=1.0
        Weight of the errors; lower values regularise more.
    kernel : {"linear", "poly", "rbf", "morlet", "precomputed"} or callable, default="rbf"
        As in ``SVC``. The Morlet wavelet kernel is ``prod(cos(omega u) exp(-u**2 / 2))`` over
        the features, with ``u = (x - z) / a`` and ``gamma = 1 / (2 a**2)``.
    gamma : {"scale", "auto"} or float, default="scale"
        Inverse squared width, as in ``SVC``.
    class_weight : dict or "balanced", optional
        Factors on `C` for each class.
    n_landmarks : int, optional
        Fit on the Nystroem features of this many randomly drawn samples. Time is then linear
        in the number of samples, and the model has a fixed size. By default the fit is
        exact, which takes ``8 n_samples**2`` bytes.
    degree : int, default=3
        Degree of the polynomial kernel.
    coef0 : float, default=1.0
        Constant term of the polynomial kernel.
    omega : float, default=0.5
        Frequency of the Morlet kernel.
    random_state : int, RandomState or None, default=0
        Draws the landmarks.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The labels.
    support_ : ndarray of shape (n_support,)
        Indices of the samples of positive weight, or of the landmarks.
    support_vectors_ : ndarray of shape (n_support, n_features)
        Those samples; empty for a precomputed kernel.
    dual_coef_ : ndarray of shape (n_support, n_classes or 1)
        Their coefficients in the decision function.
    intercept_ : ndarray of shape (n_classes or 1,)
        Its constant term.
    gamma_ : float
        The value of `gamma` in use.

    References
    ----------
    Suykens and Vandewalle, Neural Process. Lett. 9, 293 (1999).

    Examples
    --------
    >>> from sktqwt import LSSVMClassifier
    >>> X, y = [[0, 0], [1, 1], [0, 1], [1, 0]], ["same", "same", "other", "other"]
    >>> LSSVMClassifier().fit(X, y).predict([[0.9, 0.1]]).tolist()
    ['other']
    """

    def __init__(
        self,
        C: float = 1.0,
        kernel: KernelName = "rbf",
        gamma: float | str = "scale",
        class_weight: Any = None,
        n_landmarks: int | None = None,
        *,
        degree: int = 3,
        coef0: float = 1.0,
        omega: float = 0.5,
        random_state: Seed = 0,
    ):
        self.C = C
        self.kernel = kernel
        self.gamma = gamma
        self.class_weight = class_weight
        self.n_landmarks = n_landmarks
        self.degree = degree
        self.coef0 = coef0
        self.omega = omega
        self.random_state = random_state


class LSSVMRegressor(RegressorMixin, BaseLSSVM):
    """Least-squares support vector machine for a number, such as age or a severity score.

    It solves the system of :class:`LSSVMClassifier` with the numbers as targets. That is kernel
    ridge regression with ``alpha = 1 / C`` and a constant term that is not penalised, so the
    numbers need no centring or scaling.

    Parameters
    ----------
    C, kernel, gamma, n_landmarks, degree, coef0, omega, random_state
        As in :class:`LSSVMClassifier`.

    Attributes
    ----------
    support_, support_vectors_, dual_coef_, intercept_, gamma_
        As in :class:`LSSVMClassifier` with two classes.

    References
    ----------
    Suykens, De Brabanter, Lukas and Vandewalle, Neurocomputing 48, 85 (2002).

    Examples
    --------
    >>> from sktqwt import LSSVMRegressor
    >>> LSSVMRegressor(1e6, "linear").fit([[0], [1], [2]], [20, 30, 40]).predict([[3]]).round()
    array([50.])
    """

    def __init__(
        self,
        C: float = 1.0,
        kernel: KernelName = "rbf",
        gamma: float | str = "scale",
        n_landmarks: int | None = None,
        *,
        degree: int = 3,
        coef0: float = 1.0,
        omega: float = 0.5,
        random_state: Seed = 0,
    ):
        self.C = C
        self.kernel = kernel
        self.gamma = gamma
        self.n_landmarks = n_landmarks
        self.degree = degree
        self.coef0 = coef0
        self.omega = omega
        self.random_state = random_state

    def predict(self, X: Any) -> FloatArray:
        """Predict the number.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Features.

        Returns
        -------
        ndarray of shape (n_samples,)
            In the unit of `y`.
        """
        return self._scores(X)[:, 0]

    def _targets_and_weights(self, y: Any, sample_weight: Any) -> tuple[FloatArray, FloatArray]:
        numbers = check_array(y[:, None], dtype=np.float64, input_name="y")
        return numbers, sample_weights(np.zeros(len(y)), sample_weight, None)
