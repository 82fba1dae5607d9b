"""Scales 16-bit features to the few bits that the classifier was trained on."""

import micropython
from micropython import const

from .binary import Reader, require

_GAIN_BITS = const(14)


class Quantiser:
    def __init__(self, reader: Reader, features: int, bits: int) -> None:
        require(2 <= bits <= 7, "feature bits")
        self.scales = reader.take(4 * features)  # Each feature has an offset and a gain, of 16 bits each.
        require(all(self.scales[4 * i + 3] < 128 for i in range(features)), "feature gain")
        self.top = (1 << bits) - 1
        self._work = (self.scales, bytearray(features), features, self.top, quantise)

    @micropython.native
    def apply(self, values: ptr16) -> bytearray:
        scales, vector, features, top, quantise = self._work
        quantise(features, scales, values, vector, top)
        return vector


@micropython.viper
def quantise(level: int, scales: ptr16, values: ptr16, vector: ptr8, top: int):
    """Computes (value - offset) * gain, clipped to 0..top. A gain has 15 bits, so the product fits 31 and a sign.

    `level` comes as the number of features, and is named for the use that its register is then put to.
    """
    end = int(uint(scales)) + 4 * level
    while int(uint(scales)) - end:
        level = ((values[0] + 0 - scales[0]) * scales[1]) >> _GAIN_BITS
        level &= (level >> 31) ^ -1  # A negative level becomes 0, without a branch.
        vector[0] = top if (top - level) >> 31 else level
        scales = ptr16(uint(scales) + 4)
        values = ptr16(uint(values) + 2)
        vector = ptr8(uint(vector) + 1)
