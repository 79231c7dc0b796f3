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
        self._output, self._suffix = output, output.path.suffix.lower()
        if self._suffix in _PARQUET_SUFFIXES and find_spec("pyarrow") is None:
            raise ValueError(
                f"Writing {output.path} needs pyarrow. Install sktqwt's extra 'parquet', "
                "or name a .csv file."
            )
        self._types: dict[str, object] = {}
        self._lengths: list[int] = []

    def __enter__(self) -> Self:
        self._spool = tempfile.TemporaryFile(dir=self._output.path.parent)
        return self

    def __exit__(self, kind: object, *details: object) -> None:
        with self._spool:
            if kind is None and self._lengths:
                write = (
                    self._write_parquet if self._suffix in _PARQUET_SUFFIXES else self._write_text
                )
                with self._output.writing() as scratch:
                    write(scratch)

    @property
    def n_rows(self) -> int:
        return sum(self._lengths)

    def extend(self, parts: Iterable[pd.DataFrame]) -> None:
        """All of them or, if one fails, none."""
        start, types, lengths = self._spool.tell(), dict(self._types), []
        try:
            for part in parts:
                pickle.dump(part, self._spool)
                types.update(part.dtypes)
                lengths.append(len(part))
        except BaseException:
            self._spool.seek(start)
            raise
        self._types = types
        self._lengths += lengths

    def _parts(self) -> Iterator[pd.DataFrame]:
        self._spool.seek(0)
        for _ in self._lengths:
            yield pickle.load(self._spool).reindex(columns=list(self._types))

    def _texts(self) -> list[str]:
        return [n for n, kind in self._types.items() if not pd.api.types.is_numeric_dtype(kind)]

    def _write_text(self, scratch: Path) -> None:
        delimiter = "\t" if self._suffix == ".tsv" else ","
        with scratch.open("w", encoding="utf-8", newline="") as file:
            for index, part in enumerate(self._parts()):
                for name in self._texts():
                    part[name] = part[name].map(as_cell, "ignore")
                part.to_csv(file, sep=delimiter, header=not index, index=False, lineterminator="\n")

    def _write_parquet(self, scratch: Path) -> None:
        import pyarrow as pa  # slow to import
        from pyarrow import parquet

        texts = self._texts()
        schema = pa.schema(
            (name, pa.string() if name in texts else pa.from_numpy_dtype(kind))
            for name, kind in self._types.items()
        )
        with parquet.ParquetWriter(scratch, schema) as writer:
            for part in self._parts():
                part = part.astype(dict.fromkeys(texts, object))
                writer.write_table(pa.Table.from_pandas(part, schema, preserve_index=False))
