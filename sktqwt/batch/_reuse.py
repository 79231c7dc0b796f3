"""The stored results of one setting, and the parts of them that other settings have stored.

The cache holds whole results, so a band's features are found in the result of another number of
levels. For each family of `_plan.py`, one more entry lists the settings whose results have it: an
index, in JSON. It only says where to look, so losing it costs nothing but time.
"""

import json
from collections.abc import Generator
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._core import AnyArray, FloatArray
from ._cache import Store
from ._keys import epoch_keys, key_of, settings_text
from ._plan import Block, Known, Part, Plan

_MOST_SETTINGS = 64  # in an index; the oldest go first
_EPOCHS_PER_READ = 256

# Indices of epochs, with a result for each; or with the parts that are known of them.
Results = tuple[list[int], FloatArray | list[FloatArray]]
Group = tuple[list[int], Known]


class _Place(NamedTuple):
    """Where a block lies in the results of a setting."""

    settings: str
    start: int
    stop: int
    block: Block


class Reuse:
    """What a store has for the epochs in `data`, under the setting of a fitted transformer."""

    def __init__(self, store: Store, transformer: Any, data: AnyArray, layout: tuple[Any, ...]):
        self._store, self._transformer, self._data, self._layout = store, transformer, data, layout
        self._settings = settings_text(transformer, layout)
        self._keys = epoch_keys(self._settings, data)
        self._is_listed = False  # in every index, when they were last read

    @cached_property
    def plan(self) -> Plan:
        return Plan(self._transformer, key_of(self._layout))

    def stored(self, epochs: list[int]) -> Generator[Results, None, list[int]]:
        """Yield the whole results that there are, and return the epochs that have none."""
        missing = []
        for start in range(0, len(epochs), _EPOCHS_PER_READ):
            part = epochs[start : start + _EPOCHS_PER_READ]
            found, absent, rows = self._fetch([self._keys[epoch] for epoch in part])
            missing += [part[k] for k in absent]
            if found:
                yield [part[k] for k in found], rows
        return missing

    def recall(self, epochs: list[int]) -> list[Group]:
        """The epochs in groups, each with the parts that other settings have for all its epochs."""
        groups: list[Group] = [(epochs, {})]
        for offered, places in self._offers() if epochs and self.plan.has_parts else ():
            served = [group for group in groups if offered <= group[1].keys()]
            lacking = [group for group in groups if not offered <= group[1].keys()]
            groups = served + [each for group in lacking for each in self._look_up(places, *group)]
        return groups

    def keep(self, epochs: list[int], rows: FloatArray, blocks: list[FloatArray]) -> None:
        """Store the results, and list this setting in the indices that lack it."""
        entries = {self._keys[epoch]: row for epoch, row in zip(epochs, rows, strict=True)}
        if self.plan.has_parts and not self._is_listed:
            listed, stop = self._read_indices(), 0
            for block, columns in zip(self.plan.blocks, blocks, strict=True):
                place = _Place(self._settings, stop, stop := stop + columns.shape[1], block)
                if place not in (places := listed[block.family]):
                    listed[block.family] = places = (place, *places[: _MOST_SETTINGS - 1])
                    entries[_index_key(block.family)] = _as_entry(places)
        self._store.put_many(entries)

    def _fetch(self, keys: list[str]) -> tuple[list[int], list[int], list[FloatArray]]:
        """Which keys are in the store and which are not, and the results of the first."""
        rows = self._store.get_many(keys)
        found = [k for k, row in enumerate(rows) if row is not None]
        absent = [k for k, row in enumerate(rows) if row is None]
        return found, absent, [row for row in rows if row is not None]

    def _read_indices(self) -> dict[str, tuple[_Place, ...]]:
        families = [block.family for block in self.plan.blocks]
        entries = self._store.get_many(list(map(_index_key, families)))
        indices = [() if entry is None else _parse(entry.tobytes()) for entry in entries]
        self._is_listed = all(any(p.settings == self._settings for p in each) for each in indices)
        return dict(zip(families, indices, strict=True))

    def _offers(self) -> list[tuple[set[Part], list[_Place]]]:
        """The wanted parts that each other setting has, and where; those with the most first."""
        wanted = {part for block in self.plan.blocks for part in block.parts()}
        offers: dict[str, tuple[set[Part], list[_Place]]] = {}
        for listed in self._read_indices().values():
            for place in listed:
                if place.settings != self._settings:
                    parts, places = offers.setdefault(place.settings, (set(), []))
                    parts.update(wanted.intersection(place.block.parts()))
                    places.append(place)
        return sorted(offers.values(), key=lambda offer: -len(offer[0]))

    def _look_up(self, places: list[_Place], epochs: list[int], known: Known) -> list[Group]:
        """Divide a group by whether one other setting has a result for each epoch."""
        keys = epoch_keys(places[0].settings, (self._data[epoch] for epoch in epochs))
        found, absent, rows = self._fetch(keys)
        if not found:
            return [(epochs, known)]
        table, parts = np.array(rows), subset(known, found)
        for place in places:
            parts |= place.block.split(table[:, place.start : place.stop])
        rest: list[Group] = [([epochs[k] for k in absent], subset(known, absent))] if absent else []
        return [([epochs[k] for k in found], parts), *rest]


def subset(known: Known, rows: list[int] | slice) -> dict[Part, FloatArray]:
    return {part: values[rows] for part, values in known.items()}


def _index_key(family: str) -> str:
    return key_of("index", family)


def _as_entry(places: tuple[_Place, ...]) -> FloatArray:
    """Stores hold floats, and keep their bytes."""
    text = json.dumps(places).encode()
    return np.frombuffer(text + b" " * (-len(text) % 8), "<f8")


@lru_cache(maxsize=32)
def _parse(text: bytes) -> tuple[_Place, ...]:
    places = json.loads(text)
    return tuple(_Place(settings, start, stop, Block(*b)) for settings, start, stop, b in places)
