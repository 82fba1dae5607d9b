"""Scales 16-bit features to the few bits that the classifier was trained on."""

import micropython

from .reader import Reader, require


class Quantiser:
    def __init__(self, reader: Reader, features: int, bits: int) -> None:
        require(2 <= bits <= 7, "feature bits")
        self.scales = reader.take(4 * features)
        require(all(self.scales[4 * i + 3] < 128 for i in range(features)), "feature gain")
        self.top = (1 << bits) - 1
        self.vector = bytearray(features)

    def apply(self, values: ptr16) -> bytearray:
        quantise(values, self.scales, self.vector, len(self.vector), self.top)
        return self.vector


@micropython.viper
def quantise(values: ptr16, scales: ptr16, vector: ptr8, count: int, top: int):
    """(value - low) * gain >> 14, held to 0..top. A gain has 15 bits, so the product fits 31 and a sign."""
    for i in range(count):
        level = (values[i] - scales[0]) * scales[1] >> 14
        if level < 0:
            level = 0
        elif level > top:
            level = top
        vector[i] = level
        scales = ptr16(uint(scales) + 4)
