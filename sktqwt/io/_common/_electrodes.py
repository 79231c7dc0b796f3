"""What BIDS tables say about intracranial contacts: their positions and their clinical labels."""

from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd

from ..._core import abridge
from ..._recordings._shafts import contacts_of
from ._bids import base_name, find_channels_file, read_sidecar
from ._cells import read_records, to_number
from ._recording import warn

LABEL_COLUMNS = ("soz", "resected")
_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "1", "1.0"), 1.0),
    **dict.fromkeys(("no", "n", "false", "0", "0.0"), 0.0),
}
_UNKNOWN = ("", "n/a", "na", "nan")
_AXES = ("x", "y", "z")
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
# The spaces that have x to the right, and their origin on the midline near the commissures.
_CENTRED_SPACES = ("MNI", "ICBM", "IXI", "FSAVERAGE", "TALAIRACH", "ACPC")


def read_positions(file: Path, channels: Sequence[str]) -> pd.DataFrame:
    """In metres, for the channels that have any. A derivation lies between its two contacts."""
    for table in _electrode_files(Path(file)):
        sidecar = table.with_name(table.name.replace("_electrodes.tsv", "_coordsystem.json"))
        system = read_sidecar(sidecar) if sidecar.is_file() else {}
        space = str(system.get("iEEGCoordinateSystem")).upper()
        unit = _METRES.get(str(system.get("iEEGCoordinateUnits")))
        if unit and space.startswith(_CENTRED_SPACES):
            places = _read(table, channels, _AXES, _coordinate, "a number or n/a")
            return (unit * places).groupby(level=0).mean().dropna()
    return pd.DataFrame(columns=_AXES, dtype=float)


def read_contact_labels(file: Path, channels: Sequence[str]) -> pd.DataFrame:
    """The `LABEL_COLUMNS` that a recording's tables have, as 1, 0 or NaN.

    A derivation is in a zone if either of its contacts is. The channels file comes first.
    """
    labels = pd.DataFrame()
    for table in filter(None, [find_channels_file(file), *_electrode_files(file)]):
        answers = _read(table, channels, LABEL_COLUMNS, _ANSWERS.get, "yes, no or n/a")
        # An unknown contact ranks between no and yes, so that it leaves a derivation open.
        answers = answers.fillna(0.5).groupby(level=0).max()
        labels = labels.combine_first(answers.mask(answers == 0.5))
    return labels.dropna(axis=1, how="all").rename_axis("channel")


def _electrode_files(file: Path) -> list[Path]:
    """Those beside it whose entities, apart from the space, it has too."""
    entities = set(base_name(file).split("_"))
    return [
        table
        for table in sorted(file.parent.glob("sub-*_electrodes.tsv"))
        if all(part in entities or part.startswith("space-") for part in table.name.split("_")[:-1])
    ]


def _coordinate(cell: str) -> float:
    return to_number(cell, "," if "," in cell else ".")


def _read(
    table: Path,
    channels: Sequence[str],
    columns: Sequence[str],
    parse: Callable[[str], float | None],
    cure: str,
) -> pd.DataFrame:
    """For each channel, the row that is named after it or else a row for each of its contacts.

    A ranking needs neither labels nor positions, so a damaged table does not stop it.
    """
    try:
        records = read_records(table, "name")
    except ValueError as error:
        warn(f"{error} It is not used.")
        records = []
    cells = pd.DataFrame(records, columns=["name", *columns], dtype=object).set_index("name")
    cells = cells.map(str).map(str.lower)  # a missing column reads "nan"
    values = cells.map(parse).astype(float)
    if unread := sorted(set(cells.to_numpy()[values.isna().to_numpy(bool)]).difference(_UNKNOWN)):
        warn(f"In {table}, {abridge(map(repr, unread))} is not understood; write {cure}.")
    rows = {own: name for name, own in contacts_of(values.index).items()}
    names = []
    found = []
    for name, own in contacts_of(channels).items():
        for key in [own] if own in rows else [(contact,) for contact in own]:
            names.append(name)
            found.append(rows.get(key))
    return values[~values.index.duplicated()].reindex(found).set_axis(names)
