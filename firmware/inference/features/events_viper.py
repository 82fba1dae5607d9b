"""The busiest loop of events.py, for every CPU. events_thumb.py has the same for ARM."""

import micropython
from micropython import const

_BIAS = const(32768)


@micropython.viper
def average_frames(sample: ptr16, mean: ptr16):
    """Averages each four samples of a hop into a frame of six 12-bit values, with 2048 added. Rounded down."""
    for _ in range(16):
        for _ in range(6):
            mean[0] = ((sample[0] ^ _BIAS) + (sample[6] ^ _BIAS) + (sample[12] ^ _BIAS) + (sample[18] ^ _BIAS)) >> 6
            sample, mean = ptr16(uint(sample) + 2), ptr16(uint(mean) + 2)
        sample = ptr16(uint(sample) + 36)  # This skips the frame's other three samples.
