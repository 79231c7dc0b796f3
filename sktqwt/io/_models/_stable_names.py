"""The names under which saved models keep sktqwt's parts, so that the code can move.

A public class or function is stored under its public import path, which every release keeps.
When something private moves or is renamed, change only the right-hand sides below.
"""

import re
from collections.abc import Callable
from typing import Any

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


def importable_name(stable: str) -> str:
    return PRIVATE_PARTS.get(stable.removeprefix(f"{_PARTS}."), stable)


def to_stable(schema: Any) -> None:
    """Rename everything in a skops schema, in place."""

    def field(owner: str, attribute: str) -> str:
        fields = _PRIVATE_FIELDS[owner]
        return next((name for name in fields if fields[name] == attribute), attribute)

    _rename(schema, stable_name, field)


def from_stable(schema: Any) -> None:
    _rename(schema, importable_name, lambda owner, n: _PRIVATE_FIELDS[owner].get(n, n))


def migrate_format_1(schema: Any) -> None:
    """Format 1 gave the defining file, and each private attribute's name with its underscore."""

    def field(owner: str, attribute: str) -> str:
        return attribute[1:] if attribute[1:] in _PRIVATE_FIELDS[owner] else attribute

    _rename(schema, stable_name, field)


def _rename(node: Any, path: Callable[[str], str], field: Callable[[str, str], str]) -> None:
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    for child in children:
        _rename(child, path, field)
    module = node.get("__module__") if isinstance(node, dict) else None
    if module in ("pathlib", "pathlib._local") and node["__class__"] in _PATH_CLASSES:
        node["__module__"], node["__class__"] = "pathlib", "Path"
    elif isinstance(module, str) and module.startswith("sktqwt."):
        new = path(f"{module}.{node['__class__']}")
        node["__module__"], _, node["__class__"] = new.rpartition(".")
        owner = stable_name(new).rpartition(".")[2]
        if node["__loader__"] == "ObjectNode" and owner in _PRIVATE_FIELDS:
            state = node["content"]
            state["content"] = {field(owner, key): v for key, v in state["content"].items()}
