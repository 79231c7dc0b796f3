"""Choosing a table's rows by the user's conditions on its columns."""

from collections import defaultdict

from ...._core import abridge
from .._options import ListOptions, comparable
from ._header import place_of
from ._schema import Schema


class RowChoice:
    """Several values for one column are alternatives. Conditions on different ones must all hold.

    `takes_all` says that the chosen rows are seizures, as are any picked by their label or line.
    """

    def __init__(self, schema: Schema, options: ListOptions, source: object):
        self._signs: dict[int, dict[str, str]] = defaultdict(dict)
        self.takes_all = options.takes_all
        for name, sign, value in options.conditions:
            if (column := place_of(name, schema.names)) is None:
                names = abridge(schema.names, 20)
                raise ValueError(f"{source} has no column {name!r} to choose by; it has {names}.")
            self._signs[column][comparable(value)] = sign
            self.takes_all |= sign == "=" and schema.roles[column] in ("label", "line")

    def unmet(self, cells: list[str]) -> list[str]:
        """The cells that leave a row out. A blank one leaves it in doubt."""
        unmet = []
        for column, signs in self._signs.items():
            if (sign := signs.get(comparable(cells[column]))) == "!=":
                unmet.append(cells[column] or "a blank")
            elif not sign and "=" in signs.values():
                unmet.append(cells[column])
        return unmet
