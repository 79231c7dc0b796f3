"""A float32 vector type for numba kernels, as wide as suits the processor.

LLVM's auto-vectoriser stops at 256 bits and will not keep several sums in registers across
nested loops. Every operation here is written straight into the calling kernel: as a numba function
of its own, each would be compiled apart first. Nothing checks bounds.
"""

import operator
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

import numpy as np
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from ._lanes import FLOATS, LANES, Lanes
from ._pairs import BLOCK
from ._vector_math import decay, gaussian, polynomial, raised

Vector: TypeAlias = Any
Power: TypeAlias = np.float32 | int | None


class _VectorType(types.Type):
    """What numba knows a vector as."""


_vector = _VectorType(f"float32x{LANES}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector_type: Any) -> None:
        super().__init__(manager, vector_type, FLOATS)


def _generator(emit: Callable[..., Any]) -> Callable[..., Any]:
    """`emit` gets the builder, then vectors as `Lanes` and arrays as pointers to their data."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def operand(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, builder, value).data
            if kind == _vector:
                return Lanes(builder, value)
            return None if kind == types.none else value

        result = emit(builder, *map(operand, signature.args, values))
        return result.value if isinstance(result, Lanes) else result

    return generate


def _operation(emit: Callable[..., Any], result: Any = _vector) -> Any:
    """What kernels call, with the arguments that `emit` has after the builder."""
    return intrinsic(wraps(emit)(lambda _, *kinds: (result(*kinds), _generator(emit))))


def _address(builder: Any, array: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(array, [index]), FLOATS.as_pointer())


def _load(builder: Any, array: Any, index: Any) -> Lanes:
    """LANES values of a contiguous float32 array, from a flat index on."""
    return Lanes(builder, builder.load(_address(builder, array, index), align=4))


def _store(builder: Any, array: Any, index: Any, vector: Lanes) -> None:
    builder.store(vector.value, _address(builder, array, index), align=4)


def _pick(builder: Any, array: Any, index: Any) -> Lanes:
    """One value of a contiguous float32 array, by its flat index, in every lane."""
    return Lanes.splat(builder, builder.load(builder.gep(array, [index])))


@_operation
def gaps(builder: Any, blocks: Any, pair: Any, own: Any, other: Any) -> Lanes:
    """Coordinate `own` of the vector at ``pair[0]``, less `other` of those from ``pair[1]`` on."""
    single, several = (
        builder.add(builder.extract_value(pair, side), builder.mul(c, c.type(BLOCK)))
        for side, c in enumerate((own, other))
    )
    return _pick(builder, blocks, single) - _load(builder, blocks, several)


@_operation
def cubic(builder: Any, array: Any, index: Any, x: Lanes) -> Lanes:
    """The polynomial whose four coefficients start at a flat index, the highest first."""
    first = builder.gep(array, [index])
    return polynomial(x, [_pick(builder, first, index.type(k)) for k in range(4)])


@_operation
def similarity(builder: Any, distance: Lanes, power: Any) -> Lanes:
    """``2 ** -(distance ** power)``, for a `power` from `typed_power`."""
    if power is None:
        return gaussian(distance)
    if power.type != FLOATS.element:
        return decay(distance)
    return decay(raised(distance, Lanes.splat(builder, power)))


def typed_power(power: float) -> Power:
    """The powers 2 and 1 get types of their own, for which `similarity` compiles to less code."""
    return {2.0: None, 1.0: 1}.get(power, np.float32(power))


load = _operation(_load)
store = _operation(_store, types.void)
pick = _operation(_pick)
zeros = _operation(lambda _: FLOATS(None))
total = _operation(lambda _, a: a.total(), types.float32)
magnitude = _operation(lambda _, a: abs(a))
maximum = _operation(lambda _, a, b: a.maximum(b))
minimum = _operation(lambda _, a, b: a.minimum(b))
farther = _operation(lambda _, a, b: a.farther(b))
larger_magnitude = _operation(lambda _, a, b: a.larger_magnitude(b))

for _symbol in (operator.add, operator.iadd, operator.sub, operator.mul):
    type_callable(_symbol)(lambda context: lambda a, b: _vector if a == b == _vector else None)
    lower_builtin(_symbol, _VectorType, _VectorType)(
        _generator(lambda _, a, b, apply=_symbol: apply(a, b))
    )
