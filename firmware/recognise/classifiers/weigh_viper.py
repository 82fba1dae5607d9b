"""A matrix of weights times a vector, for every CPU. weigh_thumb.py has the same for ARM."""

import micropython


@micropython.viper
def weigh(weights: ptr8, values: ptr16, scores: ptr32, shape: int) -> int:
    """Sums each row's weights, stored with 128 added, times the values; returns the greatest value.

    `shape` is columns << 8 | rows, and columns come in fours. The values sum to 22 bits, so a score fits 30. Exact.
    """
    first = values
    every = greatest = 0
    for i in range(shape >> 8):
        value = values[i]
        every += value
        if value > greatest:
            greatest = value
    for c in range(shape & 255):
        total = 0 - (every << 7)
        values = first
        left = shape >> 8
        while left:
            total += weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2] + weights[3] * values[3]
            weights = ptr8(uint(weights) + 4)
            values = ptr16(uint(values) + 8)
            left -= 4
        scores[c] = total
    return greatest
