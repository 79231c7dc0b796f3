"""One pipeline for each paper, by default at the paper's best setting."""

import math
from collections.abc import Sequence
from typing import Any

from sklearn.compose import ColumnTransformer
from sklearn.ensemble import RandomForestClassifier
from sklearn.feature_selection import SelectKBest
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import FunctionTransformer, MinMaxScaler, StandardScaler
from sklearn.svm import SVC

from .._core import Cache, FloatArray, Seed, check_choice, check_choices
from ..classifiers import FuzzySugenoClassifier, LSSVMClassifier, PNNClassifier
from ..decomposition import BandSelector, CumulativeReconstructor, DWTDecomposer, TQWTDecomposer
from ..features import (
    BandStatistics,
    BispectralEntropy,
    Correntropy,
    FuzzyEntropy,
    KNNEntropy,
    MultivariateFuzzyEntropy,
    PermutationEntropy,
    ShannonEntropy,
    WaveletEntropy,
)
from ..selection import IntegratedIndex, roc_score
from ..selection._scores import RANKINGS
from ._assembly import assemble, choose_classifier, union, wrapper_selector

# Sharma et al. give a PNN spread and an LS-SVM variance for each level.
_FNFI_WIDTHS = {2: (0.41, 3.6), 3: (0.21, 4.2), 4: (0.31, 4.2), 5: (0.21, 8.6), 6: (0.21, 6.8)}
PUBLISHED_INDEX = (-1, -14, -3)
_INDEX_COLUMNS = [6, 3, 0]  # the permutation, fuzzy and Shannon entropy, among the seven
CORRENTROPY_FEATURES = ("entropy", "correntropy", "centered", "coefficient")
_SPECTRAL_STATISTICS = ("min", "max", "mean", "median", "std", "mean_frequency", "median_frequency")


def make_qen_pipeline(
    q: float = 2,
    redundancy: float = 3,
    n_levels: int | None = 16,
    direction: str = "high_to_low",
    *,
    n_neighbors: int = 4,
    selection: str | None = "wrapper",
    classifier: Any = "svm",
    sampler: Any = None,
    n_jobs: int | None = None,
    cache: Cache = "memory",
) -> Pipeline:
    """Multiscale k-NN entropy for seizure classification.

    TQWT bands, their running sums, k-NN entropy, forward selection and an RBF SVM with
    C = 1 and gamma = 1 / n_selected. As in the paper, the SVM sees four times the entropy
    and no other scaling.

    Parameters
    ----------
    q, redundancy, n_levels
        As in :class:`~sktqwt.TQWTDecomposer`. Epochs under 670 samples get fewer levels than the
        default, with a warning.
    direction : {"high_to_low", "low_to_high"}, default="high_to_low"
        As in :class:`~sktqwt.CumulativeReconstructor`.
    n_neighbors : int, default=4
        As in :class:`~sktqwt.KNNEntropy`.
    selection : "wrapper" or None, default="wrapper"
        Add features one by one, by the classifier's 5-fold accuracy on the training data,
        until the best addition lowers it. A forest or an MLP would take too long, and is
        replaced in that search by an RBF LS-SVM. There, LS-SVMs use 200 landmarks. Whole
        patients are left out if the ``Epochs`` carry them, or `fit` gets them as
        ``select__groups``.
    classifier : "svm" or estimator, default="svm"
        The last step.
    sampler : imbalanced-learn sampler, optional
        Resamples the features just before the classifier, in `fit` only.
    n_jobs, cache
        As in :class:`~sktqwt.BatchTransformer`.

    Returns
    -------
    sklearn.pipeline.Pipeline
        Its ``"features"`` step is a :class:`~sktqwt.BatchTransformer`, so Q is
        ``features__transformer__tqwt__q`` in a grid search.

    References
    ----------
    Bhattacharyya, Pachori, Upadhyay and Acharya, Appl. Sci. 7, 385 (2017).

    Examples
    --------
    >>> from sktqwt.pipelines import make_qen_pipeline
    >>> list(make_qen_pipeline().named_steps)
    ['features', 'impute', 'scale', 'select', 'classify']
    """
    model = choose_classifier(classifier, {"svm": SVC(gamma="auto")})
    features = [
        ("tqwt", TQWTDecomposer(q, redundancy, n_levels, clip_levels=True)),
        ("sums", CumulativeReconstructor(direction)),
        ("entropy", KNNEntropy(n_neighbors)),
    ]
    learning = [
        ("scale", FunctionTransformer(quadruple, feature_names_out="one-to-one")),
        ("select", wrapper_selector(selection, model)),
    ]
    return assemble(features, learning, model, sampler=sampler, n_jobs=n_jobs, cache=cache)


