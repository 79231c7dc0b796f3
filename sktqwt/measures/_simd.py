"""A float32 vector type for numba kernels, as wide as suits the processor.

LLVM's auto-vectoriser stops at 256 bits and will not keep several sums in registers across
nested loops. Every operation here is written straight into the calling kernel: as a numba function
of its own, each would be compiled apart first. Nothing checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from . import _vector_math
from ._lanes import FLOATS, LANES, Lanes
from ._pairs import BLOCK

Vector: TypeAlias = Any


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"float32x{LANES}")


_vector = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector_type: Any) -> None:
        super().__init__(manager, vector_type, FLOATS)


def _element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(_element(context, builder, signature, arguments), FLOATS.as_pointer())


@intrinsic
def load(typing_context: Any, array: Any, index: Any) -> Any:
    """LANES values of a contiguous float32 array, from a flat index on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _vector(array, types.intp), generate


@intrinsic
def pick(typing_context: Any, array: Any, index: Any) -> Any:
    """One value of a contiguous float32 array, by its flat index, in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = builder.load(_element(context, builder, signature, arguments))
        return Lanes.splat(builder, value).value

    return _vector(array, types.intp), generate


@intrinsic
def gaps(typing_context: Any, blocks: Any, pair: Any, own: Any, other: Any) -> Any:
    """Coordinate `own` of the vector at ``pair[0]``, less `other` of those from ``pair[1]`` on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(blocks)(context, builder, arguments[0]).data
        single, several = (
            builder.gep(data, [builder.add(builder.extract_value(arguments[1], side), step)])
            for side, step in enumerate(builder.mul(c, c.type(BLOCK)) for c in arguments[2:])
        )
        others = builder.load(builder.bitcast(several, FLOATS.as_pointer()), align=4)
        return (Lanes.splat(builder, builder.load(single)) - others).value

    return _vector(blocks, types.UniTuple(types.intp, 2), types.intp, types.intp), generate


@intrinsic
def cubic(typing_context: Any, array: Any, index: Any, x: Any) -> Any:
    """The polynomial whose four coefficients start at a flat index, the highest first."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = _element(context, builder, signature, arguments)
        values = [builder.load(builder.gep(first, [arguments[1].type(k)])) for k in range(4)]
        coefficients = [Lanes.splat(builder, value) for value in values]
        return _vector_math.polynomial(Lanes(builder, arguments[2]), coefficients).value

    return _vector(array, types.intp, _vector), generate


@intrinsic
def store(typing_context: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(array, types.intp, _vector), generate


@intrinsic
def zeros(typing_context: Any) -> Any:
    return _vector(), lambda *_: FLOATS(None)


@intrinsic
def total(typing_context: Any, vector: Any) -> Any:
    return types.float64(_vector), lambda _, builder, __, values: Lanes(builder, *values).total()


@intrinsic
def similarity(typing_context: Any, distance: Any, power: Any) -> Any:
    """``2 ** -(distance ** power)``. A power of None is 2, and compiles to much less code."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = Lanes(builder, arguments[0])
        if power == types.none:
            return _vector_math.gaussian(given).value
        needs_no_power = builder.fcmp_ordered("==", arguments[1], arguments[1].type(1))
        with builder.if_else(needs_no_power) as (is_one, otherwise):
            with is_one:
                plain = builder.block
            with otherwise:
                exponent = Lanes.splat(builder, builder.fptrunc(arguments[1], FLOATS.element))
                raised, other = _vector_math.raised(given, exponent), builder.block
        cost = builder.phi(FLOATS)
        cost.add_incoming(given.value, plain)
        cost.add_incoming(raised.value, other)
        return _vector_math.decay(Lanes(builder, cost)).value

    return _vector(_vector, power), generate


def _generator(emit: Callable[..., Lanes]) -> Callable[..., Any]:
    return lambda _, builder, __, values: emit(*(Lanes(builder, each) for each in values)).value


def _unary(emit: Callable[..., Lanes]) -> Any:
    return intrinsic(lambda typing_context, a: (_vector(_vector), _generator(emit)))


def _binary(emit: Callable[..., Lanes]) -> Any:
    return intrinsic(lambda typing_context, a, b: (_vector(_vector, _vector), _generator(emit)))


magnitude = _unary(abs)
gaussian = _unary(_vector_math.gaussian)
maximum = _binary(Lanes.maximum)
minimum = _binary(Lanes.minimum)
farther = _binary(Lanes.farther)
larger_magnitude = _binary(Lanes.larger_magnitude)

for _symbol in (operator.add, operator.sub, operator.mul):
    type_callable(_symbol)(lambda context: lambda a, b: _vector if a == b == _vector else None)
    lower_builtin(_symbol, _VectorType, _VectorType)(_generator(_symbol))
