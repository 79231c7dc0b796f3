"""Whether the running step sees one chunk of a larger job."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from joblib import parallel_config

# The job's owner has checked the input, and does the warning and parallelising.
inside_chunk: ContextVar[bool] = ContextVar("inside_chunk", default=False)


@contextmanager
def as_chunk() -> Iterator[None]:
    token = inside_chunk.set(True)
    try:
        # Under Dask, a FeatureUnion would otherwise ship a chunk's bands around the cluster.
        with parallel_config(backend="threading", n_jobs=1):
            yield
    finally:
        inside_chunk.reset(token)
