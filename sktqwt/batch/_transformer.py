"""BatchTransformer."""

import random
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from sklearn.base import clone
from tqdm.auto import tqdm

from .._core import (
    GIB,
    AnyArray,
    Cache,
    FloatArray,
    Labels,
    Signals,
    SignalTransformer,
    as_chunk,
    attach_labels,
    batches,
    check_integer,
    check_memory,
    inside_chunk,
    join_names,
    warn_about_flat_channels,
)
from ._cache import Store, cache_folder
from ._keys import input_key
from ._plan import Branch, complete, fit_steps, join
from ._reuse import Reuse
from ._steps import learning_steps, leaves, paths

_CHUNK_SAMPLES = 2**16  # small enough for a chunk's bands to stay near the CPU
_CHUNKS_PER_ROUND = 16
_EPOCHS_PER_READ = 256

Results = tuple[list[int], FloatArray]  # indices of epochs, and the output for each


class BatchTransformer(SignalTransformer):
    """Run label-free steps over chunks of epochs, with workers and a cache.

    Only a chunk's bands are in memory at a time. The cache holds one result per epoch, so
    cross-validation and grid search compute each epoch once for each setting, whatever
    the folds. That leaks nothing, because steps that learn from the data are refused.
    Settings also share their bands: a search over the number of levels measures each distinct
    band once. See :doc:`/reference/cache` for the steps that this holds for.

    Parameters
    ----------
    transformer : transformer
        An sktqwt step, a stateless scikit-learn one such as ``FunctionTransformer``, or a
        ``Pipeline`` or ``FeatureUnion`` of those. It must treat each epoch on its own.
        Of ``Epochs`` it sees the good data channels; for others, put an
        :class:`EpochsAdapter` before this step.
    n_jobs : int, optional
        Number of workers; -1 for all cores. They are threads, unless
        :func:`joblib.parallel_config` chooses another backend such as Dask.
    cache : None, "memory" or path-like, default=None
        Where to keep results, keyed by the epoch's content and the parameters. ``"memory"`` lasts
        as long as the process, in a private temporary file that joblib's worker processes share.
        A folder is shared between any processes, and lets an interrupted run resume.
    verbose : bool, default=False
        Show a progress bar.
    cache_size : int, default=2**30
        Bytes that the cache may hold. The oldest results go first.
    chunk_size : int, optional
        Epochs in a chunk. By default, about 65,000 samples' worth.

    Attributes
    ----------
    transformer_ : transformer
        The fitted clone of `transformer`.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.pipeline import make_pipeline
    >>> from sktqwt import BatchTransformer, KNNEntropy, TQWTDecomposer
    >>> steps = make_pipeline(TQWTDecomposer(n_levels=4), KNNEntropy())
    >>> X = np.random.default_rng(0).normal(size=(100, 2, 512))
    >>> BatchTransformer(steps, cache="memory").fit_transform(X).shape
    (100, 10)
    """

    def __init__(
        self,
        transformer: Any,
        n_jobs: int | None = None,
        cache: Cache = None,
        verbose: bool = False,
        *,
        cache_size: int = GIB,
        chunk_size: int | None = None,
    ):
        self.transformer = transformer
        self.n_jobs = n_jobs
        self.cache = cache
        self.verbose = verbose
        self.cache_size = cache_size
        self.chunk_size = chunk_size

    def _fit(self, signals: Signals) -> None:
        if learners := learning_steps(self.transformer):
            raise ValueError(
                f"{type(learners[0]).__name__} learns from the data, so it cannot run on chunks or "
                "be cached across folds. Put it after the BatchTransformer in a Pipeline."
            )
        cache_folder(self.cache)
        check_integer("cache_size", self.cache_size)
        if self.chunk_size is not None:
            check_integer("chunk_size", self.chunk_size)
        with as_chunk():
            first = attach_labels(signals.data[:1], signals.labels)
            self.transformer_ = fit_steps(clone(self.transformer), first)

    def _transform(self, signals: Signals) -> AnyArray:
        n_epochs = len(signals.data)
        if not inside_chunk.get():
            warn_about_flat_channels(signals)
        output = None
        results = self._results(signals)
        for epochs, rows in _with_progress(results, n_epochs) if self.verbose else results:
            if output is None:
                check_memory("The output", n_epochs * rows[0].nbytes, "End with a feature step.")
                output = np.empty((n_epochs, *rows.shape[1:]))
            output[epochs] = rows
        assert output is not None
        if output.ndim > 2:
            with as_chunk():
                first = self.transformer_.transform(attach_labels(signals.data[:1], signals.labels))
            return attach_labels(output, getattr(first, "labels", Labels()))
        return output

    def _results(self, signals: Signals) -> Iterator[Results]:
        epochs = list(range(len(signals.data)))
        folder = cache_folder(self.cache)
        key = input_key(signals, self.sfreq_in_) if folder else None
        branches = [Branch(steps, key) for steps in paths(self.transformer_)]
        if folder is None:
            yield from self._compute(signals, epochs, branches, None)
            return
        with closing(Store(folder, self.cache_size)) as store:
            reuse = Reuse(store, {branch.family for branch in branches}, signals.data)
            due = []
            for batch in batches(len(epochs), _EPOCHS_PER_READ):
                for own, known in reuse.recall(epochs[batch]):
                    if any(branch.missing(known) for branch in branches):
                        due += own
                    else:
                        yield own, join(branches, known)
            if due:
                # Workers on the same epochs share them, if each has an order of its own.
                random.Random().shuffle(due)
                yield from self._compute(signals, due, branches, reuse)

    def _compute(
        self, signals: Signals, epochs: list[int], branches: list[Branch], reuse: Reuse | None
    ) -> Iterator[Results]:
        for step in leaves(self.transformer_):
            if isinstance(step, SignalTransformer):
                step._warn_if_slow(len(epochs))
        data, labels = signals
        n_workers = effective_n_jobs(self.n_jobs)
        size = min(self.chunk_size or _CHUNK_SAMPLES // data[0].size, -(-len(epochs) // n_workers))
        chunks = [sorted(epochs[chunk]) for chunk in batches(len(epochs), size)]
        # Rounds bound what is in flight, and what an interruption loses, on every backend.
        per_round = 1 if n_workers == 1 else _CHUNKS_PER_ROUND * n_workers
        with Parallel(n_workers, prefer="threads") as run:
            for batch in batches(len(chunks), per_round):
                jobs = [
                    job
                    for chunk in chunks[batch]
                    for job in (reuse.recall(chunk) if reuse else [(chunk, {})])
                ]
                tasks = (
                    delayed(complete)(branches, Signals(data[own], labels), known)
                    for own, known in jobs
                )
                for (own, known), completed in zip(jobs, run(tasks), strict=True):
                    if reuse:
                        reuse.keep(own, completed)
                    yield own, join(branches, known | completed)

    def _names_out(self, channels: Sequence[str], bands: Sequence[str]) -> AnyArray:
        return self.transformer_.get_feature_names_out(join_names(channels, bands))


def _with_progress(results: Iterator[Results], n_epochs: int) -> Iterator[Results]:
    """Even a disabled bar would start a thread."""
    with tqdm(total=n_epochs, unit="epoch") as progress:
        for epochs, rows in results:
            yield epochs, rows
            progress.update(len(epochs))
