"""Models as skops archives, and the types that may be loaded from one."""

import zipfile
from collections.abc import Iterable
from functools import cache
from typing import Any

import imblearn.combine
import imblearn.over_sampling
import imblearn.pipeline
import imblearn.under_sampling
import skops.io
from sklearn import metrics, model_selection

import sktqwt

from .. import selection
from .._detection import SeizureNetwork
from ..pipelines._papers import quadruple
from ..pipelines._stacking import FamilyStack

# Parts of fitted scikit-learn estimators that skops does not trust by itself.
_FITTED_PARTS = (
    "numpy.dtype",
    "pathlib.PosixPath",
    "pathlib.WindowsPath",
    "pathlib._local.PosixPath",  # their names on Python 3.13
    "pathlib._local.WindowsPath",
    "sklearn.calibration._CalibratedClassifier",
    "sklearn.calibration._SigmoidCalibration",
    "sklearn.feature_selection._univariate_selection.f_classif",
    "sklearn.metrics._dist_metrics.EuclideanDistance64",
    "sklearn.metrics._scorer._PassthroughScorer",
    "sklearn.metrics._scorer._Scorer",
    "sklearn.neighbors._kd_tree.KDTree",
    "sklearn.tree._tree.Tree",
)


def dump(model: Any) -> bytes:
    return skops.io.dumps(model, compression=zipfile.ZIP_DEFLATED)


def load(content: bytes, trusted: Iterable[str]) -> Any:
    return skops.io.loads(content, trusted=[*_known_types(), *trusted])


def unknown_types(content: bytes, trusted: Iterable[str]) -> list[str]:
    return sorted(set(skops.io.get_untrusted_types(data=content)) - {*_known_types(), *trusted})


@cache
def _known_types() -> list[str]:
    """Exact names: trusting a module would trust all that it imports."""
    samplers = (imblearn.over_sampling, imblearn.under_sampling, imblearn.combine)
    exported = [getattr(module, name) for module in (sktqwt, *samplers) for name in module.__all__]
    known = [
        *(item for item in exported if isinstance(item, type)),
        *(getattr(selection, name) for name in selection.__all__),
        *(imblearn.pipeline.Pipeline, model_selection.KFold, model_selection.StratifiedKFold),
        *(getattr(metrics, name) for name in metrics.__all__ if name.endswith("_score")),
        *(FamilyStack, SeizureNetwork, quadruple),
    ]
    return [*_FITTED_PARTS, *(f"{item.__module__}.{item.__name__}" for item in known)]