def quadruple(entropies: FloatArray) -> FloatArray:
    """Saved models refer to this function by its module and name."""
    return 4 * entropies


def make_mvfe_pipeline(
    q: float = 2,
    redundancy: float = 3,
    n_levels: int | None = 16,
    *,
    max_pairs: int | None = None,
    selection: str | None = "wrapper",
    classifier: Any = "morlet",
    sampler: Any = None,
    n_jobs: int | None = None,
    cache: Cache = "memory",
    random_state: Seed = 0,
) -> Pipeline:
    """Multivariate sub-band fuzzy entropy for telling focal from non-focal EEG.

    TQWT bands, the multivariate fuzzy entropy of each, z-scoring, forward selection and a
    classifier.

    Parameters
    ----------
    q, redundancy, n_levels
        As in :class:`~sktqwt.TQWTDecomposer`. Epochs under 670 samples get fewer levels than the
        default, with a warning.
    max_pairs : int, optional
        As in :class:`~sktqwt.MultivariateFuzzyEntropy`; 1_500_000 suits large data sets.
    selection : "wrapper" or None, default="wrapper"
        As in :func:`make_qen_pipeline`.
    classifier : {"morlet", "rbf", "forest"} or estimator, default="morlet"
        An LS-SVM with the Morlet kernel (a = 6, omega = 0.5) or the RBF kernel (sigma = 1),
        or a random forest.
    sampler, n_jobs, cache
        As in :func:`make_qen_pipeline`.
    random_state : int, RandomState or None, default=0
        Seeds the forest.

    Returns
    -------
    sklearn.pipeline.Pipeline
        Laid out like :func:`make_qen_pipeline`.

    References
    ----------
    Bhattacharyya, Pachori and Acharya, Entropy 19, 99 (2017).
    """
    choices = {
        "morlet": LSSVMClassifier(kernel="morlet", gamma=1 / (2 * 6**2)),
        "rbf": LSSVMClassifier(gamma=1 / 2),
        "forest": RandomForestClassifier(random_state=random_state),
    }
    model = choose_classifier(classifier, choices)
    features = [
        ("tqwt", TQWTDecomposer(q, redundancy, n_levels, clip_levels=True)),
        ("entropy", MultivariateFuzzyEntropy(max_pairs=max_pairs)),
    ]
    learning = [("scale", StandardScaler()), ("select", wrapper_selector(selection, model))]
    return assemble(features, learning, model, sampler=sampler, n_jobs=n_jobs, cache=cache)


