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
    *("_core", "wavelets", "measures", "decomposition", "features", "selection", "classifiers"),
    *("batch", "_recordings", "adapters", "pipelines", "evaluation", "_detection", "io"),
    *("_localization", "clinical", "datasets", "viz", "studies", "review", "cli"),
)
SUB_PACKAGES = {
    "measures": ("_events",),
    "_recordings": ("reviews",),
    "_detection": ("preprocessing", "training_data", "network", "scoring"),
    "io": ("_common", "_edf", "_tables", "_seizure_lists", "_study", "_models"),
}
PUBLIC = [layer for layer in LAYERS[:-1] if layer[0] != "_"]


def loaded_after(code):
    script = f"import sys; {code}; print(*sys.modules)"
    return subprocess.check_output([sys.executable, "-c", script], text=True).split()


def imports_of(file):
    """Each as a path from the root, such as ("io", "_edf", "read_edf")."""
    package = file.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            paths = [alias.name.split(".") for alias in node.names]
            yield from (tuple(path[1:]) for path in paths if path[0] == "sktqwt")
        elif isinstance(node, ast.ImportFrom):
            parts = tuple(node.module.split(".")) if node.module else ()
            if node.level or parts[0] == "sktqwt":
                base = package[: len(package) + 1 - node.level] + parts if node.level else parts[1:]
                yield from ((*base, alias.name) for alias in node.names)


def module_of(path):
    """The file that an import runs."""
    for length in range(len(path), -1, -1):
        stem = ROOT.joinpath(*path[:length])
        for file in (stem.with_suffix(".py"), stem / "__init__.py"):
            if file.is_file():
                return file


IMPORTS = {file: set(map(module_of, imports_of(file))) for file in ROOT.rglob("*.py")}


def package_of(file):
    return file.relative_to(ROOT).parts[:-1]


def test_the_layers_are_all_the_packages():
    nested = {(layer, name) for layer, names in SUB_PACKAGES.items() for name in names}
    nested.add(("io", "_seizure_lists", "_sheets"))
    assert set(map(package_of, IMPORTS)) == {(), *((layer,) for layer in LAYERS), *nested}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_package_imports_only_earlier_ones(layer):
    used = {each for file in IMPORTS if package_of(file)[:1] == (layer,) for each in IMPORTS[file]}
    earlier = {(name,) for name in LAYERS[: LAYERS.index(layer) + 1]}
    assert used
    assert {file.name for file in used if package_of(file)[:1] not in earlier} <= {
        "exceptions.py",
        "_version.py",
    }


@pytest.mark.parametrize("layer", SUB_PACKAGES)
def test_a_sub_package_imports_only_earlier_ones(layer):
    order = {(layer, name): index for index, name in enumerate(SUB_PACKAGES[layer])}
    for file in (file for file in IMPORTS if package_of(file)[:2] in order):
        used = [order.get(package_of(each)[:2], 0) for each in IMPORTS[file]]
        assert max(used, default=0) <= order[package_of(file)[:2]], file


@pytest.mark.parametrize("layer", PUBLIC)
def test_a_public_package_exports_no_private_name(layer):
    for file in (ROOT / layer).glob("__init__.py*"):
        imports = (
            n for n in ast.walk(ast.parse(file.read_bytes())) if isinstance(n, ast.ImportFrom)
        )
        names = {alias.asname or alias.name for node in imports for alias in node.names}
        assert names <= set(importlib.import_module(f"sktqwt.{layer}").__all__)


def test_there_is_no_import_circle():
    assert set(graphlib.TopologicalSorter(IMPORTS).static_order()) == set(IMPORTS)


def test_array_functions_need_no_scikit_learn():
    assert "sklearn" not in loaded_after("import sktqwt.wavelets, sktqwt.measures")


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    ["shipped", Path(__file__).parent / "stored/0.2.0/adapted.sktqwt"],
    ids=["shipped", "saved"],
)
def test_detecting_loads_nothing_that_only_other_work_needs(model):
    code = f"import sktqwt.cli._detect as c; c.load_detector({str(model)!r})"
    others = {"imblearn", "matplotlib", "skops", "h5py", "openpyxl", "scipy.signal"}
    assert not (others | {"sklearn.svm", "sklearn.metrics"}) & set(loaded_after(code))


def test_the_review_server_loads_no_plotting():
    assert "matplotlib" not in loaded_after("import sktqwt.cli._review")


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
    assert {name for name in dir(module) if name[0] != "_"} == set(module.__all__)
    reference = (Path(__file__).parents[1] / "docs" / "reference" / "api.rst").read_text("utf-8")
    for name in module.__all__:
        assert re.search(rf"\b{name}\b", reference), f"{name} is missing from the API reference"
        if inspect.isfunction(item := getattr(module, name)) or inspect.isclass(item):
            for parameter in inspect.signature(item).parameters:
                assert re.search(rf"^(\w+, )*{parameter}\b", inspect.getdoc(item), re.M), (
                    name,
                    parameter,
                )
