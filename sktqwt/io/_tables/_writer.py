"""Writing a table of features that is too large for the memory."""

import pickle
import tempfile
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Self

import pandas as pd

from ..._core import Output, as_cell

_PARQUET_SUFFIXES = (".parquet", ".pq")


class TableWriter:
    """Parts may differ in their columns, so they wait in a private file until all are known."""

    def __init__(self, output: Output):
        self._output = output
        self._suffix = output.path.suffix.lower()
        if self._suffix in _PARQUET_SUFFIXES and find_spec("pyarrow") is None:
            raise ValueError(
                f"Writing {output.path} needs pyarrow. Install sktqwt's extra 'parquet', "
                "or name a .csv file."
            )
        self._lengths: dict[int, int] = {}  # of the parts, by their places in the private file

    def __enter__(self) -> Self:
        self._spool = tempfile.TemporaryFile(dir=self._output.path.parent)
        return self

    def __exit__(self, kind: object, *details: object) -> None:
        with self._spool:
            if kind is None and self._lengths:
                with self._output.writing() as scratch:
                    self._write(scratch)

    @property
    def n_rows(self) -> int:
        return sum(self._lengths.values())

    def extend(self, parts: Iterable[pd.DataFrame]) -> None:
        """All of them or, if one fails, none."""
        lengths = {}
        for part in parts:
            lengths[self._spool.tell()] = len(part)
            pickle.dump(part, self._spool)
        self._lengths |= lengths

    def _parts(self) -> Iterator[pd.DataFrame]:
        for place in self._lengths:
            self._spool.seek(place)
            yield pickle.load(self._spool)

    def _write(self, scratch: Path) -> None:
        types = {name: kind for part in self._parts() for name, kind in part.dtypes.items()}
        texts = [name for name in types if not pd.api.types.is_numeric_dtype(types[name])]
        parts = (part.reindex(columns=list(types)) for part in self._parts())
        if self._suffix in _PARQUET_SUFFIXES:
            import pyarrow as pa  # slow to import
            from pyarrow import parquet

            schema = pa.schema(
                (name, pa.string() if name in texts else pa.from_numpy_dtype(kind))
                for name, kind in types.items()
            )
            with parquet.ParquetWriter(scratch, schema) as writer:
                for part in parts:
                    part = part.astype(dict.fromkeys(texts, object))
                    writer.write_table(pa.Table.from_pandas(part, schema, preserve_index=False))
            return
        delimiter = "\t" if self._suffix == ".tsv" else ","
        with scratch.open("w", encoding="utf-8", newline="") as file:
            for index, part in enumerate(parts):
                part[texts] = part[texts].map(as_cell, "ignore")
                part.to_csv(file, sep=delimiter, header=not index, index=False, lineterminator="\n")
