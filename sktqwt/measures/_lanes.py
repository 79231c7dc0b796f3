"""Arithmetic on vectors of float32, written out as LLVM instructions.

It is portable, and LLVM lowers it to whatever the processor has; the one AVX-512 shortcut has a
portable twin that gives the same bits. No value may be NaN.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from llvmlite import ir

from .._core import vector_extension

# Four registers make one vector: long chains of dependent steps overlap, and a distance, a sum
# and the constants of the exponential still fit in the 16 registers of AVX2 and SSE.
LANES = {"avx512": 64, "avx2": 32, "neon": 16, "sse": 16}[vector_extension()]

_INT = ir.IntType(32)
_INTS = ir.VectorType(_INT, LANES)
FLOATS = ir.VectorType(ir.FloatType(), LANES)
_VRANGEPS = "x86.avx512.mask.range.ps.512"
_INSERT = "vector.insert.v64f32.v16f32"
_ALL_LANES = ir.IntType(16)(-1)
# With these, every processor finds a maximum in one instruction.
_NO_NAN = ("nnan", "nsz")


@dataclass(frozen=True)
class Lanes:
    """A vector in the code being generated. A plain number stands for itself in every lane."""

    builder: Any
    value: Any

    @classmethod
    def splat(cls, builder: Any, scalar: Any) -> Self:
        first = builder.insert_element(FLOATS(None), scalar, _INT(0))
        return cls(builder, builder.shuffle_vector(first, first, _INTS(None)))

    def __add__(self, other: "Lanes | float") -> "Lanes":
        return self._arithmetic("fadd", other)

    def __sub__(self, other: "Lanes | float") -> "Lanes":
        return self._arithmetic("fsub", other)

    def __rsub__(self, other: float) -> "Lanes":
        return self.like(other) - self

    def __mul__(self, other: "Lanes | float") -> "Lanes":
        return self._arithmetic("fmul", other)

    def __truediv__(self, other: "Lanes | float") -> "Lanes":
        return self._arithmetic("fdiv", other)

    def __abs__(self) -> "Lanes":
        return self._intrinsic("fabs")

    def less_square(self, other: "Lanes") -> "Lanes":
        """Fused where the processor can, which LLVM would not do if the square is used twice."""
        negated = self.like(self.builder.fneg(other.value))
        return negated._intrinsic("fmuladd", other, self)

    def maximum(self, other: "Lanes | float") -> "Lanes":
        return self._intrinsic("maxnum", other)

    def minimum(self, other: "Lanes | float") -> "Lanes":
        return self._intrinsic("minnum", other)

    def farther(self, gap: "Lanes") -> "Lanes":
        """The larger of this distance, which is not negative, and a gap's magnitude."""
        return self._vrangeps(gap) if vector_extension() == "avx512" else self.maximum(abs(gap))

    def larger_magnitude(self, gap: "Lanes") -> "Lanes":
        return (self if vector_extension() == "avx512" else abs(self)).farther(gap)

    def on_bits(self, instruction: str, operand: int) -> "Lanes":
        """An integer instruction on the bits of the floats."""
        bits = getattr(self.builder, instruction)(self._bits(), _INTS([operand] * LANES))
        return self.like(self.builder.bitcast(bits, FLOATS))

    def bits_as_number(self) -> "Lanes":
        return self.like(self.builder.sitofp(self._bits(), FLOATS))

    def total(self) -> Any:
        """The sum of the lanes, in whichever order is quickest."""
        name = f"vector.reduce.fadd.v{LANES}f32"
        return _call(self.builder, name, FLOATS.element(-0.0), self.value, flags=["reassoc"])

    def like(self, other: Any) -> "Lanes":
        if isinstance(other, Lanes):
            return other
        is_number = isinstance(other, int | float)
        return Lanes(self.builder, FLOATS([float(other)] * LANES) if is_number else other)

    def _bits(self) -> Any:
        return self.builder.bitcast(self.value, _INTS)

    def _arithmetic(self, instruction: str, other: "Lanes | float") -> "Lanes":
        # "contract" allows fused multiply-adds and nothing else; rounding tricks stay intact.
        emit = getattr(self.builder, instruction)
        return self.like(emit(self.value, self.like(other).value, flags=["contract"]))

    def _intrinsic(self, name: str, *others: "Lanes | float") -> "Lanes":
        operands = [self.like(each).value for each in (self, *others)]
        return self.like(_call(self.builder, f"{name}.v{LANES}f32", *operands, flags=_NO_NAN))

    def _vrangeps(self, other: "Lanes") -> "Lanes":
        """AVX-512's larger of two magnitudes, which LLVM does not select by itself."""
        builder = self.builder
        result = self.value
        for start in range(0, LANES, 16):
            lanes = ir.VectorType(_INT, 16)(list(range(start, start + 16)))
            a, b = (builder.shuffle_vector(each.value, each.value, lanes) for each in (self, other))
            part = _call(builder, _VRANGEPS, a, b, _INT(0b1011), a, _ALL_LANES, _INT(4))
            result = _call(builder, _INSERT, result, part, ir.IntType(64)(start))
        return self.like(result)


def _call(builder: Any, name: str, *operands: Any, flags: Iterable[str] = ()) -> Any:
    """An LLVM intrinsic whose result has the type of its first operand."""
    signature = ir.FunctionType(operands[0].type, [each.type for each in operands])
    function = builder.module.declare_intrinsic(f"llvm.{name}", fnty=signature)
    return builder.call(function, operands, fastmath=flags)
