"""A transformer's output as the features of single bands, and computing those that are missing."""

import copy
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core import AnyArray, FloatArray, Labels, as_chunk, attach_labels
from ._branches import Branch, branches_of, run_branches
from ._keys import key_of, step_key

# By family and then by band: the values of some epochs, which are on the first axis.
Known = dict[str, dict[str, FloatArray]]


class Block(NamedTuple):
    """The columns of one branch: for each of `n_outer` channels or poolings, band after band.

    `family` is the key of a feature on a filter bank, whatever its number of levels, and `bands`
    tell that bank's bands apart. A branch that cannot be run by band has no `n_outer`, and is a
    family of its own with one "band".
    """

    family: str
    bands: Sequence[str] = ("",)
    n_outer: int | None = None

    def split(self, output: FloatArray, indices: list[int]) -> dict[str, FloatArray]:
        """From the branch's output for the bands with these indices."""
        if self.n_outer is None:
            return {"": output}
        by_band = output.reshape(len(output), self.n_outer, len(indices), -1)
        return {self.bands[index]: by_band[:, :, k] for k, index in enumerate(indices)}

    def join(self, values: dict[str, FloatArray]) -> FloatArray:
        if self.n_outer is None:
            return values[""]
        by_band = np.stack([values[band] for band in self.bands], axis=2)
        return by_band.reshape(len(by_band), -1)


class Plan:
    """`input_key` is None without a cache. Then nothing is ever known, and nothing needs a key."""

    def __init__(self, transformer: Any, input_key: str | None):
        self._branches = branches_of(transformer, by_band=input_key is not None)
        self._blocks = [
            Block(str(index)) if input_key is None else _block(branch, input_key)
            for index, branch in enumerate(self._branches)
        ]
        self.families = list(dict.fromkeys(block.family for block in self._blocks))

    def missing(self, known: Known) -> list[list[int]]:
        """For each branch, the indices of the bands that are not known."""
        return [
            [k for k, band in enumerate(block.bands) if band not in known.get(block.family, ())]
            for block in self._blocks
        ]

    def complete(self, data: AnyArray, labels: Labels, known: Known) -> Known:
        """The families that lack a band, with all that was known of them and all that was not."""
        missing = self.missing(known)
        due = [index for index, bands in enumerate(missing) if bands]
        requests = [(self._branches[index], missing[index]) for index in due]
        with as_chunk():
            outputs = list(run_branches(requests, attach_labels(data, labels)))
        completed: Known = {}
        for index, output in zip(due, outputs, strict=True):
            if len(output) != len(data):
                raise ValueError(
                    f"The steps made {len(output)} rows of {len(data)} epochs. In a "
                    "BatchTransformer, they must give one row for each epoch."
                )
            block = self._blocks[index]
            values = completed.setdefault(block.family, dict(known.get(block.family, {})))
            values |= block.split(np.asarray(output, dtype=float), missing[index])
        return completed

    def join(self, known: Known) -> FloatArray:
        """The transformer's output."""
        columns = [block.join(known[block.family]) for block in self._blocks]
        return np.hstack(columns) if columns[1:] else columns[0]


def rows_of(known: Known, rows: slice) -> Known:
    return {
        family: {band: values[rows] for band, values in bands.items()}
        for family, bands in known.items()
    }


def _block(branch: Branch, key: str) -> Block:
    feature, role = branch[-1]
    if role != "measure":
        return Block(key_of(key, *(step_key(step) for step, _ in branch)))
    split = max(index for index, stage in enumerate(branch) if stage.role == "split")
    bank = copy.copy(branch[split].step)
    bank.n_levels, bands = None, bank._band_levels()
    for step, _ in branch[split + 1 : -1]:
        bands = [
            key_of(*(bands[k] for k in own)) if own[1:] else bands[own[0]] for own in step._terms()
        ]
    steps = [*(step for step, _ in branch[:split]), bank, feature]
    return Block(key_of(key, *map(step_key, steps)), bands, feature._n_outer())
