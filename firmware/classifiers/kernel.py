"""The Laplacian kernel 2 ** (-gamma * L1 distance) between a feature vector and every support vector.

A word holds one feature of four support vectors, 7 bits each, so one addition takes four differences. Only the
positive ones are summed, because sum|s - x| = 2 * sum(max(s - x, 0)) - sum(s) + sum(x).
"""

import micropython

from ..fixed import zeros
from ..reader import Reader, require


class Kernel:
    def __init__(self, reader: Reader, features: int) -> None:
        self.count, self.gamma, step_bits = reader.fields("<HHI")
        require(self.count, "support vector count")
        require(step_bits <= 8, "kernel table")
        self.drop = 16 - step_bits
        self.table = table = reader.take(2 << step_bits)
        self.peak = max(table[i] | table[i + 1] << 8 for i in range(0, len(table), 2))
        require(self.peak < 32768, "kernel table")
        self.blocks = (self.count + 3) // 4
        self.width = features + features % 2
        self.vectors = reader.take(4 * self.blocks * self.width)
        require(_any_bits(self.vectors, len(self.vectors)) < 128, "support vector")
        if features % 2:
            rows = range(4 * features, len(self.vectors), 4 * self.width)
            require(not any(_any_bits(self.vectors[at:], 4) for at in rows), "support vector")
        self.values = zeros("H", 4 * self.blocks)
        self._probes = zeros("i", self.width)
        self._sums = zeros("H", 4 * self.blocks)
        _spread(self._probes, bytearray(self.width), self.width)
        excess(self.vectors, self._probes, self._sums, self.blocks, self.width)

    def evaluate(self, vector: bytearray) -> ptr16:
        total = _spread(self._probes, vector, len(vector))
        excess(self.vectors, self._probes, self.values, self.blocks, self.width)
        laplace(self.values, self._sums, self.table, self.count, total, self.gamma, self.drop)
        return self.values


@micropython.viper
def _any_bits(data: ptr8, size: int) -> int:
    bits = 0
    for i in range(size):
        bits |= data[i]
    return bits


@micropython.viper
def _spread(probes: ptr32, vector: ptr8, features: int) -> int:
    """Puts 128 - x in all four lanes of a word for each feature x, and returns the sum of the features."""
    total = 0
    for i in range(features):
        total += vector[i]
        probes[i] = (128 - vector[i]) * 0x01010101
    return total


@micropython.viper
def excess(vectors: ptr32, probe: ptr32, out: ptr16, blocks: int, width: int):
    """sum(max(s - x, 0)) for each support vector s. Exact.

    A lane of s + probe has its top bit set where s >= x, and s - x below it. Two features fit a lane of 8 bits;
    they are then widened to 16, where 128 features leave two bits spare.
    """
    tops = uint(0x01010101)
    tops <<= 7
    lanes = uint(0x00FF00FF)
    first = uint(probe)
    last = first + 4 * width
    for _ in range(blocks):
        even = odd = uint(0)
        probe = ptr32(first)
        while uint(probe) != last:
            a = uint(vectors[0] + probe[0])
            signs = a & tops
            a &= signs - (signs >> 7)
            b = uint(vectors[1] + probe[1])
            signs = b & tops
            a += (signs - (signs >> 7)) & b
            even += a & lanes
            odd += a >> 8 & lanes
            vectors = ptr32(uint(vectors) + 8)
            probe = ptr32(uint(probe) + 8)
        out[0] = even
        out[1] = odd
        out[2] = even >> 16
        out[3] = odd >> 16
        out = ptr16(uint(out) + 8)


@micropython.viper
def laplace(values: ptr16, sums: ptr16, table: ptr16, count: int, total: int, gamma: int, drop: int):
    """Turns each excess into a kernel value: a table gives the exponent's fraction, a shift its whole part.

    A distance has 14 bits and gamma, in 1/65536, has 16: one bit to spare. Rounded down.
    """
    end = uint(values) + 2 * count
    while uint(values) != end:
        exponent = ((values[0] << 1) - sums[0] + total) * gamma
        values[0] = 0 if exponent >> 20 else table[(exponent & 65535) >> drop] >> (exponent >> 16)
        values = ptr16(uint(values) + 2)
        sums = ptr16(uint(sums) + 2)
