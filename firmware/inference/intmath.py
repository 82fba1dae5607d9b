"""Fixed-point square root and logarithm."""

import micropython


@micropython.viper
def isqrt(value: int) -> int:
    """Returns the root of 0 <= value < 2**30, rounded down, by Newton's method, which falls to it from above."""
    if value == 0:
        return 0
    root = (value >> 14) + 4097  # This is the first step from 8192, near where a signal's norm lies.
    quotient = value // root
    while quotient < root:
        root = (root + quotient) >> 1
        quotient = value // root
    return root


@micropython.viper
def bit_length(value: int) -> int:
    """Returns how many bits 0 <= value < 2**30 takes."""
    bits = 0
    if value >> 16:
        value >>= 16
        bits = 16
    if value >> 8:
        value >>= 8
        bits += 8
    if value >> 4:
        value >>= 4
        bits += 4
    if value >> 2:
        value >>= 2
        bits += 2
    if value >> 1:
        return bits + 2
    return bits + value


@micropython.viper
def ilog2(value: int) -> int:
    """Returns log2 of 0 <= value < 2**30 with 8 fraction bits, and 0 for 0.

    The mantissa m has 10 bits, and log2(1 + m) is taken as m + 0.346 m (1 - m): 28 bits, rounded to nearest.
    """
    if value == 0:
        return 0
    whole = 29
    if value < (1 << 14):
        value <<= 16
        whole = 13
    if value < (1 << 22):
        value <<= 8
        whole -= 8
    if value < (1 << 26):
        value <<= 4
        whole -= 4
    if value < (1 << 28):
        value <<= 2
        whole -= 2
    if value < (1 << 29):
        value <<= 1
        whole -= 1
    value = (value >> 19) - 1024
    return (whole << 8) + ((value + ((value * (1024 - value) * 354) >> 20) + 2) >> 2)
