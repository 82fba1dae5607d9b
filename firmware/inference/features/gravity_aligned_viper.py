"""The inner loops of gravity_aligned.py, for every CPU. gravity_aligned_thumb.py has the same two for ARM."""

import micropython
from micropython import const

_BIAS = const(32768)


@micropython.viper
def mean_axes(row: ptr16, basis: ptr32):
    """Puts the three axes' biased means in basis[9:], rounded down."""
    x = y = z = 0
    for _ in range(16):
        x += row[0] + row[8] + row[16] + row[24]
        y += row[1] + row[9] + row[17] + row[25]
        z += row[2] + row[10] + row[18] + row[26]
        row = ptr16(uint(row) + 64)
    basis[9], basis[10], basis[11] = x >> 6, y >> 6, z >> 6


@micropython.viper
def project(row: ptr16, basis: ptr32, aligned: ptr16):
    """Projects each row's first three values onto the basis, at half scale, and copies its fourth. 31 bits, rounded
    down.
    """
    for _ in range(64):
        x, y, z = row[0] - _BIAS, row[1] - _BIAS, row[2] - _BIAS
        aligned[0] = ((basis[0] * x + basis[1] * y + basis[2] * z) >> 15) + _BIAS
        aligned[1] = ((basis[3] * x + basis[4] * y + basis[5] * z) >> 15) + _BIAS
        aligned[2] = ((basis[6] * x + basis[7] * y + basis[8] * z) >> 15) + _BIAS
        aligned[3] = row[3]
        row = ptr16(uint(row) + 16)
        aligned = ptr16(uint(aligned) + 16)
