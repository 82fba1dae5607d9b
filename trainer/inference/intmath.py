"""The integer reference's arithmetic. Each function equals its namesake in the firmware's intmath.py, bit for bit.

The reference computes in 64 bits and passes every intermediate that could grow through `fit32`, because the unix
port's 64-bit words would hide an overflow that a board suffers.
"""

import numba
import numpy as np

from ..recording import Ints

BIAS = 32768  # It is added to signed 16-bit values, which the firmware can only load unsigned.


def fit32(values: Ints) -> Ints:
    if values.size and not -(1 << 31) <= values.min() <= values.max() < (1 << 31):
        raise OverflowError("an intermediate value does not fit 32 bits")
    return values


@numba.njit(cache=True)
def word(value: int) -> int:
    """Does `fit32` for one value inside a compiled loop."""
    if not -(1 << 31) <= value < (1 << 31):
        raise OverflowError("an intermediate value does not fit 32 bits")
    return value


def isqrt(values: Ints) -> Ints:
    # A double's square root is correctly rounded, so truncating it is exact far beyond 32 bits.
    return np.sqrt(fit32(values)).astype(np.int64)


def bit_length(values: Ints) -> Ints:
    return np.frexp(fit32(values))[1].astype(np.int64)


def ilog2(values: Ints) -> Ints:
    """Returns log2 with 8 fraction bits, and 0 for 0. For a mantissa m, log2(1 + m) is taken as m + 0.346 m (1 - m)."""
    values = np.maximum(values, 1)
    whole = bit_length(values) - 1
    mantissa = ((values << 10) >> whole) - 1024
    return (whole << 8) + ((mantissa + (fit32(mantissa * (1024 - mantissa) * 354) >> 20) + 2) >> 2)


def iexp2(values: Ints) -> Ints:
    """Returns 2 ** -value with 14 fraction bits, for values >= 0 with 8. The firmware has it inside `smooth`.

    For a fraction f, 2 ** -f is taken as 1 - f/2 - 0.172 f (1 - f).
    """
    fraction = values & 255
    return (16384 - (fraction << 5) - ((fraction * (256 - fraction) * 44) >> 10)) >> np.minimum(values >> 8, 15)
