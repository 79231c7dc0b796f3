"""A transformer's output as parts, and computing the parts that are not known yet."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core import AnyArray, FloatArray, Labels, as_chunk, attach_labels
from ._branches import Branch, branches_of, run_branches
from ._keys import key_of, step_key

# A block's family and one of its bands. The same part has the same values under any setting.
Part = tuple[str, str]
Known = Mapping[Part, FloatArray]


class Block(NamedTuple):
    """The columns of one branch: for each of `n_outer` channels or poolings, band after band.

    `family` is the key of a feature on a filter bank, whatever its number of levels, and `bands`
    tell that bank's bands apart. A branch that cannot be run by band is a family with one "band".
    """

    family: str
    bands: Sequence[str]
    n_outer: int

    def parts(self) -> list[Part]:
        return [(self.family, band) for band in self.bands]

    def split(self, columns: FloatArray) -> dict[Part, FloatArray]:
        if len(self.bands) == 1:
            return {self.parts()[0]: columns}
        by_band = columns.reshape(len(columns), self.n_outer, len(self.bands), -1)
        return {
            part: by_band[:, :, k].reshape(len(columns), -1) for k, part in enumerate(self.parts())
        }

    def complete(self, known: Known, missing: list[int], fresh: FloatArray | None) -> FloatArray:
        """The columns, from the known parts and the `fresh` columns of the `missing` bands."""
        if fresh is not None:
            if len(missing) == len(self.bands):
                return fresh
            known = {**known, **self._replace(bands=[self.bands[k] for k in missing]).split(fresh)}
        values = [known[part] for part in self.parts()]
        if len(values) == 1:
            return values[0]
        by_band = np.stack([each.reshape(len(each), self.n_outer, -1) for each in values], axis=2)
        return by_band.reshape(len(by_band), -1)


class Plan:
    """`input_key` is None without a cache. Then no part is ever known, and none needs a key."""

    def __init__(self, transformer: Any, input_key: str | None):
        self._branches = branches_of(transformer, by_band=input_key is not None)
        self.blocks = [_block(branch, input_key) for branch in self._branches]
        self.has_parts = len(self.blocks) > 1 or self._branches[0][-1].role == "measure"

    def compute(self, data: AnyArray, labels: Labels, known: Known) -> list[FloatArray]:
        """The columns of each block."""
        missing = [
            [index for index, part in enumerate(block.parts()) if part not in known]
            for block in self.blocks
        ]
        requests = [each for each in zip(self._branches, missing, strict=True) if each[1]]
        with as_chunk():
            outputs = run_branches(requests, attach_labels(data, labels))
            computed = iter([np.asarray(output, dtype=float) for output in outputs])
        return [
            block.complete(known, indices, next(computed) if indices else None)
            for block, indices in zip(self.blocks, missing, strict=True)
        ]


def _block(branch: Branch, key: str | None) -> Block:
    if key is None:
        return Block("", [""], 1)
    feature, role = branch[-1]
    if role != "measure":
        return Block(key_of(key, *(step_key(step) for step, _ in branch)), [""], 1)
    split = max(index for index, stage in enumerate(branch) if stage.role == "split")
    bank = copy.copy(branch[split].step)
    bank.n_levels, bands = None, bank._band_levels()
    for step, _ in branch[split + 1 : -1]:
        bands = [
            key_of(*(bands[k] for k in own)) if own[1:] else bands[own[0]] for own in step._terms()
        ]
    steps = [*(step for step, _ in branch[:split]), bank, feature]
    return Block(key_of(key, *map(step_key, steps)), bands, feature._n_outer())
