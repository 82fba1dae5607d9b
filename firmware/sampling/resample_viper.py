"""The resampler's one pass over a chip's frames, for every CPU. resample_thumb.py has the same for ARM."""

import micropython

from ..inference.arrays import PAD


@micropython.viper
def resample(raw: ptr8, hop: ptr16, job: ptr32, channel: ptr32):
    """Scales each frame's values, and interpolates samples between them by Catmull-Rom.

    `job` is the position and the step, with 13 fraction bits; the first sample and how many; and a frame's bytes.
    A `channel` is its scale, with 15 fraction bits, or 0 after the last; the offsets of its high and low bytes; and
    its last four values. The fraction has 10 bits and a coefficient 20, so a product fits 31. Rounded to nearest, and
    held to 16 bits.
    """
    pad, frames, column = int(PAD), raw, int(uint(hop)) + 12 * job[2]
    while channel[0]:
        raw, hop, position = frames, ptr16(column), job[0]
        scale, high, low = channel[0], channel[1], channel[2]
        a, b = (channel[3] << pad) >> pad, (channel[4] << pad) >> pad
        c, d = (channel[5] << pad) >> pad, (channel[6] << pad) >> pad
        for _ in range(job[3]):
            while position >> 13:
                a, b, c = b, c, d
                d = (((((raw[high] << 8) | raw[low]) ^ 32768) - 32768) * scale + 16384) >> 15
                raw = ptr8(uint(raw) + job[4])
                position -= 8192
            t = position >> 3
            curve = (((3 * (b - c) + d - a) * t + 512) >> 10) + 4 * (c - b) - b + 2 * a - d
            value = (((((curve * t + 512) >> 10) + c - a) * t + 1024) >> 11) + b
            hop[0] = value if ((value + 32768) >> 16) == 0 else 32767 if value > 0 else 32768
            hop = ptr16(uint(hop) + 12)
            position += job[1]
        channel[3], channel[4] = a, b
        channel[5], channel[6] = c, d
        channel = ptr32(uint(channel) + 28)
        column += 2
