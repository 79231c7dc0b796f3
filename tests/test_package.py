"""The layout: what may import what, and what importing costs."""

import ast
import graphlib
import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import sktqwt

ROOT = Path(sktqwt.__file__).parent
LAYERS = (
    *("wavelets", "measures", "decomposition", "features", "selection", "classifiers", "batch"),
    *("_recordings", "adapters", "pipelines", "evaluation", "_detection", "clinical", "io"),
    *("datasets", "viz", "studies", "cli"),
)
PUBLIC = [layer for layer in LAYERS[:-1] if layer[0] != "_"]


def loaded_after(code):
    script = f"import sys; {code}; print(*sys.modules)"
    return subprocess.check_output([sys.executable, "-c", script], text=True).split()


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_only_to_earlier_layers(layer):
    used = set()
    for file in (ROOT / layer).glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == 2:
                used |= {node.module.split(".")[0]} if node.module else {a.name for a in node.names}
    assert used
    assert not used & set(LAYERS[LAYERS.index(layer) :])


def relative_imports(file):
    nodes = ast.walk(ast.parse(file.read_text("utf-8")))
    return [node for node in nodes if isinstance(node, ast.ImportFrom) and node.level]


@pytest.mark.parametrize("layer", ["_recordings", "_detection", "clinical"])
def test_the_detector_has_no_import_circle(layer):
    graph = {
        file.stem: {
            node.module or node.names[0].name for node in relative_imports(file) if node.level == 1
        }
        for file in (ROOT / layer).glob("*.py")
    }
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(graph)


def test_the_detectors_private_files_are_its_own():
    modules = {node.module for file in ROOT.rglob("*.py") for node in relative_imports(file)}
    assert not [name for name in modules if re.match(r"_(detection|recordings)\.", name or "")]


def test_array_functions_need_no_scikit_learn():
    assert "sklearn" not in loaded_after("import sktqwt.wavelets, sktqwt.measures")


def test_estimators_load_no_plotting_and_compile_nothing():
    code = (
        "import numba.core.event as event; recorder = event.RecordingListener();"
        "event.register('numba:compile', recorder); import sktqwt;"
        "[getattr(sktqwt, name) for name in sktqwt.__all__ if name[0].isupper()];"
        "assert not recorder.buffer"
    )
    assert "matplotlib" not in loaded_after(code)


@pytest.mark.parametrize("layer", PUBLIC)
def test_public_names_are_listed_and_documented(layer):
    module = importlib.import_module(f"sktqwt.{layer}")
    assert {name for name in vars(module) if name[0] != "_"} == set(module.__all__)
    reference = (Path(__file__).parents[1] / "docs" / "api.rst").read_text("utf-8")
    for name in module.__all__:
        assert re.search(rf"\b{name}\b", reference), f"{name} is missing from docs/api.rst"
        if inspect.isfunction(item := getattr(module, name)) or inspect.isclass(item):
            for parameter in inspect.signature(item).parameters:
                assert re.search(rf"^(\w+, )*{parameter}\b", inspect.getdoc(item), re.M), (
                    name,
                    parameter,
                )
