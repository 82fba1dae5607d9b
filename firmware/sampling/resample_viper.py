"""The resampler's one pass over a chip's frames, for every CPU. resample_thumb.py has the same for ARM."""

import micropython
from micropython import const

from ..inference.arrays import PAD

_SIGN = const(32768)
_SAMPLE_BYTES = const(12)
_POSITION_BITS = const(13)
_SCALE_BITS = const(15)

# These are the words of a `job`, which fifo_timing.py writes.
_POSITION = const(0)
_STEP = const(1)
_FIRST_SAMPLE = const(2)
_SAMPLES = const(3)
_FRAME_BYTES = const(4)

# These are the words of a `channel`, which imu_setup.py writes. A scale of 0 ends the list.
_SCALE = const(0)
_HIGH_BYTE = const(1)
_LOW_BYTE = const(2)
_HISTORY = const(3)  # The channel's last four values start here.
_CHANNEL_BYTES = const(4 * (_HISTORY + 4))


@micropython.viper
def resample(raw: ptr8, hop: ptr16, job: ptr32, channel: ptr32):
    """Scales each frame's values, and interpolates samples between them by a Catmull-Rom spline.

    A sample lies between the values b and c, at a fraction t of 10 bits. A coefficient has 20 bits, so a product fits
    31. Rounded to nearest, and saturated to 16 bits.
    """
    pad, frames, column = int(PAD), raw, int(uint(hop)) + _SAMPLE_BYTES * job[_FIRST_SAMPLE]
    while channel[_SCALE]:
        raw, hop, position = frames, ptr16(column), job[_POSITION]
        scale, high, low = channel[_SCALE], channel[_HIGH_BYTE], channel[_LOW_BYTE]
        a, b = (channel[_HISTORY] << pad) >> pad, (channel[_HISTORY + 1] << pad) >> pad
        c, d = (channel[_HISTORY + 2] << pad) >> pad, (channel[_HISTORY + 3] << pad) >> pad
        for _ in range(job[_SAMPLES]):
            while position >> _POSITION_BITS:
                a, b, c = b, c, d
                d = (
                    ((((raw[high] << 8) | raw[low]) ^ _SIGN) - _SIGN) * scale + (1 << (_SCALE_BITS - 1))
                ) >> _SCALE_BITS
                raw = ptr8(uint(raw) + job[_FRAME_BYTES])
                position -= 1 << _POSITION_BITS

            # Horner's rule evaluates the cubic, and its last shift also halves it.
            t = position >> (_POSITION_BITS - 10)
            curve = (((3 * (b - c) + d - a) * t + 512) >> 10) + 4 * (c - b) - b + 2 * a - d
            value = (((((curve * t + 512) >> 10) + c - a) * t + 1024) >> 11) + b
            if ((value + _SIGN) >> 16) == 0:
                hop[0] = value
            else:
                hop[0] = 32767 if value > 0 else _SIGN
            hop = ptr16(uint(hop) + _SAMPLE_BYTES)
            position += job[_STEP]
        channel[_HISTORY], channel[_HISTORY + 1] = a, b
        channel[_HISTORY + 2], channel[_HISTORY + 3] = c, d
        channel = ptr32(uint(channel) + _CHANNEL_BYTES)
        column += 2
