"""Exponentials and powers of float32 vectors; libm's scalar ones cost many times more."""

import numpy as np

from .._core import inlined
from ._simd import (
    Vector,
    absolute,
    exponent,
    low_bits_as_exponent,
    mantissa,
    maximum,
    minimum,
    smaller_magnitude,
    splat,
)

# Similarities are floored at 2 ** -FAR, clear of the slow subnormal range.
FAR = 100.0
# Adding this rounds to an integer and leaves it, plus the exponent bias, in the low bits.
_ROUNDER = 1.5 * 2**23 + 127


@inlined
def similarity(distance: Vector, power: float) -> Vector:
    """``2 ** -(|distance| ** power)``."""
    if power == 2:
        near = smaller_magnitude(distance, splat(FAR**0.5))
        whole = splat(_ROUNDER) - near * near
        fraction = (splat(_ROUNDER) - whole) - near * near
    else:
        cost = smaller_magnitude(distance if power == 1 else _power(distance, power), splat(FAR))
        whole = splat(_ROUNDER) - cost
        fraction = (splat(_ROUNDER) - whole) - cost
    # Minimax fit to 2 ** fraction on [-1/2, 1/2]: relative error 3e-6, and none at 0.
    value = splat(0.00958285306) * fraction + splat(0.0559064247)
    value = (value * fraction + splat(0.240240986)) * fraction + splat(0.693124193)
    return (value * fraction + splat(1)) * low_bits_as_exponent(whole)


@inlined
def _power(base: Vector, power: float) -> Vector:
    """``|base| ** power`` to float32 precision, held between 2 ** -40 and 2 ** 8."""
    # log2(m) = 1/2 + (2 / ln 2) atanh(t), with t = (m - sqrt 2) / (m + sqrt 2) below 0.18.
    digits = mantissa(base)
    t = (digits - splat(2**0.5)) / (digits + splat(2**0.5))
    series = splat(1 / 7) * (t * t) + splat(1 / 5)
    series = (series * (t * t) + splat(1 / 3)) * (t * t) + splat(1)
    logarithm = exponent(absolute(base)) + splat(0.5) + splat(2 / np.log(2)) * t * series
    scaled = minimum(maximum(logarithm * splat(power), splat(-40)), splat(8))
    whole = splat(_ROUNDER) + scaled
    fraction = scaled - (whole - splat(_ROUNDER))
    # One degree more than above (error 1e-7), since the caller's exponential magnifies it.
    value = splat(0.00132647291) * fraction + splat(0.00967151264)
    value = (value * fraction + splat(0.0555073374)) * fraction + splat(0.240222421)
    value = (value * fraction + splat(0.693146978)) * fraction + splat(1)
    return value * low_bits_as_exponent(whole)
