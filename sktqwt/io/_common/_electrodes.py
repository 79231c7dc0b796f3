"""What BIDS tables say about intracranial contacts: their positions and their clinical labels."""

import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ..._core import abridge
from ..._recordings._shafts import derivations
from ...exceptions import ReadingWarning
from ._bids import base_name, find_channels_file, read_sidecar
from ._cells import read_records, to_number

LABEL_COLUMNS = ("soz", "resected")
_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "1", "1.0"), 1.0),
    **dict.fromkeys(("no", "n", "false", "0", "0.0"), 0.0),
    **dict.fromkeys(("", "n/a", "na", "nan"), np.nan),
}
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
# The spaces that have x to the right, and their origin on the midline near the commissures.
_CENTRED_SPACES = ("MNI", "ICBM", "IXI", "FSAVERAGE", "TALAIRACH", "ACPC")


def read_positions(file: Path, channels: Sequence[str]) -> pd.DataFrame:
    """In metres, for the channels that have any. A derivation lies between its two contacts."""
    for table in _electrode_files(Path(file)):
        system = _coordinate_system(table)
        space = str(system.get("iEEGCoordinateSystem")).upper()
        unit = _METRES.get(str(system.get("iEEGCoordinateUnits")))
        if unit and space.startswith(_CENTRED_SPACES):
            cells = _read(table).reindex(columns=list("xyz"), fill_value="")
            numbers = cells.map(lambda cell: to_number(cell, "," if "," in cell else "."))
            places = unit * numbers.astype(float)
            _warn_about(table, cells.to_numpy()[places.isna()], "a number or n/a")
            return _of_contacts(places, channels).groupby(level=0).mean().dropna()
    return pd.DataFrame(columns=list("xyz"), dtype=float)


def read_contact_labels(file: Path, channels: Sequence[str]) -> pd.DataFrame:
    """The `LABEL_COLUMNS` that a recording's tables have, as 1, 0 or NaN.

    A derivation is in a zone if either of its contacts is. The channels file comes first.
    """
    labels = pd.DataFrame(index=pd.Index(channels, name="channel"))
    for table in filter(None, [find_channels_file(file), *_electrode_files(file)]):
        cells = _read(table).filter(LABEL_COLUMNS).map(str.lower)
        _warn_about(table, cells.to_numpy().ravel(), "yes, no or n/a")
        # An unknown contact ranks between no and yes, so that it leaves a derivation open.
        answers = _of_contacts(cells.map(_ANSWERS.get), channels).fillna(0.5).groupby(level=0).max()
        labels = labels.combine_first(answers.mask(answers == 0.5))
    return labels.dropna(axis=1, how="all")


def _electrode_files(file: Path) -> list[Path]:
    """Those beside it whose entities, apart from the space, it has too."""
    entities = set(base_name(file).split("_"))
    return [
        table
        for table in sorted(file.parent.glob("sub-*_electrodes.tsv"))
        if all(part in entities or part.startswith("space-") for part in table.name.split("_")[:-1])
    ]


def _coordinate_system(table: Path) -> dict[str, object]:
    file = table.with_name(table.name.replace("_electrodes.tsv", "_coordsystem.json"))
    return read_sidecar(file) if file.is_file() else {}


def _read(table: Path) -> pd.DataFrame:
    """A ranking needs neither labels nor positions, so a damaged table does not stop it."""
    try:
        records = read_records(table, "name")
    except ValueError as error:
        warnings.warn(f"{error} It is not used.", ReadingWarning, stacklevel=2)
        records = []
    return pd.DataFrame(records or {"name": []}, dtype=object).set_index("name")


def _warn_about(table: Path, cells: Iterable[str], cure: str) -> None:
    if unknown := sorted({cell for cell in cells if cell.lower() not in _ANSWERS}):
        message = f"In {table}, {abridge(map(repr, unknown))} is not understood; write {cure}."
        warnings.warn(message, ReadingWarning, stacklevel=3)


def _of_contacts(values: pd.DataFrame, channels: Sequence[str]) -> pd.DataFrame:
    """For each channel, the row that is named after it or else a row for each of its contacts."""
    rows = {each.contacts: name for name, each in derivations(list(values.index)).items()}
    values, found = values[~values.index.duplicated()].astype(float), []
    for name, (own, _) in derivations(channels).items():
        keys = [own] if own in rows else [(contact,) for contact in own]
        found += [(name, rows.get(key)) for key in keys]
    return values.reindex([row for _, row in found]).set_axis([name for name, _ in found])
