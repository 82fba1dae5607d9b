"""Rotates samples from the axes of the board, as it is worn, to those of the model."""

import micropython
from micropython import const

_SIGN = const(32768)  # For a loaded 16-bit value, (x ^ _SIGN) - _SIGN restores its sign.
_FRACTION_BITS = const(14)
_HALF = const(1 << (_FRACTION_BITS - 1))
_VECTORS = const(2 * 64)  # Each sample of a hop has an acceleration and a rotation rate.


@micropython.viper
def rotate(vector: ptr16, matrix: ptr16):
    """Rotates a hop in place. A sum fits 32 bits. Rounded to nearest, and saturated to 16 bits."""
    for _ in range(_VECTORS):
        x, y, z = (vector[0] ^ _SIGN) - _SIGN, (vector[1] ^ _SIGN) - _SIGN, (vector[2] ^ _SIGN) - _SIGN
        row = matrix
        for axis in range(3):
            value = ((row[0] ^ _SIGN) - _SIGN) * x + ((row[1] ^ _SIGN) - _SIGN) * y + ((row[2] ^ _SIGN) - _SIGN) * z
            value = (value + _HALF) >> _FRACTION_BITS
            if value < -32768:
                value = -32768
            elif value > 32767:
                value = 32767
            vector[axis] = value
            row = ptr16(uint(row) + 6)
        vector = ptr16(uint(vector) + 6)
