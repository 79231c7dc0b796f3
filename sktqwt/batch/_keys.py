"""Cache keys: everything that a result depends on. A key may cost a miss, never a wrong value."""

import functools
import inspect
import os
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import joblib
import numpy as np
import xxhash

from .._core import AnyArray, Signals, SignalTransformer
from .._version import __version__
from ._steps import leaves

# `clip_levels` only decides whether too many levels are an error, and an error leaves no result.
_WITHOUT_EFFECT = {
    "n_jobs",
    "verbose",
    "memory",
    "cache",
    "cache_size",
    "chunk_size",
    "clip_levels",
}
_LIBRARY_FOLDERS = (
    sysconfig.get_path("stdlib"),
    *site.getsitepackages(),
    site.getusersitepackages(),
)


def input_key(signals: Signals, fitted_sfreq: float | None) -> str:
    """Of all but the samples. Steps keep the rate that they saw in `fit`, also for an array."""
    data, labels = signals
    return key_of(data.shape[1:], data.dtype.str, labels, labels.band_edges, fitted_sfreq)


def epoch_key(epoch: AnyArray) -> str:
    return xxhash.xxh3_128_hexdigest(np.ascontiguousarray(epoch).data)


def step_key(step: Any) -> str:
    return key_of(_describe(step, (), set(map(id, leaves(step)))))


def key_of(*plain_values: Any) -> str:
    return xxhash.xxh3_128_hexdigest(repr((__version__, plain_values)).encode())


def mentions(kind: type, names: Iterable[str]) -> bool:
    """Whether a user's class, or a function that it calls, has one of these names in its code."""
    described = repr(_describe(kind, (), set()))
    return any(repr(name) in described for name in names)


def _describe(value: Any, enclosing: tuple[int, ...], steps: set[int]) -> Any:
    """Reduce settings to plain values that are the same in every process.

    Users' functions and classes are described by their code, and by every variable that it names:
    in a notebook, one name stands for many versions. The transformer's own `steps` learn nothing
    but a unit, so their parameters describe them; any other estimator has all its state described.
    """
    if value is None or isinstance(value, str | bytes | int | float | complex | slice | range):
        return repr(value)
    if id(value) in enclosing:
        return "recursion", enclosing.index(id(value))
    describe = functools.partial(_describe, enclosing=(*enclosing, id(value)), steps=steps)
    if isinstance(value, ModuleType):
        return _library_version(value.__name__) or (value.__name__, describe(_data_of(value)))
    if isinstance(value, list | tuple):
        return [describe(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(repr(describe(item)) for item in value)
    if isinstance(value, dict):
        return [(describe(key), describe(item)) for key, item in value.items()]
    if isinstance(value, CodeType):
        return describe((value.co_code, value.co_consts, value.co_names))
    if isinstance(value, functools.partial):
        return describe((value.func, value.args, value.keywords))
    if isinstance(value, MethodType):
        return describe((value.__func__, value.__self__))
    if isinstance(value, type | FunctionType):
        version = _is_fixed_by_name(value) and _library_version(value.__module__)
        return value.__module__, value.__qualname__, version or describe(_definition(value))
    if hasattr(value, "get_params"):
        params = value.get_params(deep=False)
        passed_over = _WITHOUT_EFFECT if _library_version(type(value).__init__.__module__) else ()
        state = {"unit_factor_": getattr(value, "unit_factor_", 1.0)}
        state = params | (state if id(value) in steps else getattr(value, "__dict__", {}))
        return describe((type(value), {k: v for k, v in state.items() if k not in passed_over}))
    # A pickle has only the names of the functions in an object.
    is_open = isinstance(value, SimpleNamespace) or not _library_version(type(value).__module__)
    inner = value.__getstate__() if is_open else getattr(value, "__wrapped__", None)
    try:
        return describe((type(value), inner)), joblib.hash(value)
    except (pickle.PicklingError, TypeError, AttributeError):
        state = describe((type(value), getattr(value, "__dict__", None)))
        return f"at {id(value)} in process {os.getpid()}", state


def _is_fixed_by_name(value: type | FunctionType) -> bool:
    """Not a closure, which holds its caller's values; nor a plugin's step, for `mentions`."""
    is_step = isinstance(value, type) and issubclass(value, SignalTransformer)
    return "<" not in value.__qualname__ and (not is_step or value.__module__.startswith("sktqwt."))


@functools.cache
def _library_version(module: str | None) -> str | None:
    """The name and version of an installed package, which stand for its code; else None."""
    name = str(module).partition(".")[0]
    file = str(getattr(sys.modules.get(name), "__file__", None))
    if name in ("sktqwt", *sys.builtin_module_names):
        return module
    if name == "__main__" or not file.startswith(_LIBRARY_FOLDERS):
        return None
    return (
        f"{module} {getattr(sys.modules[name], '__version__', None) or Path(file).stat().st_mtime}"
    )


def _definition(value: type | FunctionType) -> Any:
    if isinstance(value, type):
        members = {
            name: getattr(item, "fget", getattr(item, "__func__", item))
            for name, item in sorted(vars(value).items())  # a copy in a worker has another order
            if name != "_abc_impl" and (callable(item) or not name.startswith("__"))
        }
        return value.__bases__, members
    names = _names_in(value.__code__)
    variables = _named(value.__globals__, names) | dict(inspect.getclosurevars(value).nonlocals)
    reached = [*variables.values(), *_named(sys.modules, names).values()]
    attributes: dict[str, Any] = {}
    for each in reached:  # it grows, as a package leads to its modules
        is_new = isinstance(each, ModuleType) and each.__name__ not in attributes
        if is_new and not _library_version(each.__name__):
            attributes[each.__name__] = _named(vars(each), names)
            reached += attributes[each.__name__].values()
    defaults = value.__defaults__, value.__kwdefaults__
    return value.__code__, defaults, vars(value), variables, attributes


def _data_of(module: ModuleType) -> dict[str, Any]:
    """A function can be handed a module of settings, and so read what its code does not name."""
    kinds = (str, int, float, tuple, list, set, dict, np.ndarray)
    return {k: v for k, v in vars(module).items() if isinstance(v, kinds) and k[:2] != "__"}


def _names_in(code: CodeType) -> list[str]:
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return [*code.co_names, *(name for each in inner for name in _names_in(each))]


def _named(namespace: dict[str, Any], names: list[str]) -> dict[str, Any]:
    return {name: namespace[name] for name in names if name in namespace}
