"""Counting what a cached feature measures, and what a cache holds."""

import contextlib
import sqlite3

from sktqwt import KNNEntropy


class Tally:
    """Its count is no part of its state, since a key would otherwise change with every call."""

    def __init__(self):
        self.clear()

    def __getstate__(self):
        return {}

    def add(self, n_rows):
        self.n_rows += n_rows

    def clear(self):
        self.n_rows = 0


MEASURED = Tally()


class Counting(KNNEntropy):
    def _measure(self, signals):
        MEASURED.add(len(signals))
        return super()._measure(signals)


def file_of(folder):
    return folder / "sktqwt-cache" / "cache.sqlite"


def query(folder, statement, *values):
    with contextlib.closing(sqlite3.connect(file_of(folder), timeout=60)) as database, database:
        return database.execute(statement, values).fetchall()


def entries(folder):
    """Each key with its row, which changes if it is written again."""
    with contextlib.suppress(sqlite3.OperationalError):
        return dict(query(folder, "SELECT key, rowid FROM entries"))
    return {}
