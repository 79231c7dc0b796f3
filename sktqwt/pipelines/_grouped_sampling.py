"""In a file of its own, because imbalanced-learn is slow to import."""

from imblearn.pipeline import Pipeline

from ._grouped import GroupsMixin


class GroupedSamplingPipeline(GroupsMixin, Pipeline):
    """As `GroupedPipeline`, for the steps before a sampler."""
