"""The ready pipelines' class, which takes groups past scikit-learn's own steps."""

from typing import Any

from sklearn.feature_selection import SelectorMixin
from sklearn.pipeline import Pipeline

from .._core import groups_of, passing_groups
from ..exceptions import SettingError
from ..selection import IntegratedIndex


class GroupsMixin:
    """An imputer or a scaler returns a plain array, so groups must go past it as arguments."""

    def fit(self, X: Any, y: Any = None, **params: Any) -> Any:
        _check_index([step for _, step in self.steps])  # type: ignore[attr-defined]
        are_given = any(name.endswith("groups") for name in params)
        with passing_groups(self, None if are_given else groups_of(X)) as arguments:
            return super().fit(X, y, **arguments, **params)  # type: ignore[misc]


class GroupedPipeline(GroupsMixin, Pipeline):
    """A ``Pipeline`` that gives the groups of ``Epochs`` to each step whose `fit` takes them."""


def _check_index(steps: list[Any]) -> None:
    """`set_params` can put fixed coefficients behind a selection, whose features differ by fold."""
    is_fixed = isinstance(steps[-1], IntegratedIndex) and steps[-1].coefficients is not None
    if is_fixed and any(isinstance(step, SelectorMixin) for step in steps):
        raise SettingError(
            "An index with given coefficients needs fixed features, and this pipeline selects its "
            "own. Pass the index to make_fnfi_pipeline as its classifier."
        )
