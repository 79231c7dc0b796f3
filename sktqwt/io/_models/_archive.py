"""Models as skops archives under stable names."""

import io
import json
import zipfile
from collections.abc import Callable, Iterable
from typing import Any

import skops.io

from ._known_types import is_known
from ._sklearn_versions import bring_up_to_date
from ._stable_names import from_stable, importable_name, migrate_format_1, stable_name, to_stable

_SCHEMA = "schema.json"


def dump(model: Any) -> bytes:
    return _rewritten(skops.io.dumps(model), [to_stable], zipfile.ZIP_DEFLATED)


def for_this_release(content: bytes, version: int) -> bytes:
    """An archive that skops can load, from one in any format so far."""
    migrations = [migrate_format_1][version - 1 :]
    return _rewritten(content, [*migrations, from_stable], zipfile.ZIP_STORED)


def unknown_types(content: bytes, trusted: Iterable[str]) -> list[str]:
    allowed = {importable_name(stable_name(name)) for name in trusted}
    found = skops.io.get_untrusted_types(data=content)
    return sorted(name for name in found if name not in allowed and not is_known(name))


def load(content: bytes) -> Any:
    """Only for content without `unknown_types`."""
    model = skops.io.loads(content, trusted=skops.io.get_untrusted_types(data=content))
    bring_up_to_date(model)
    return model


def _rewritten(content: bytes, changes: list[Callable[[Any], None]], compression: int) -> bytes:
    output = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(output, "w", compression) as new,
    ):
        schema = json.loads(old.read(_SCHEMA))
        for change in changes:
            change(schema)
        for name in dict.fromkeys(old.namelist()):
            new.writestr(name, json.dumps(schema) if name == _SCHEMA else old.read(name))
    return output.getvalue()
