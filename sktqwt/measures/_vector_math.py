"""Exponentials and powers of float32 vectors; libm's scalar ones cost many times more."""

import math
from collections.abc import Sequence

from ._lanes import Lanes

# Similarities are floored at 2 ** -_FAR, clear of the slow subnormal range.
_FAR = 100.0
# Adding this rounds to an integer, and leaves that in the low bits, biased like an exponent.
_ROUNDER = 1.5 * 2**23 + 127
# Beyond this, rounding the square would spoil the floor of `gaussian`.
MAX_GAP = 2.0**19

# Minimax fits to 2 ** x on [-1/2, 1/2], exact at 0, with relative errors of 3e-6 and 1e-7.
_QUARTIC = (0.00958285306, 0.0559064247, 0.240240986, 0.693124193, 1)
_QUINTIC = (0.00132647291, 0.00967151264, 0.0555073374, 0.240222421, 0.693146978, 1)


def gaussian(gap: Lanes) -> Lanes:
    """``2 ** -(gap ** 2)``, for gaps of either sign up to MAX_GAP."""
    whole = gap.like(_ROUNDER).less_square(gap)
    fraction = (_ROUNDER - whole).less_square(gap)
    return polynomial(fraction, _QUARTIC) * _two_to(whole.maximum(_ROUNDER - _FAR))


def decay(cost: Lanes) -> Lanes:
    """``2 ** -cost``."""
    cost = cost.minimum(_FAR)
    whole = _ROUNDER - cost
    return polynomial((_ROUNDER - whole) - cost, _QUARTIC) * _two_to(whole)


def raised(base: Lanes, power: Lanes) -> Lanes:
    """``base ** power`` to float32 precision, held between 2 ** -40 and 2 ** 8."""
    # log2(m) = 1/2 + (2 / ln 2) atanh(t), with t = (m - sqrt 2) / (m + sqrt 2) below 0.18.
    mantissa = base.on_bits("and_", 2**23 - 1).on_bits("or_", 127 << 23)
    t = (mantissa - 2**0.5) / (mantissa + 2**0.5)
    series = polynomial(t * t, (1 / 7, 1 / 5, 1 / 3, 1))
    exponent = base.on_bits("lshr", 23).bits_as_number() - 126.5
    logarithm = ((exponent + t * (2 / math.log(2)) * series) * power).maximum(-40).minimum(8)
    whole = logarithm + _ROUNDER
    # One degree more than elsewhere, since the caller's exponential magnifies the error.
    return polynomial(logarithm - (whole - _ROUNDER), _QUINTIC) * _two_to(whole)


def polynomial(x: Lanes, coefficients: Sequence[Lanes | float]) -> Lanes:
    value = x * coefficients[0] + coefficients[1]
    for coefficient in coefficients[2:]:
        value = value * x + coefficient
    return value


def _two_to(whole: Lanes) -> Lanes:
    """2 to the integer that _ROUNDER was added to."""
    return whole.on_bits("shl", 23)
