"""The busiest loop of moments.py, in viper."""

import micropython


@micropython.viper
def average(sample: ptr16, mean: ptr16):
    """Each four of a hop's samples become one, of six 12-bit values with 2048 added."""
    for _ in range(16):
        for _ in range(6):
            mean[0] = ((sample[0] ^ 32768) + (sample[6] ^ 32768) + (sample[12] ^ 32768) + (sample[18] ^ 32768)) >> 6
            sample, mean = ptr16(uint(sample) + 2), ptr16(uint(mean) + 2)
        sample = ptr16(uint(sample) + 36)
