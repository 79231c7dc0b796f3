"""What the band functions of both transforms share."""

import numpy as np

from .._core import FloatArray, check_memory, is_flat


def allocate_bands(rows: FloatArray, n_bands: int) -> FloatArray:
    check_memory(
        f"{n_bands} bands of {len(rows)} signals of {rows.shape[1]} samples",
        rows.nbytes * n_bands,
        "Use fewer levels, or wrap the steps in BatchTransformer to work in chunks.",
    )
    return np.empty((len(rows), n_bands, rows.shape[1]))


def keep_flat_signals_flat(rows: FloatArray, bands: FloatArray, has_low_pass: bool) -> None:
    """Clear the rounding noise in a constant's bands, which scale-free measures would read."""
    flat = is_flat(rows)
    bands[flat] = 0
    if has_low_pass:
        bands[flat, -1] = rows[flat]
