"""A matrix of weights times a vector, for every CPU. matvec_thumb.py has the same for ARM."""

import micropython


@micropython.viper
def matvec(weights: ptr8, values: ptr16, scores: ptr32, shape: int) -> int:
    """Sums each row's weights, stored with 128 added, times the values; returns the greatest value.

    `shape` is (columns << 8) | rows, and columns come in fours. The values sum to 22 bits, so a score fits 30. Exact.
    """
    first, end = values, int(uint(values)) + 2 * (shape >> 8)
    value_sum = greatest = 0
    while int(uint(values)) - end:
        value_sum = values[0] + 0 + value_sum
        if values[0] > greatest:
            greatest = values[0]
        values = ptr16(uint(values) + 2)
    for c in range(shape & 255):
        total, values = 0 - (value_sum << 7), first
        while int(uint(values)) - end:
            total = (weights[0] + 0) * values[0] + (weights[1] + 0) * values[1] + total
            total = (weights[2] + 0) * values[2] + (weights[3] + 0) * values[3] + total
            weights = ptr8(uint(weights) + 4)
            values = ptr16(uint(values) + 8)
        scores[c] = total
    return greatest
