"""Cache keys: everything that a result depends on."""

import dis
import functools
import inspect
import os
import pickle
from collections.abc import Iterable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import joblib
import numpy as np
import xxhash

from .._core import AnyArray, Signals
from ._steps import nodes

# The latest release in which the value of an existing feature changed by more than rounding.
_VALUES_SINCE = "0.1.0"
_WITHOUT_EFFECT = {"n_jobs", "verbose", "memory", "cache", "cache_size", "chunk_size"}
# It only decides whether too many levels are an error, and an error leaves no result.
_WITHOUT_EFFECT.add("clip_levels")
_VERSIONED_PACKAGES = {"builtins", "abc", "numpy", "scipy", "sklearn", "sktqwt"}
_CLASS_MEMBERS = (
    FunctionType,
    staticmethod,
    classmethod,
    property,
    str,
    int,
    float,
    tuple,
    list,
    dict,
    np.ndarray,
)


def settings_text(transformer: Any, layout: tuple[Any, ...]) -> str:
    """All that a result depends on but the samples of its epoch."""
    return repr((_VALUES_SINCE, _describe_steps(transformer), layout))


def layout_of(signals: Signals, fitted_sfreq: float | None) -> tuple[Any, ...]:
    layout: tuple[Any, ...] = (signals.data.shape[1:], signals.data.dtype.str, signals.labels)
    if edges := signals.labels.band_edges:
        layout = (*layout, edges)
    # Steps keep the rate that they saw in `fit`, also for an array, which has none.
    return layout if fitted_sfreq == signals.labels.sfreq else (*layout, fitted_sfreq)


def epoch_keys(settings: str, epochs: Iterable[AnyArray]) -> list[str]:
    start, keys = xxhash.xxh3_128(settings.encode()), []
    for epoch in epochs:
        digest = start.copy()
        digest.update(np.ascontiguousarray(epoch).data)
        keys.append(digest.hexdigest())
    return keys


def step_key(step: Any) -> str:
    return key_of(_describe_steps(step))


def key_of(*plain_values: Any) -> str:
    return xxhash.xxh3_128_hexdigest(repr((_VALUES_SINCE, plain_values)).encode())


def mentions(kind: type, names: Iterable[str]) -> bool:
    """Whether a user's class, or a function that it calls, has one of these names in its code."""
    described = repr(_describe(kind, (), set()))
    return any(repr(name) in described for name in names)


def _describe_steps(transformer: Any) -> Any:
    return _describe(transformer, (), set(map(id, nodes(transformer))))


def _describe(value: Any, enclosing: tuple[int, ...], steps: set[int]) -> Any:
    """Reduce settings to plain values that are the same in every process.

    Users' functions and classes are described by their code: in a notebook, one name
    stands for many versions. The transformer's own `steps` learn nothing, so their parameters
    describe them; any other estimator is also described by what it has learned.
    """
    if value is None or isinstance(value, str | bytes | int | float | complex | slice | range):
        return repr(value)
    if isinstance(value, ModuleType):
        return value.__name__
    if id(value) in enclosing:
        return "recursion"
    describe = functools.partial(_describe, enclosing=(*enclosing, id(value)), steps=steps)
    if isinstance(value, list | tuple):
        return [describe(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(repr(describe(item)) for item in value)
    if isinstance(value, dict):
        return sorted((repr(key), describe(item)) for key, item in value.items())
    if isinstance(value, CodeType):
        return describe((value.co_code, value.co_consts, value.co_names))
    if isinstance(value, functools.partial):
        return describe((value.func, value.args, value.keywords))
    if isinstance(value, type | FunctionType):
        name = f"{value.__module__}.{value.__qualname__}"
        is_versioned = name.partition(".")[0] in _VERSIONED_PACKAGES
        return name if is_versioned else (name, describe(_definition(value)))
    if hasattr(value, "get_params"):
        params = value.get_params(deep=False)
        settings = {name: params[name] for name in params if name not in _WITHOUT_EFFECT}
        # A parameter that a later release added must not, at its default, orphan stored results.
        for name in getattr(value, "_later_parameters", ()):
            if settings.get(name) == getattr(type(value), name):
                settings.pop(name, None)
        if id(value) in steps:
            return describe((type(value), settings))
        attributes = getattr(value, "__dict__", {})
        state = {name: item for name, item in attributes.items() if name not in params}
        return describe((type(value), settings, state) if state else (type(value), settings))
    try:
        return joblib.hash(value)
    except (pickle.PicklingError, TypeError, AttributeError):
        state = describe(getattr(value, "__self__", getattr(value, "__dict__", None)))
        return f"{type(value)} at {id(value)} in process {os.getpid()}", state


def _definition(value: type | FunctionType) -> Any:
    if isinstance(value, type):
        members = {
            name: getattr(item, "fget", getattr(item, "__func__", item))
            for name, item in vars(value).items()
            if isinstance(item, _CLASS_MEMBERS) and (callable(item) or not name.startswith("__"))
        }
        codes = [item.__code__ for item in members.values() if isinstance(item, FunctionType)]
        return value.__bases__, _without_logs(members, codes)
    code = value.__code__
    read = {step.argval for step in _instructions(code) if step.opname == "LOAD_GLOBAL"}
    variables = {name: value.__globals__[name] for name in read if name in value.__globals__}
    variables |= inspect.getclosurevars(value).nonlocals
    return code, value.__defaults__, value.__kwdefaults__, _without_logs(variables, [code])


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _without_logs(variables: dict[str, Any], codes: list[CodeType]) -> dict[str, Any]:
    """Drop the variables that the code itself changes: logs and counters are not settings."""
    steps = [step for code in codes for step in _instructions(code)]
    stores = ("STORE_GLOBAL", "STORE_DEREF", "STORE_ATTR")
    written = {step.argval for step in steps if step.opname in stores}
    for load, second, third in zip(steps, steps[1:], steps[2:], strict=False):
        adds_to_it = second.argval in ("append", "extend", "add", "update")
        assigns_item = third.opname in ("STORE_SUBSCR", "COPY") and second.opname.startswith("LOAD")
        is_shared = load.opname in ("LOAD_GLOBAL", "LOAD_DEREF", "LOAD_ATTR")
        if is_shared and (adds_to_it or assigns_item):
            written.add(load.argval)
    return {name: item for name, item in variables.items() if name not in written}
