"""The step counter's inner loop for every CPU. step_counter_thumb.py has the same for ARM."""

import micropython
from micropython import const

_PAIR_BIAS = const(1024)
_COSINE_BIAS = const(8192)  # Less its bias, an entry of `cosines` is twice the cosine, with 12 fraction bits.


@micropython.viper
def goertzel(newer: int, pair: ptr16, cosines: ptr16, spectrum: ptr32):
    """Adds the power of 32 pairs, which are biased, to five eighths of each bin. Goertzel's method, in 30 bits.

    `newer` comes as (first bin << 8) | last bin, and is named for the use that its register is then put to.
    """
    pairs = pair
    for k in range(newer >> 8, (newer & 255) + 1):
        cosine, pair = cosines[k] - _COSINE_BIAS, pairs
        newer = before = 0
        for _ in range(8):
            before = ((cosine * newer) >> 12) - before + pair[0] - _PAIR_BIAS
            newer = ((cosine * before) >> 12) - newer + pair[1] - _PAIR_BIAS
            before = ((cosine * newer) >> 12) - before + pair[2] - _PAIR_BIAS
            newer = ((cosine * before) >> 12) - newer + pair[3] - _PAIR_BIAS
            pair = ptr16(uint(pair) + 8)
        newer >>= 3
        before >>= 3
        newer = newer * newer + before * before - ((cosine * newer) >> 12) * before
        spectrum[k] = ((spectrum[k] * 5) >> 3) + (newer if newer > 0 else 0)
