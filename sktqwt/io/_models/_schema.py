"""Renaming the parts in a skops archive: to stable names for saving, and back for loading."""

import io
import json
import zipfile
from collections.abc import Callable
from typing import Any

from ._stable_names import from_stable, migrate_format_1, to_stable

SCHEMA = "schema.json"


def for_saving(content: bytes) -> bytes:
    return _rewritten(content, [to_stable], zipfile.ZIP_DEFLATED)


def for_this_release(content: bytes, version: int) -> bytes:
    """An archive that skops can load, from one in any format so far."""
    migrations = [migrate_format_1][version - 1 :]
    return _rewritten(content, [*migrations, from_stable], zipfile.ZIP_STORED)


def _rewritten(content: bytes, changes: list[Callable[[Any], None]], compression: int) -> bytes:
    output = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(output, "w", compression) as new,
    ):
        schema = json.loads(old.read(SCHEMA))
        for change in changes:
            change(schema)
        for name in dict.fromkeys(old.namelist()):
            new.writestr(name, json.dumps(schema) if name == SCHEMA else old.read(name))
    return output.getvalue()
