"""Turns samples from the axes of the board, as it is worn, to those of the model."""

import micropython


@micropython.viper
def rotate(vector: ptr16, matrix: ptr16):
    """Turns a hop's 128 vectors in place. The matrix has 14 fraction bits, so a sum fits 32.

    Rounded to nearest, and held to 16 bits.
    """
    for _ in range(128):
        x, y, z = (vector[0] ^ 32768) - 32768, (vector[1] ^ 32768) - 32768, (vector[2] ^ 32768) - 32768
        row = matrix
        for axis in range(3):
            value = ((row[0] ^ 32768) - 32768) * x + ((row[1] ^ 32768) - 32768) * y + ((row[2] ^ 32768) - 32768) * z
            value = (value + 8192) >> 14
            vector[axis] = -32768 if value < -32768 else 32767 if value > 32767 else value
            row = ptr16(uint(row) + 6)
        vector = ptr16(uint(vector) + 6)
