"""The papers' classifiers that scikit-learn lacks, and the LS-SVM for numbers."""

from ._lssvm import LSSVMClassifier, LSSVMRegressor
from ._lssvm_cv import LSSVMClassifierCV
from ._pnn import PNNClassifier
from ._sugeno import FuzzySugenoClassifier

__all__ = [
    "FuzzySugenoClassifier",
    "LSSVMClassifier",
    "LSSVMClassifierCV",
    "LSSVMRegressor",
    "PNNClassifier",
]
