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
        require(_valid(self.vectors, self.blocks, features), "support vector")
        self.values = zeros("H", 4 * self.blocks)
        self._probes = zeros("i", self.width)
        self._sums = zeros("H", 4 * self.blocks)
        _spread(self._probes, bytearray(self.width), self.width)
        excess(0, self.vectors, self._probes, self._sums, self.blocks, self.width)

    def evaluate(self, vector: bytearray) -> ptr16:
        total = _spread(self._probes, vector, len(vector))
        excess(0, self.vectors, self._probes, self.values, self.blocks, self.width)
        laplace(0, self.values, self._sums, self.table, self.count, total, self.gamma, self.drop)
        return self.values


@micropython.viper
def _valid(vectors: ptr32, blocks: int, features: int) -> bool:
    """Whether every lane's top bit is clear, and the row that pads an odd number of features is all 0."""
    faults = 0
    for _ in range(blocks):
        for i in range(features):
            faults |= vectors[i] >> 7 & 0x01010101
        if features & 1:
            faults |= vectors[features]
        vectors = ptr32(uint(vectors) + 4 * (features + (features & 1)))
    return faults == 0


@micropython.viper
def _spread(probes: ptr32, vector: ptr8, features: int) -> int:
    """Puts 128 - x in all four lanes of a word for each feature x, and returns the sum of the features."""
    total = 0
    for i in range(features):
        total += vector[i]
        probes[i] = (128 - vector[i]) * 0x01010101
    return total


@micropython.viper
def excess(word: int, vectors: ptr32, probes: ptr32, out: ptr16, blocks: int, width: int):
    """sum(max(s - x, 0)) for each support vector s. Exact. `word` is only there to claim a register.

    A lane of s + probe has its top bit set where s >= x, and s - x below it. Two features fit a lane of 8 bits;
    they are then widened to 16, where 128 features leave two bits spare.
    """
    last = int(uint(probes)) + 4 * width
    for _ in range(blocks):
        every = odd = 0
        probe = probes
        while last - int(uint(probe)):
            word = probe[0]
            word += vectors[0]
            first = (word >> 7 & 0x01010101) * 127 & word
            word = probe[1]
            word += vectors[1]
            word = ((word >> 7 & 0x01010101) * 127 & word) + first
            every = word + every
            odd = (word >> 8 & 0x00FF00FF) + odd
            vectors = ptr32(uint(vectors) + 8)
            probe = ptr32(uint(probe) + 8)
        word = every - (odd << 8)  # the even lanes, modulo 2**32
        out[0] = word
        out[1] = odd
        out[2] = word >> 16
        out[3] = odd >> 16
        out = ptr16(uint(out) + 8)


@micropython.viper
def laplace(exponent: int, values: ptr16, sums: ptr16, table: ptr16, count: int, total: int, gamma: int, drop: int):
    """Turns each excess into a kernel value: a table gives the exponent's fraction, a shift its whole part.

    A distance has 14 bits and gamma, in 1/65536, has 16: one bit to spare. Rounded down.
    `exponent` is only there to claim a register.
    """
    while count:
        exponent = ((values[0] << 1) - sums[0] + total) * gamma
        values[0] = 0 if exponent >> 20 else table[(exponent & 65535) >> drop] >> (exponent >> 16)
        values = ptr16(uint(values) + 2)
        sums = ptr16(uint(sums) + 2)
        count -= 1
