"""The loops that turn a window, for every CPU. upright_thumb.py has the same two for ARM."""

import micropython


@micropython.viper
def mean_axes(row: ptr16, frame: ptr32):
    """Puts the three axes' biased means in frame[9:], rounded down."""
    x = y = z = 0
    for _ in range(16):
        x += row[0] + row[8] + row[16] + row[24]
        y += row[1] + row[9] + row[17] + row[25]
        z += row[2] + row[10] + row[18] + row[26]
        row = ptr16(uint(row) + 64)
    frame[9], frame[10], frame[11] = x >> 6, y >> 6, z >> 6


@micropython.viper
def project(row: ptr16, frame: ptr32, turned: ptr16):
    """Turns each row's first three values at half scale, and copies its fourth. 31 bits, rounded down."""
    for _ in range(64):
        x, y, z = row[0] - 32768, row[1] - 32768, row[2] - 32768
        turned[0] = ((frame[0] * x + frame[1] * y + frame[2] * z) >> 15) + 32768
        turned[1] = ((frame[3] * x + frame[4] * y + frame[5] * z) >> 15) + 32768
        turned[2] = ((frame[6] * x + frame[7] * y + frame[8] * z) >> 15) + 32768
        turned[3] = row[3]
        row = ptr16(uint(row) + 16)
        turned = ptr16(uint(turned) + 16)
