"""A buffer for rows that arrive in pieces, and whose results depend on the rows around them."""

import numpy as np

from ..._core import AnyArray


class ContextBuffer:
    """Keeps `before` rows that are done, and holds back rows until `after` more have come."""

    def __init__(self, before: int, after: int):
        self._before, self._after = before, after
        self._kept: list[AnyArray] = []
        self._n_done = 0

    def extend(self, *arrays: AnyArray, is_last: bool = False) -> tuple[list[AnyArray], slice]:
        """The arrays with their kept rows in front, and which rows of those are now due."""
        blocks = list(arrays or self._kept)
        if arrays and self._kept:
            blocks = [np.concatenate(pair) for pair in zip(self._kept, arrays, strict=True)]
        due = slice(self._n_done, max(self._n_done, len(blocks[0]) - self._after * (not is_last)))
        first_kept = max(0, due.stop - self._before)
        self._kept = [block[first_kept:].copy() for block in blocks]
        self._n_done = due.stop - first_kept
        return blocks, due
