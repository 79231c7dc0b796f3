"""Feature extraction in chunks, with workers, a cache and a progress bar."""

from ._cache import clear_cache
from ._transformer import BatchTransformer

__all__ = ["BatchTransformer", "clear_cache"]
