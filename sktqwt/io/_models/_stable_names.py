"""The names under which saved models keep sktqwt's parts, so that the code can move.

A public class or function is stored under its public import path, which every release keeps.
When something private moves or is renamed, change only the right-hand sides below.
"""

import io
import json
import re
import zipfile
from collections.abc import Callable
from typing import Any

SCHEMA = "schema.json"  # in a skops archive
_PARTS = "sktqwt.parts"
PRIVATE_PARTS = {
    "ChannelDescriptors": "sktqwt.features._descriptors.ChannelDescriptors",
    "ChannelModel": "sktqwt.pipelines._channel_model.ChannelModel",
    "FamilyStack": "sktqwt.pipelines._stacking.FamilyStack",
    "GroupedPipeline": "sktqwt.pipelines._grouped.GroupedPipeline",
    "GroupedSamplingPipeline": "sktqwt.pipelines._grouped_sampling.GroupedSamplingPipeline",
    "SeizureNetwork": "sktqwt._detection.network._estimator.SeizureNetwork",
    "quadruple": "sktqwt.pipelines._papers.quadruple",
}
_PRIVATE_FIELDS = {
    "FuzzySugenoClassifier": {"middle": "_middle", "outputs": "_outputs", "spans": "_spans"},
    "IntegratedIndex": {"class_order": "_class_order", "n_features_out": "_n_features_out"},
    "PNNClassifier": {"codes": "_codes", "log_weights": "_log_weights"},
    "SeizureDetector": {"adaptation": "_adaptation", "costs": "_costs"},
    "TQWTClassifier": {
        "columns": "_columns",
        "extractor": "_extractor",
        "mapped": "_mapped",
        "poolings": "_poolings",
        "scaler": "_scaler",
        "stack": "_stack",
        "stray_limit": "_stray_limit",
    },
}
_PATH_CLASSES = ("PosixPath", "WindowsPath")  # each exists only on some systems
_PRIVATE_FILE = re.compile(r"^(sktqwt\.[a-z]+)\._\w+\.")


def stable_name(path: str) -> str:
    """From where something is defined, today or in format 1."""
    if path.startswith("sktqwt."):
        moved = (stable for stable, place in PRIVATE_PARTS.items() if place == path)
        if (name := next(moved, path.rpartition(".")[2])) in PRIVATE_PARTS:
            return f"{_PARTS}.{name}"
    return _PRIVATE_FILE.sub(r"\1.", path)


def importable_name(stored: str) -> str:
    """From a name in any format so far."""
    stable = stable_name(stored)
    return PRIVATE_PARTS.get(stable.removeprefix(f"{_PARTS}."), stable)


def for_saving(content: bytes) -> bytes:
    """A skops archive with its parts and their attributes under their stable names."""

    def field(fields: dict[str, str], attribute: str) -> str:
        return next((name for name in fields if fields[name] == attribute), attribute)

    return _renamed(content, stable_name, field, zipfile.ZIP_DEFLATED)


def for_this_release(content: bytes) -> bytes:
    """An archive that skops can load, from one in any format so far."""

    def attribute(fields: dict[str, str], name: str) -> str:
        return fields.get(name.removeprefix("_"), name)  # format 1 kept the underscore

    return _renamed(content, importable_name, attribute, zipfile.ZIP_STORED)


def _renamed(
    content: bytes,
    path: Callable[[str], str],
    field: Callable[[dict[str, str], str], str],
    compression: int,
) -> bytes:
    def rename(node: dict[str, Any]) -> dict[str, Any]:
        module = node.get("__module__")
        if module in ("pathlib", "pathlib._local") and node["__class__"] in _PATH_CLASSES:
            node["__module__"], node["__class__"] = "pathlib", "Path"
        elif isinstance(module, str) and module.startswith("sktqwt."):
            new = path(f"{module}.{node['__class__']}")
            node["__module__"], _, node["__class__"] = new.rpartition(".")
            fields = _PRIVATE_FIELDS.get(stable_name(new).rpartition(".")[2])
            if fields and node["__loader__"] == "ObjectNode":
                state = node["content"]
                state["content"] = {field(fields, key): v for key, v in state["content"].items()}
        return node

    output = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(output, "w", compression) as new,
    ):
        schema = json.dumps(json.loads(old.read(SCHEMA), object_hook=rename))
        for name in dict.fromkeys(old.namelist()):
            new.writestr(name, schema if name == SCHEMA else old.read(name))
    return output.getvalue()
