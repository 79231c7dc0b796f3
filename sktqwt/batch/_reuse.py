"""What the cache knows of some epochs.

It has one entry for each epoch and family of `_plan.py`, with every part that any setting has
needed. An entry is a line of JSON with the parts and the shape of each, and then their values.
"""

import json
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from .._core import AnyArray
from ._cache import Store
from ._keys import epoch_key
from ._plan import Known


class Reuse:
    def __init__(self, store: Store, families: set[str], data: AnyArray):
        self._store, self._families = store, families
        self._keys = [epoch_key(epoch) for epoch in data]

    def recall(self, epochs: list[int]) -> Iterator[tuple[list[int], Known]]:
        """The epochs in groups of which the same parts are known, each with their values."""
        keys = [family + self._keys[epoch] for epoch in epochs for family in self._families]
        entries = iter(self._store.get_many(keys))
        groups = defaultdict(list)
        for epoch in epochs:
            halves = [next(entries).partition(b"\n") for _ in self._families]
            headers, _, rest = zip(*halves, strict=True)
            groups[headers].append((epoch, *rest))
        for headers, members in groups.items():
            own, *bodies = zip(*members, strict=True)
            by_family = zip(self._families, headers, bodies, strict=True)
            yield (
                list(own),
                {family: _decode(head, body) for family, head, body in by_family if head},
            )

    def keep(self, epochs: list[int], known: Known) -> None:
        entries = {}
        for family, parts in known.items():
            values = np.stack(list(parts.values()), axis=1, dtype="<f8")
            header = json.dumps([list(parts), values.shape[2:]]).encode() + b"\n"
            for epoch, row in zip(epochs, values, strict=True):
                entries[family + self._keys[epoch]] = header + row.tobytes()
        self._store.put_many(entries)


def _decode(header: bytes, bodies: tuple[bytes, ...]) -> dict[str, AnyArray]:
    parts, shape = json.loads(header)
    values = np.frombuffer(b"".join(bodies), "<f8").reshape(len(bodies), len(parts), *shape)
    return dict(zip(parts, values.swapaxes(0, 1), strict=True))