def make_fnfi_pipeline(
    wavelet: str = "db4",
    n_levels: int = 4,
    *,
    max_pairs: int | None = None,
    ranking: Any = "ttest",
    n_features: int | str = 3,
    classifier: Any = "lssvm",
    sampler: Any = None,
    n_jobs: int | None = None,
    cache: Cache = "memory",
    random_state: Seed = 0,
) -> Pipeline:
    """Seven DWT entropies for telling focal from non-focal EEG.

    The Shannon, Renyi and Tsallis entropies of the bands' energies, and the fuzzy, phase and
    permutation entropies of the approximation, each averaged over channels; then ranking
    and a classifier. As in the paper, volts are measured as microvolts.

    Parameters
    ----------
    wavelet, n_levels
        As in :class:`~sktqwt.DWTDecomposer`.
    max_pairs : int, optional
        As in :class:`~sktqwt.FuzzyEntropy`, whose exact value takes nine tenths of the time on
        long epochs; 1_500_000 suits large data sets.
    ranking : {"ttest", "roc", "bhattacharyya", "entropy", "wilcoxon"} or callable
        A score from :mod:`sktqwt.selection`; the t-test by default.
    n_features : int or "all", default=3
        How many of the top-ranked features to keep.
    classifier : {"lssvm", "knn", "pnn", "fuzzy", "index", "published_index"} or estimator
        The first four, of which the LS-SVM is the default, have the paper's parameters for
        `n_levels`. The paper does not say how it scaled: the PNN gets min-max scaling, an index
        none and the others z-scores. ``"index"`` learns its coefficients, and ``"published_index"``
        has the paper's. An :class:`~sktqwt.IntegratedIndex` with given coefficients gets the
        paper's features unranked: the permutation, fuzzy and Shannon entropy, in that order.
    sampler, n_jobs, cache
        As in :func:`make_qen_pipeline`.
    random_state : int, RandomState or None, default=0
        Seeds the index's genetic algorithm.

    Returns
    -------
    sklearn.pipeline.Pipeline
        Laid out like :func:`make_qen_pipeline`, after a ``"units"`` step.

    References
    ----------
    Sharma, Pachori and Acharya, Entropy 17, 5218 (2015).
    """
    spread, variance = _FNFI_WIDTHS.get(n_levels, _FNFI_WIDTHS[4])
    choices = {
        "lssvm": LSSVMClassifier(gamma=1 / (2 * variance)),
        "knn": KNeighborsClassifier(1),
        "pnn": PNNClassifier(spread / math.sqrt(2 * math.log(2))),
        "fuzzy": FuzzySugenoClassifier(radius=0.1),
        "index": IntegratedIndex(random_state=random_state),
        "published_index": IntegratedIndex(PUBLISHED_INDEX),
    }
    model = choose_classifier(classifier, choices)
    of_approximation = union(
        fuzzy=FuzzyEntropy(m=4, standardize=False, max_pairs=max_pairs, channel_pooling="mean"),
        phase=BispectralEntropy(channel_pooling="mean"),
        permutation=PermutationEntropy(channel_pooling="mean"),
    )
    entropies = union(
        shannon=WaveletEntropy("shannon", channel_pooling="mean"),
        renyi=WaveletEntropy("renyi", channel_pooling="mean"),
        tsallis=WaveletEntropy("tsallis", channel_pooling="mean"),
        approximation=Pipeline([("band", BandSelector([-1])), ("entropies", of_approximation)]),
    )
    features = [("dwt", DWTDecomposer(wavelet, n_levels)), ("entropies", entropies)]
    score = ranking if callable(ranking) else RANKINGS[check_choice("ranking", ranking, RANKINGS)]
    is_index = isinstance(model, IntegratedIndex)
    select = SelectKBest(score, k=n_features)
    if is_index and model.coefficients is not None:
        columns = [("index", "passthrough", _INDEX_COLUMNS)]
        select = ColumnTransformer(columns, verbose_feature_names_out=False)
    scale = MinMaxScaler() if isinstance(model, PNNClassifier) else StandardScaler()
    learning = [("scale", None if is_index else scale), ("select", select)]
    pipeline = assemble(
        features, learning, model, sampler=sampler, n_jobs=n_jobs, cache=cache, microvolts=True
    )
    # In data frames, the features' names reach the index's formula.
    if is_index:
        pipeline[:-1].set_output(transform="pandas")
    return pipeline


