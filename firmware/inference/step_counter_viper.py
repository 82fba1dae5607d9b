"""The step counter's inner loop for every CPU. steps_thumb.py has the same for ARM."""

import micropython


@micropython.viper
def goertzel(newer: int, pair: ptr16, cosines: ptr16, spectrum: ptr32):
    """Adds the power of 32 pairs, which have 1024 added, to five eighths of each bin. Goertzel's method, in 30 bits.

    `newer` comes as the first bin << 8 | the last, and is named for the use that its register is then put to.
    """
    pairs = pair
    for k in range(newer >> 8, (newer & 255) + 1):
        cosine, pair = cosines[k] - 8192, pairs
        newer = before = 0
        for _ in range(8):
            before = ((cosine * newer) >> 12) - before + pair[0] - 1024
            newer = ((cosine * before) >> 12) - newer + pair[1] - 1024
            before = ((cosine * newer) >> 12) - before + pair[2] - 1024
            newer = ((cosine * before) >> 12) - newer + pair[3] - 1024
            pair = ptr16(uint(pair) + 8)
        newer >>= 3
        before >>= 3
        newer = newer * newer + before * before - ((cosine * newer) >> 12) * before
        spectrum[k] = ((spectrum[k] * 5) >> 3) + (newer if newer > 0 else 0)
