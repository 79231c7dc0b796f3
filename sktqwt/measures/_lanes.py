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
_VRANGEPS = "llvm.x86.avx512.mask.range.ps.512"
_ALL_LANES = ir.IntType(16)(-1)


@dataclass(frozen=True)
class Lanes:
    """A vector in the code being generated. A plain number stands for itself in every lane."""

    builder: Any
    value: Any

    @classmethod
    def splat(cls, builder: Any, scalar: Any) -> Self:
        first = builder.insert_element(FLOATS(None), scalar, _INT(0))
        return cls(builder, _shuffle(builder, first, first, [0] * LANES))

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
        return self.like(_call(self.builder, f"llvm.fabs.v{LANES}f32", self.value))

    def less_square(self, other: "Lanes") -> "Lanes":
        """Fused where the processor can, which LLVM would not do if the square is used twice."""
        operands = [self.builder.fneg(other.value), other.value, self.value]
        return self.like(_call(self.builder, f"llvm.fmuladd.v{LANES}f32", *operands))

    def maximum(self, other: "Lanes | float") -> "Lanes":
        return self._extreme(">", self.like(other))

    def minimum(self, other: "Lanes | float") -> "Lanes":
        return self._extreme("<", self.like(other))

    def farther(self, gap: "Lanes") -> "Lanes":
        """The larger of this distance, which is not negative, and a gap's magnitude."""
        return self._vrangeps(gap) if vector_extension() == "avx512" else self.maximum(abs(gap))

    def larger_magnitude(self, gap: "Lanes") -> "Lanes":
        return (self if vector_extension() == "avx512" else abs(self)).farther(gap)

    def on_bits(self, instruction: str, operand: "Lanes | int") -> "Lanes":
        """An integer instruction on the bits of the floats."""
        other = operand._bits() if isinstance(operand, Lanes) else _INTS([operand] * LANES)
        bits = getattr(self.builder, instruction)(self._bits(), other)
        return self.like(self.builder.bitcast(bits, FLOATS))

    def bits_as_number(self) -> "Lanes":
        return self.like(self.builder.sitofp(self._bits(), FLOATS))

    def total(self) -> Any:
        """The sum of the lanes, as one float64."""
        builder, vector = self.builder, self.value
        while half := vector.type.count // 2:
            lower, upper = (
                _shuffle(builder, vector, vector, range(k, k + half)) for k in (0, half)
            )
            vector = builder.fadd(lower, upper)
        return builder.fpext(builder.extract_element(vector, _INT(0)), ir.DoubleType())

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

    def _extreme(self, comparison: str, other: "Lanes") -> "Lanes":
        flags = ["nnan", "nsz"]  # with which NEON, too, needs one instruction
        wins = self.builder.fcmp_ordered(comparison, self.value, other.value, flags=flags)
        return self.like(self.builder.select(wins, self.value, other.value, flags=flags))

    def _vrangeps(self, other: "Lanes") -> "Lanes":
        """AVX-512's larger of two magnitudes, which LLVM does not select by itself."""
        builder, parts = self.builder, []
        for start in range(0, LANES, 16):
            lanes = range(start, start + 16)
            a, b = (_shuffle(builder, each.value, each.value, lanes) for each in (self, other))
            parts.append(_call(builder, _VRANGEPS, a, b, _INT(0b1011), a, _ALL_LANES, _INT(4)))
        while len(parts) > 1:
            pairs = zip(parts[::2], parts[1::2], strict=True)
            parts = [_shuffle(builder, a, b, range(2 * a.type.count)) for a, b in pairs]
        return self.like(parts[0])


def _shuffle(builder: Any, a: Any, b: Any, lanes: Iterable[int]) -> Any:
    order = list(lanes)
    return builder.shuffle_vector(a, b, ir.VectorType(_INT, len(order))(order))


def _call(builder: Any, name: str, *operands: Any) -> Any:
    """An LLVM intrinsic whose result has the type of its first operand."""
    signature = ir.FunctionType(operands[0].type, [each.type for each in operands])
    known = builder.module.globals.get(name)
    return builder.call(known or ir.Function(builder.module, signature, name), operands)