def make_correntropy_pipeline(
    q: float = 3,
    redundancy: float = 3,
    n_levels: int | None = 9,
    *,
    features: str | Sequence[str] = CORRENTROPY_FEATURES,
    lag: int | Sequence[int] = 1,
    classifier: Any = "forest",
    sampler: Any = None,
    n_jobs: int | None = None,
    cache: Cache = "memory",
    random_state: Seed = 0,
) -> Pipeline:
    """Entropy and correntropy of TQWT sub-bands 2 to 5, for seizure classification.

    The entropy, and the kernel width of 1, are for microvolts, to which volts are converted.

    Parameters
    ----------
    q, redundancy, n_levels
        As in :class:`~sktqwt.TQWTDecomposer`.
    features : str or sequence of str
        By default all of ``"entropy"``, ``"correntropy"``, ``"centered"`` and ``"coefficient"``.
    lag : int or sequence of int, default=1
        As in :class:`~sktqwt.Correntropy`. The paper does not give its lag.
    classifier : "forest" or estimator, default="forest"
        The last step. It gets z-scores.
    sampler, n_jobs, cache
        As in :func:`make_qen_pipeline`.
    random_state : int, RandomState or None, default=0
        Seeds the forest.

    Returns
    -------
    sklearn.pipeline.Pipeline
        Laid out like :func:`make_qen_pipeline`, after a ``"units"`` step.

    References
    ----------
    Parveen and Saeed, "Tunable-Q wavelet transform based entropy measures for identification
    of epileptic seizures".
    """
    choices = {"forest": RandomForestClassifier(random_state=random_state)}
    measures = {
        name: ShannonEntropy() if name == "entropy" else Correntropy(name, lag, sigma=1.0)
        for name in check_choices("features", features, CORRENTROPY_FEATURES)
    }
    steps = [
        ("tqwt", TQWTDecomposer(q, redundancy, n_levels, clip_levels=True)),
        ("bands", BandSelector([1, 2, 3, 4])),
        ("measures", union(**measures)),
    ]
    model = choose_classifier(classifier, choices)
    learning = [("scale", StandardScaler())]
    return assemble(
        steps, learning, model, sampler=sampler, n_jobs=n_jobs, cache=cache, microvolts=True
    )


def make_spectral_pipeline(
    q: float = 3,
    redundancy: float = 3,
    n_levels: int | None = 16,
    *,
    n_features: int | str = 10,
    selection: str | None = "wrapper",
    classifier: Any = "forest",
    sampler: Any = None,
    n_jobs: int | None = None,
    cache: Cache = "memory",
    random_state: Seed = 0,
) -> Pipeline:
    """Statistics and entropies of every TQWT band, for seizure classification.

    Seven statistics, Shannon entropy and k-NN entropy of each band; then z-scoring, ROC
    ranking, forward selection and a classifier. Volts are measured as microvolts.

    Parameters
    ----------
    q, redundancy, n_levels
        As in :class:`~sktqwt.TQWTDecomposer`. Epochs under 296 samples get fewer levels than the
        default, with a warning.
    n_features : int or "all", default=10
        How many of the top-ranked features go on to selection. The paper does not say.
    selection : "wrapper" or None, default="wrapper"
        As in :func:`make_qen_pipeline`.
    classifier : {"forest", "mlp", "lssvm", "naive_bayes", "knn"} or estimator
        A random forest by default.
    sampler, n_jobs, cache
        As in :func:`make_qen_pipeline`.
    random_state : int, RandomState or None, default=0
        Seeds the forest and the MLP.

    Returns
    -------
    sklearn.pipeline.Pipeline
        Laid out like :func:`make_qen_pipeline`, after a ``"units"`` step.

    References
    ----------
    Torse, Desai and Khanai, BRAIN 8(4), 109 (2017).
    """
    choices = {
        "forest": RandomForestClassifier(random_state=random_state),
        "mlp": MLPClassifier(
            (10,), "tanh", solver="lbfgs", max_iter=2000, random_state=random_state
        ),
        "lssvm": LSSVMClassifier(gamma=1.0),
        "naive_bayes": GaussianNB(),
        "knn": KNeighborsClassifier(2),
    }
    model = choose_classifier(classifier, choices)
    measures = union(
        statistics=BandStatistics(_SPECTRAL_STATISTICS), shannon=ShannonEntropy(), knn=KNNEntropy()
    )
    features = [
        ("tqwt", TQWTDecomposer(q, redundancy, n_levels, clip_levels=True)),
        ("measures", measures),
    ]
    learning = [
        ("scale", StandardScaler()),
        ("rank", SelectKBest(roc_score, k=n_features)),
        ("select", wrapper_selector(None if n_features == 1 else selection, model)),
    ]
    return assemble(
        features, learning, model, sampler=sampler, n_jobs=n_jobs, cache=cache, microvolts=True
    )
