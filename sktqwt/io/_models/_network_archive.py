"""Loading a detector with the network without skops, whose import loads all of scikit-learn.

Such a model holds only arrays and plain values. Anything else is left to skops.
"""

import io
import json
import pkgutil
import zipfile
from typing import Any

import numpy as np

from ..._core import JsonObject
from ._stable_names import PRIVATE_PARTS, SCHEMA

_PROTOCOL = 2  # of skops
_CLASSES = ("sktqwt.clinical.SeizureDetector", PRIVATE_PARTS["SeizureNetwork"])


class _OtherPartError(Exception):
    """The model has a part that needs skops."""


def load_network_detector(content: bytes) -> Any:
    """None if the archive holds any other model."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        schema = json.loads(archive.read(SCHEMA))
        try:
            return _build(schema, archive) if schema.get("protocol") == _PROTOCOL else None
        except _OtherPartError:
            return None


def _build(node: JsonObject, archive: zipfile.ZipFile) -> Any:
    match node["__loader__"], f"{node['__module__']}.{node['__class__']}":
        case "JsonNode", _:
            return json.loads(node["content"])
        case "TypeNode", "builtins.str":
            return str
        case "ListNode", "builtins.list":
            return [_build(item, archive) for item in node["content"]]
        case "DictNode", "builtins.dict" if set(_build(node["key_types"], archive)) <= {str}:
            return {key: _build(item, archive) for key, item in node["content"].items()}
        case "NdArrayNode", "numpy.ndarray" if node["type"] == "numpy":
            return np.load(io.BytesIO(archive.read(node["file"])), allow_pickle=False)
        case "ObjectNode", path if path in _CLASSES:
            kind = pkgutil.resolve_name(path)
            (estimator := kind.__new__(kind)).__setstate__(_build(node["content"], archive))
            return estimator
    raise _OtherPartError
