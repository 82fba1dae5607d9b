"""Scales 16-bit features to the few bits that the classifier was trained on."""

import micropython

from .binary import Reader, require


class Quantiser:
    def __init__(self, reader: Reader, features: int, bits: int) -> None:
        require(2 <= bits <= 7, "feature bits")
        self.scales = reader.take(4 * features)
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
    """(value - low) * gain >> 14, held to 0..top. A gain has 15 bits, so the product fits 31 and a sign.

    `level` comes as the number of features.
    """
    end = int(uint(scales)) + 4 * level
    while int(uint(scales)) - end:
        level = ((values[0] + 0 - scales[0]) * scales[1]) >> 14
        level &= (level >> 31) ^ -1  # 0 if it was negative
        vector[0] = top if (top - level) >> 31 else level
        scales = ptr16(uint(scales) + 4)
        values = ptr16(uint(values) + 2)
        vector = ptr8(uint(vector) + 1)
