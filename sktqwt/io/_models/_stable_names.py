"""The names under which saved models keep sktqwt's parts, so that the code can move.

A public class or function is stored under its public import path, which every release keeps.
When something private moves or is renamed, change only the right-hand sides below.
"""

import io
import json
import re
import zipfile

from ..._core import JsonObject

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


def renamed(content: bytes, *, for_saving: bool) -> bytes:
    """A skops archive with its parts and attributes under their stable names, `for_saving`.

    Otherwise they get the names under which this release loads them, from any format so far.
    """

    def rename(node: JsonObject) -> JsonObject:
        module = node.get("__module__")
        if module in ("pathlib", "pathlib._local") and node["__class__"] in _PATH_CLASSES:
            node["__module__"], node["__class__"] = "pathlib", "Path"
        elif isinstance(module, str) and module.startswith("sktqwt."):
            new = (stable_name if for_saving else importable_name)(f"{module}.{node['__class__']}")
            node["__module__"], _, node["__class__"] = new.rpartition(".")
            fields = _PRIVATE_FIELDS.get(stable_name(new).rpartition(".")[2])
            if fields and node["__loader__"] == "ObjectNode":
                # Format 1 has the names on the right-hand sides, which pass unchanged.
                names = {own: name for name, own in fields.items()} if for_saving else fields
                state = node["content"]
                state["content"] = {names.get(key, key): v for key, v in state["content"].items()}
        return node

    output = io.BytesIO()
    compression = zipfile.ZIP_DEFLATED if for_saving else zipfile.ZIP_STORED
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(output, "w", compression) as new,
    ):
        schema = json.dumps(json.loads(old.read(SCHEMA), object_hook=rename))
        for name in dict.fromkeys(old.namelist()):
            new.writestr(name, schema if name == SCHEMA else old.read(name))
    return output.getvalue()
